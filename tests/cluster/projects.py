"""Projects as `groundhum init` lays them out, run as a user would, with their jobs watched."""

import json
import os
import subprocess
import sys
from pathlib import Path

import yaml

from groundhum.cli.project import CONFIG, lay_out
from workflows import Run

SMALL = {
    "simulation": {"stations": 5},
    "data": {"start": "2021-03-02", "end": "2021-03-03"},
    "correlation": {"autocorrelations": False},
    "products": ["psd", "stacks", "dvv"],
}
# The demo takes minutes of CPU each time, so by default the small array stands in for it.
TYPICAL = (
    None
    if os.environ.get("FULL_SIZE")
    else SMALL | {"products": [*SMALL["products"], "dispersion"]}
)


def new_project(folder, config=None):
    lay_out(folder, configs={CONFIG: yaml.safe_dump(config)} if config else {})
    return folder


def run_in(folder, command, programs=None, **variables):
    """Run a command line in a project, with `programs` (a folder) first on the path."""
    watch_folder(folder).mkdir(exist_ok=True)
    (watch_folder(folder) / "no-slurm.conf").touch()
    # A user sets no thread counts, and caches bytecode.
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    environment |= {
        "PATH": os.pathsep.join([str(programs or Path(sys.executable).parent), os.environ["PATH"]]),
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPATH": str(Path(__file__).parent / "instrumented"),
        "SLURM_CONF": str(watch_folder(folder) / "no-slurm.conf"),
        "WATCH_FOLDER": str(watch_folder(folder)),
    }
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=environment | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1500,
    )
    with (watch_folder(folder) / "output.log").open("a") as log:
        log.write(done.stdout)
    return Run(folder, done.returncode, done.stdout)


def run_locally(folder):
    run = run_in(folder, ["snakemake", "-c2"])
    assert run.status == 0, run.output[-6000:]
    return run


def watch_folder(folder):
    return folder.with_name(f"{folder.name}-watched")


def watched_jobs(folder):
    """What instrumented/sitecustomize.py saw of each job that ran to its end."""
    return [json.loads(path.read_text()) for path in watch_folder(folder).glob("*.job")]
