"""groundhum installed from a wheel and from a git URL, and used from an empty folder."""

import shutil
import subprocess
import sys
from importlib.metadata import Distribution

import pytest
import yaml

from cluster.projects import SMALL, TYPICAL, run_in, watched_jobs
from groundhum import __version__
from groundhum.cli.project import shipped_files
from recordings import REPOSITORY

pytestmark = pytest.mark.packaging

UV = [sys.executable, "-m", "uv"]


def call(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("source")
    listed = call("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=REPOSITORY)
    for name in filter(None, listed.split("\0")):
        if (REPOSITORY / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(REPOSITORY / name, folder / name, follow_symlinks=False)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=test"]):
        call(*git, *step, cwd=folder)
    return folder


def install_and_init(root, requirement, installer):
    """The new environment's programs, and a project that it laid out."""
    programs, project = root / "venv/bin", root / "empty/project"
    call(sys.executable, "-m", "venv", "--without-pip", programs.parent)
    if installer == "pip":
        # pip builds and installs groundhum itself. uv adds the dependencies much sooner.
        pip = [sys.executable, "-m", "pip", "--python", programs / "python"]
        call(*pip, "install", "--no-deps", requirement, cwd=root)
        built = next(programs.parent.glob("lib/*/site-packages/groundhum-*.dist-info"))
        needs = [line for line in Distribution.at(built).requires if "extra ==" not in line]
    else:
        needs = [requirement]
    call(*UV, "pip", "install", "-p", programs / "python", *needs, cwd=root)
    project.parent.mkdir()
    assert call(programs / "groundhum", "--version").split() == ["groundhum", __version__]
    call(programs / "groundhum", "init", "project", cwd=project.parent)
    return programs, project


def assert_laid_out_as_in_a_clone(project):
    files = {str(path.relative_to(project)) for path in project.rglob("*") if path.is_file()}
    assert files - {".groundhum.json"} == shipped_files().keys()
    assert (project / "slurm").readlink() == (REPOSITORY / "slurm").readlink()


def test_the_wheel_runs(source, tmp_path):
    # By way of the source archive, which must then be complete as well.
    call(*UV, "build", "--out-dir", tmp_path / "dist", source)
    programs, project = install_and_init(tmp_path, next(tmp_path.glob("dist/*.whl")), "uv")
    assert_laid_out_as_in_a_clone(project)
    if TYPICAL:
        (project / "config/config.yaml").write_text(yaml.safe_dump(TYPICAL))
    plan = run_in(
        project, ["snakemake", "-n", "--profile", "slurm", "--sdm", "env-modules"], programs
    )
    assert plan.status == 0, plan.output
    run = run_in(project, ["snakemake", "-c2"], programs)
    assert run.jobs == plan.jobs
    assert run.results.table("dispersion").selected.any()
    assert (project / "results/report.html").exists()
    seen = {(job["python"], job["library"]) for job in watched_jobs(project)}
    assert seen == {(str(programs.parent), str(project / "scripts/groundhum/__init__.py"))}


def test_a_git_url_runs_and_exports(source, tmp_path):
    programs, project = install_and_init(tmp_path, f"git+{source.as_uri()}", "pip")
    assert_laid_out_as_in_a_clone(project)
    (project / "config/config.yaml").write_text(yaml.safe_dump(SMALL))
    assert run_in(project, ["snakemake", "-c2"], programs).results.pair_count == 10
    call(programs / "groundhum", "export", "results", "sac", cwd=project)
    assert len(list(project.glob("sac/**/*.sac"))) == 10
