"""How time and memory grow with days and pairs, and what a second core gives."""

import subprocess
import sys
import tempfile
import time
from math import comb
from pathlib import Path

import numpy as np

from benchmarks.archives import Archive
from benchmarks.timing import WORK, fresh, groundhum, job_usage, verdict

STATION_RULES = ("ground_motion", "whiten_windows")
PAIR_RULES = ("correlate_tile", "stack_tile")
# Two timings of the same work differ by this much on a shared machine.
TIMING_NOISE = 1.2


def run(stations, days, cores=1, **jobs):
    """The whole command's usage, and each job's."""
    archive = Archive(WORK, stations, 5, days).written()
    # Runs keep their files: writing into memory that a deletion has just freed is much cheaper.
    folder = Path(tempfile.mkdtemp(dir=WORK / "scaling"))
    config = {
        "products": ["stacks"],
        "data": archive.data_section(),
        "preprocess": {"sampling_rate": 5, "band": [0.05, 2]},
        "correlation": {"max_lag": 120, "autocorrelations": False},
        "jobs": jobs,
    }
    usage = groundhum(folder, config, cores=cores)
    print(f"{stations:4} stations, {days:2} days, {cores} cores: {usage}")
    return usage, list(job_usage(folder))


def cost(rule, runs):
    """A rule's CPU seconds in a run, and its largest job's MB."""
    seconds, mb = np.transpose([job[2:] for _, jobs in runs for job in jobs if job[0] == rule])
    return seconds.sum() / len(runs), mb.max()


def compare(what, small, large, station_work, pair_work):
    """Rule by rule, since start-up hides growth in a whole run, and one rule's memory another's.

    The other rules list the files or draw a bounded sample, and are only printed.
    """
    print(f"{pair_work:.3g} times the {what}")
    whole = large[0].cpu_s / np.mean([usage.cpu_s for usage, _ in small])
    verdict("  the whole run: times the CPU", whole, round(pair_work, 1), False)
    work = dict.fromkeys(STATION_RULES, station_work) | dict.fromkeys(PAIR_RULES, pair_work)
    for rule in dict.fromkeys(job[0] for job in small[0][1]):
        (seconds, mb), (more_seconds, more_mb) = cost(rule, small), cost(rule, [large])
        print(f"  {rule:22}{seconds:6.1f} to{more_seconds:6.1f} s {mb:6.0f} to{more_mb:5.0f} MB")
        if rule in work:
            per_work = more_seconds / seconds / work[rule]
            verdict("    times the CPU for a unit of work", per_work, TIMING_NOISE, False)
            verdict("    times the largest job's memory", more_mb / mb, 1.1, False)


def side_by_side(copies):
    """The wall time of a fixed piece of work, done by this many processes at once."""
    work = "import numpy as n; x = n.ones((24, 18000)); [n.fft.rfft(x).shape for _ in range(4000)]"
    started = time.monotonic()
    for process in [subprocess.Popen([sys.executable, "-c", work]) for _ in range(copies)]:
        process.wait()
    return time.monotonic() - started


def main():
    fresh("scaling")
    # Small runs come before and after the large one, as the machine's speed drifts.
    runs = [run(64, days, days_per_block=4) for days in (4, 4, 40, 4, 4)]
    long = runs.pop(2)
    compare("days", runs, long, 10, 10)
    both, _ = run(64, 40, cores=2, days_per_block=4)
    verdict("throughput of two cores over one", long[0].wall_s / both.wall_s, 1.7)
    alone, together = (side_by_side(copies) for copies in (1, 2))
    print(f"  two unrelated processes of plain FFTs gain {2 * alone / together:.2f} here")
    # Whole groups, so that the largest tile is the same in both.
    runs = [run(stations, 1, stations_per_group=64) for stations in (128, 448, 128)]
    many = runs.pop(1)
    compare("pairs", runs, many, 448 / 128, comb(448, 2) / comb(128, 2))
    fresh("scaling")


if __name__ == "__main__":
    main()
