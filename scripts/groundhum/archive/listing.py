"""Listing files by name, size and time. Only Snakemake's main process does this."""

import glob
import os
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

Stamp = tuple[int, int]  # size in bytes and modification time in ns


def list_files(patterns: Sequence[str], leave_out: Collection[str] = ()) -> dict[str, Stamp]:
    """The files that the patterns name, sorted. A folder is searched to any depth.

    Hidden names are passed over, and so are the files and folders in `leave_out`. Links are
    followed, and a folder that several lead to is listed once.
    """
    seen = {_identity(Path(path).stat()) for path in leave_out if Path(path).exists()}
    found: dict[str, Stamp] = {}
    for pattern in patterns:
        for path in expand(pattern):
            found.update(_walk(path, seen))
    return dict(sorted(found.items()))


def expand(pattern: str) -> list[str]:
    """The path itself if it exists, which allows brackets in names, else what it matches."""
    path = Path(pattern).expanduser()
    if path.exists():
        return [str(path)]
    return sorted(glob.glob(str(path), recursive=True))  # noqa: PTH207 - it may be absolute


def _walk(path: str, seen: set[tuple[int, int]]) -> Iterator[tuple[str, Stamp]]:
    try:
        status = os.stat(path)  # noqa: PTH116 - archives have millions of files
        if _identity(status) in seen:
            return
        if not os.path.isdir(path):  # noqa: PTH112
            yield path, (status.st_size, status.st_mtime_ns)
            return
        seen.add(_identity(status))
        names = sorted(os.listdir(path))  # noqa: PTH208
    except OSError:
        # A broken link or a closed folder is listed, so that the index reports it.
        yield path, (0, 0)
        return
    for name in names:
        if not name.startswith("."):
            yield from _walk(f"{path}{os.sep}{name}", seen)


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino
