"""Laying out a project folder, and upgrading it without touching what its user wrote."""

import hashlib
from collections.abc import Iterator, Mapping
from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.store.files import read_json, whole_file, write_json
from groundhum.version import __version__

CONFIG = "config/config.yaml"
SECOND_CONFIG = "config/array.yaml"
SITE_PROFILE = "profiles/slurm/"
# The digests of the workflow's files as they were laid out, which tell an edit from an old version.
RECORD = ".groundhum.json"

_LIBRARY = Path(__file__).resolve().parents[1]
_FOLDERS = ("config", "envs", "profiles", "rules")
_USERS_OWN = ("config/", SITE_PROFILE)


def lay_out(folder: Path, upgrade: bool = False, configs: Mapping[str, str] | None = None) -> int:
    """Put the workflow in `folder`, and return how many files were written or removed.

    `configs` holds text by path, in place of or beside the shipped configs. If any file is in the
    way, nothing is changed.
    """
    if folder.exists() and not folder.is_dir():
        raise GroundhumError(f"{folder} is a file. Name a folder, new or not.")
    if upgrade and not (folder / RECORD).exists():
        raise GroundhumError(
            f"{folder} was not laid out by groundhum init: it has no {RECORD}. "
            "Leave out --upgrade, or update a clone with git."
        )
    files = shipped_files() | {name: text.encode() for name, text in (configs or {}).items()}
    wanted = {name: _digest(data) for name, data in files.items() if not _is_users_own(name)}
    recorded = read_json(folder / RECORD)["files"] if (folder / RECORD).exists() else {}
    present = {
        name: _digest((folder / name).read_bytes())
        for name in sorted({*wanted, *recorded})
        if (folder / name).exists()
    }
    outdated = [name for name in present if present[name] != wanted.get(name)]
    _check_way_is_clear(folder, [name for name in outdated if present[name] != recorded.get(name)])
    if outdated and not upgrade:
        raise GroundhumError(
            f"{folder} holds another version of the workflow. Add --upgrade to replace it."
        )
    changes = {name for name in files if not (folder / name).exists()}.union(outdated)
    for name in changes:
        if name in files:
            with whole_file(folder / name) as partial:
                partial.write_bytes(files[name])
        else:
            (folder / name).unlink()
    if not (folder / "slurm").is_symlink():
        # `--profile slurm` does not look in profiles/.
        (folder / "slurm").symlink_to(Path(SITE_PROFILE), target_is_directory=True)
    write_json(folder / RECORD, {"groundhum_version": __version__, "files": wanted})
    return len(changes)


def free_config_name(folder: Path) -> tuple[str, str]:
    """Where a new config can go, and a results folder that no earlier config uses."""
    for name, results in [(CONFIG, "results"), (SECOND_CONFIG, "results-array")]:
        if not (folder / name).exists():
            return name, results
    raise GroundhumError(
        f"{folder} already has {CONFIG} and {SECOND_CONFIG}. Rename one, or name a new folder."
    )


def shipped_files() -> dict[str, bytes]:
    """The workflow, with its library, by path within a project."""
    packaged = _LIBRARY / "workflow"
    root = packaged if packaged.is_dir() else _LIBRARY.parents[1]  # a wheel, or a checkout
    paths = [root / "Snakefile", *(root / "scripts").glob("*.py")]
    paths += [path for name in _FOLDERS for path in _files_under(root / name)]
    files = {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
    for path in _files_under(_LIBRARY):
        if packaged not in path.parents:
            files[f"scripts/groundhum/{path.relative_to(_LIBRARY).as_posix()}"] = path.read_bytes()
    return files


def _check_way_is_clear(folder: Path, edited: list[str]) -> None:
    link = folder / "slurm"
    if (link.exists() or link.is_symlink()) and link.resolve() != (folder / SITE_PROFILE).resolve():
        edited = [*edited, link.name]
    if edited:
        listed = "".join(f"\n  {folder / name}" for name in edited)
        raise GroundhumError(
            "Nothing was changed, as these are your own or were edited, and the workflow needs "
            f"their place. Move them away, or name a new folder:{listed}"
        )


def _files_under(folder: Path) -> Iterator[Path]:
    for path in folder.rglob("*"):
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith("."):
            yield path


def _is_users_own(name: str) -> bool:
    return name.startswith(_USERS_OWN)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
