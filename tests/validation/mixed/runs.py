"""Writing a draw's inputs once, taking them through Snakemake, and judging the results."""

import fcntl
import hashlib
import json
import re
import shutil
import subprocess
import sys
import time
from dataclasses import astuple, dataclass

import pandas as pd

from groundhum import GroundhumError, Results
from recordings import REPOSITORY
from validation.mixed.blame import Blame, judge_blame
from validation.mixed.misses import misses
from validation.mixed.recording_draws import RecordingDraw, draw_recordings
from validation.mixed.recording_simulator import write_recordings
from validation.mixed.stack_draws import StackDraw, draw_stacks
from validation.mixed.stack_simulator import write_stacks
from workflows import local_environment

# The last third of each kind is held back: no threshold of groundhum is chosen with it in view.
SEEDS = {
    "stacks": {"open": range(24), "held-back": range(24, 36), "all": range(36)},
    "recordings": {"open": range(12), "held-back": range(12, 18), "all": range(18)},
}
DRAW = {"stacks": draw_stacks, "recordings": draw_recordings}
WRITE = {"stacks": write_stacks, "recordings": write_recordings}
# Raise one when its simulator changes, so that cached inputs are written again.
SIMULATOR_VERSIONS = {"stacks": 1, "recordings": 1}
MANIFEST = "results/manifest.json"
STAMP = ".fingerprint"


@dataclass(frozen=True)
class Outcome:
    """`values` are as in `misses`. A run that failed has only its `failure`."""

    draw: StackDraw | RecordingDraw
    values: pd.DataFrame | None = None
    blame: Blame | None = None
    failure: str = ""
    seconds: float = 0.0


def draws(seeds="all", kinds=tuple(SEEDS)):
    return [DRAW[kind](seed) for kind in kinds for seed in SEEDS[kind][seeds]]


def name_of(draw):
    return f"{draw.kind}-{draw.seed:02d}"


def fingerprint(draw):
    """Of all that decides the inputs, to four decimals, which every machine agrees on."""
    text = repr((astuple(draw), SIMULATOR_VERSIONS[draw.kind]))
    rounded = re.sub(r"\d+\.\d+(e-?\d+)?", lambda number: f"{float(number[0]):.4f}", text)
    return hashlib.sha256(rounded.encode()).hexdigest()[:12]


def _holds(folder, draw):
    return (folder / STAMP).exists() and (folder / STAMP).read_text() == fingerprint(draw)


def written_inputs(draw, cache):
    """The folder of the draw's inputs and config, which several processes may ask for at once."""
    cache.mkdir(parents=True, exist_ok=True)
    folder = cache / name_of(draw)
    with (cache / f".{folder.name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not _holds(folder, draw):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            WRITE[draw.kind](draw, folder)
            (folder / "config.yaml").write_text(json.dumps(draw.config, indent=1))
            (folder / STAMP).write_text(fingerprint(draw))
    return folder


def run_draw(draw, folder, cache, repository=REPOSITORY, arguments=(MANIFEST,)):
    """Run in a subfolder of `folder` on one core. Snakemake redoes only what has changed."""
    started, own = time.monotonic(), folder / name_of(draw)
    inputs = written_inputs(draw, cache)
    if not _holds(own, draw) or (own / "config.yaml").resolve().parent != inputs.resolve():
        shutil.rmtree(own, ignore_errors=True)
        own.mkdir(parents=True)
        for path in inputs.glob("[!.]*"):
            (own / path.name).symlink_to(path)
        (own / STAMP).write_text(fingerprint(draw))
    command = [sys.executable, "-m", "snakemake", *arguments, "-s", repository / "Snakefile"]
    command += ["-c1", "--configfile", "config.yaml"]
    environment = local_environment(own) | {"PYTHONPATH": str(repository / "scripts")}
    with (own / "run.log").open("w") as log:
        done = subprocess.run(command, cwd=own, env=environment, stdout=log, stderr=log)
    if done.returncode:
        return Outcome(draw, failure=f"the workflow failed: see {own / 'run.log'}")
    return judge_draw(draw, folder, time.monotonic() - started)


def judge_draw(draw, folder, seconds=0.0):
    try:
        results = Results(folder / name_of(draw) / "results")
    except GroundhumError as error:
        return Outcome(draw, failure=str(error))
    return Outcome(draw, misses(draw, results), judge_blame(draw, results), seconds=seconds)
