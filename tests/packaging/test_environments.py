"""Each file's pins, installed in a virtual environment of their own."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from cluster.projects import TYPICAL, new_project, run_in, watched_jobs
from pin_environments import ENVS, read_pins
from rule_imports import find_rules, reachable_imports

pytestmark = pytest.mark.envs

RULES = find_rules()
NAMES = sorted(path.stem for path in ENVS.glob("*.yaml"))
# NumPy tries to import charset_normalizer, and does as well without it.
MAY_BORROW = ("snakemake", "charset_normalizer")


def call(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    root = tmp_path_factory.mktemp("envs")
    for name in NAMES:
        call(sys.executable, "-m", "venv", "--without-pip", root / name)
        (pins := root / name / "pins.txt").write_text("\n".join(read_pins(ENVS / f"{name}.yaml")))
        python = root / name / "bin/python"
        call(sys.executable, "-m", "uv", "pip", "install", "--no-deps", "-p", python, "-r", pins)
    return root


@pytest.mark.parametrize("name", NAMES)
def test_no_transitive_package_is_left_unpinned(built, name):
    call(sys.executable, "-m", "uv", "pip", "check", "-p", built / name / "bin/python")


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_a_script_finds_all_that_it_can_import(built, rule):
    """Outside Snakemake, whose own packages would fill in for missing ones."""
    lines = [f"import sys; sys.path.insert(0, {str(rule.script.parent)!r})"]
    lines += [f"import {rule.script.stem}", *sorted(reachable_imports(rule.script))]
    call(built / rule.environment.stem / "bin/python", "-I", "-c", "\n".join(lines))


def test_jobs_run_in_their_environments(built, tmp_path):
    """Snakemake's preamble and the jobs' params must load there too."""
    (built / "bin").mkdir()
    (built / "bin/activate").write_text('export PATH="$1/bin:$PATH"\n')
    stand_in = shlex.join([sys.executable, str(Path(__file__).with_name("conda_stand_in.py"))])
    (built / "bin/conda").write_text(f'#!/bin/sh\nexec {stand_in} "$@"\n')
    (built / "bin/conda").chmod(0o755)
    folder = new_project(tmp_path / "project", TYPICAL)
    # Snakemake would drop PYTHONPATH, by which jobs are watched.
    for name in NAMES:
        site = next((built / name).glob("lib/*/site-packages"))
        (site / "watch.pth").write_text(str(Path(__file__).parents[1] / "cluster/instrumented"))
    command = [sys.executable, "-m", "snakemake", "-c2", "--sdm", "conda"]
    run = run_in(folder, command, built / "bin", CONDA_STAND_IN=str(built))
    assert run.results.stations
    jobs = watched_jobs(folder)
    assert len(jobs) == run.jobs.total()
    environment_of = {rule.script.stem: built / rule.environment.stem for rule in RULES}
    for job in jobs:
        assert Path(job["python"]).resolve() == environment_of[job["script"]]
        # The end of a job's import path is Snakemake's, which must supply nothing but itself.
        assert not [name for name in job["borrowed"] if not name.startswith(MAY_BORROW)], job
        assert job["library"] == str(folder / "scripts/groundhum/__init__.py")
