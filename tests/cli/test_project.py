"""`groundhum init` lays out and upgrades a project, and never overwrites its user's files."""

import pytest

from groundhum import __version__
from groundhum.cli import project
from groundhum.cli.main import main

OLD = {
    "Snakefile": b"old",
    "rules/gone.smk": b"old",
    "config/config.yaml": b"old",
    "profiles/slurm/config.yaml": b"old",
}
NEW = {name: b"new" for name in [*OLD, "rules/added.smk"] if name != "rules/gone.smk"}


def contents(folder):
    paths = [path for path in folder.rglob("*") if path.is_file() and path.name != project.RECORD]
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


@pytest.fixture
def old_project(tmp_path, monkeypatch):
    monkeypatch.setattr(project, "shipped_files", OLD.copy)
    main(["init", str(tmp_path)])
    monkeypatch.setattr(project, "shipped_files", NEW.copy)
    return tmp_path


def test_a_new_project_holds_the_workflow_and_a_second_init_changes_nothing(tmp_path):
    main(["init", str(folder := tmp_path / "new" / "my project")])
    assert {"Snakefile", "envs/report.yaml", "scripts/groundhum/errors.py"} < set(contents(folder))
    assert "executor: slurm" in (folder / "slurm/config.yaml").read_text()
    assert project.lay_out(folder) == 0


def test_an_upgrade_refreshes_the_workflow_alone(old_project):
    (old_project / "rules/mine.smk").write_bytes(b"mine")
    main(["init", str(old_project), "--upgrade"])
    kept = {"config/config.yaml": b"old", "profiles/slurm/config.yaml": b"old"}
    assert contents(old_project) == NEW | kept | {"rules/mine.smk": b"mine"}


def test_another_version_is_replaced_only_when_asked(old_project):
    with pytest.raises(SystemExit, match="Add --upgrade"):
        main(["init", str(old_project)])
    assert contents(old_project) == OLD


@pytest.mark.parametrize("name", ["Snakefile", "rules/gone.smk", "rules/added.smk"])
def test_an_edited_file_stops_an_upgrade_before_any_change(old_project, name):
    (old_project / name).write_bytes(b"mine")
    with pytest.raises(SystemExit, match=name):
        main(["init", str(old_project), "--upgrade"])
    assert contents(old_project) == OLD | {name: b"mine"}


@pytest.mark.parametrize("name", ["Snakefile", "slurm"])
def test_a_users_file_in_the_way_stops_init(tmp_path, name):
    (tmp_path / name).write_bytes(b"mine")
    with pytest.raises(SystemExit, match="Nothing was changed"):
        main(["init", str(tmp_path)])
    assert contents(tmp_path) == {name: b"mine"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("init file", "file is a file"),
        ("init new --upgrade", "not laid out by groundhum init"),
        ("init new --waveforms file", "Give both"),
        ("init new --waveforms absent --stations file", "No such file or folder.*absent"),
        ("export absent sac", "holds no finished run"),
    ],
)
def test_bad_arguments_are_explained(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match=message):
        main(arguments.split())
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"groundhum {__version__}\n"
