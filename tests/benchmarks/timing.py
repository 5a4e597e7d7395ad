"""Timing whole commands, and reading what groundhum's jobs logged of themselves."""

import contextlib
import os
import re
import resource
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import psutil
import yaml

from workflows import command, local_environment

WORK = Path(os.environ.get("BENCHMARK_FOLDER", "build/benchmark")).resolve()
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


@dataclass(frozen=True)
class Usage:
    """Of a command and all its children. Memory is the largest sum over them at one time."""

    cpu_s: float
    wall_s: float
    peak_mb: float

    def __str__(self):
        return f"{self.cpu_s:7.1f} s CPU {self.wall_s:7.1f} s wall {self.peak_mb:6.0f} MB"


def timed(arguments, folder):
    started, peak = time.monotonic(), 0
    environment = local_environment(folder) | ONE_THREAD
    with (folder / "output.txt").open("w") as output:
        child = subprocess.Popen(
            arguments, cwd=folder, env=environment, stdout=output, stderr=output
        )
        top = psutil.Process(child.pid)
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [top, *top.children(True)]))
            time.sleep(0.1)
    _, child.returncode, usage = ended
    if child.returncode:
        raise SystemExit(f"{arguments[:4]} failed:\n{(folder / 'output.txt').read_text()[-3000:]}")
    # Linux starts a child's peak at its parent's, which may have simulated a large archive.
    its_own = usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = max(peak / 2**20, its_own * usage.ru_maxrss / 2**10)
    return Usage(usage.ru_utime + usage.ru_stime, time.monotonic() - started, peak_mb)


def fresh(name):
    shutil.rmtree(WORK / name, ignore_errors=True)
    (WORK / name).mkdir(parents=True)
    return WORK / name


def groundhum(folder, config, *arguments, cores=1):
    """The whole `snakemake` command."""
    (folder / "array.yaml").write_text(yaml.safe_dump(config))
    return timed(command(folder, f"-c{cores}", *arguments, "--configfile", "array.yaml"), folder)


def job_usage(folder):
    """(rule, log name, CPU seconds, peak MB) of each job that has run in this folder."""
    for log in sorted(folder.glob("results/logs/*/*.log")):
        if found := re.search(r"finished in (\S+) s of CPU, with (\S+) MB", log.read_text()):
            yield log.parent.name, log.stem, float(found[1]), float(found[2])


def print_profile(folder):
    jobs = list(job_usage(folder))
    for rule in dict.fromkeys(job[0] for job in jobs):
        seconds, memory = zip(*(job[2:] for job in jobs if job[0] == rule), strict=True)
        print(f"    {rule:22}{len(seconds):4} jobs {sum(seconds):7.2f} s CPU {max(memory):6.0f} MB")


def verdict(what, value, target, at_least=True):
    met = value >= target if at_least else value <= target
    goal = f"{'at least' if at_least else 'at most'} {target:,g}"
    print(f"{what:66}{value:11,.{0 if value > 999 else 2}f}  {goal:18}{'met' if met else 'MISSED'}")
