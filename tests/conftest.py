"""Runs that several test files share, made once even across pytest's workers."""

import fcntl
import json
import os
import pickle
from types import SimpleNamespace

import pytest

from workflows import snakemake


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "recorded" in item.fixturenames:
            item.add_marker("recordings")


@pytest.fixture(scope="session")
def run_once(tmp_path_factory):
    """run_once(name, make) calls make(folder) in one worker, and gives its value to all."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def once(name, make):
        with (root / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (made := root / f"{name}.pickle").exists():
                made.write_bytes(pickle.dumps(make(root / name)))
            return pickle.loads(made.read_bytes())

    return once


@pytest.fixture(scope="session")
def demo(run_once):
    def make(folder):
        return snakemake(folder, None, "-n"), (folder / "results").exists(), snakemake(folder)

    dry_run, wrote, run = run_once("demo", make)
    results = run.results
    truth = json.loads((results.folder / "simulation" / "truth.json").read_text())
    return SimpleNamespace(
        dry_run=dry_run, dry_run_wrote=wrote, run=run, results=results, truth=truth
    )


@pytest.fixture(scope="session")
def recorded(run_once):
    """recorded(name) is the run of one public data set, from its config in tests/configs."""
    from recordings import RECORDINGS, REPOSITORY

    def make(folder):
        folder.mkdir()
        (folder / "data").symlink_to(RECORDINGS)
        config = REPOSITORY / "tests" / "configs" / f"{folder.name}.yaml"
        return snakemake(folder, None, "--configfile", config)

    return lambda name: run_once(name, make).results
