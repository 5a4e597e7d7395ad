"""How time and memory grow with days and pairs, and what a second core gives."""

import subprocess
import sys
import time

from benchmarks.archives import Archive
from benchmarks.timing import WORK, fresh, groundhum, job_usage, verdict

# The report and the tables are bounded by what they draw, not by a block or a tile.
WORKERS = ("ground_motion", "whiten_windows", "correlate_tile", "stack_tile")


def run(stations, days, cores=1, **jobs):
    archive, folder = Archive(WORK, stations, 5, days).written(), fresh("scaling")
    config = {
        "products": ["stacks"],
        "data": archive.data_section(),
        "preprocess": {"sampling_rate": 5, "band": [0.05, 2]},
        "correlation": {"max_lag": 120, "autocorrelations": False},
        "jobs": jobs,
    }
    usage = groundhum(folder, config, cores=cores)
    largest = max(mb for rule, _, _, mb in job_usage(folder) if rule in WORKERS)
    print(f"{stations:4} stations, {days:2} days, {cores} cores: {usage}; one job {largest:.0f} MB")
    return usage, largest


def compare(what, small, large):
    verdict(f"ten times the {what}: times the CPU time", large[0].cpu_s / small[0].cpu_s, 10, False)
    verdict(
        f"ten times the {what}: times the largest job's memory", large[1] / small[1], 1.1, False
    )


def side_by_side(copies):
    """The wall time of a fixed piece of work, done by this many processes at once."""
    work = "import numpy as n; x = n.ones((24, 18000)); [n.fft.rfft(x).shape for _ in range(4000)]"
    started = time.monotonic()
    for process in [subprocess.Popen([sys.executable, "-c", work]) for _ in range(copies)]:
        process.wait()
    return time.monotonic() - started


def main():
    short, long = (run(24, days, days_per_block=4) for days in (4, 40))
    compare("days", short, long)
    compare("pairs", *(run(stations, 1, stations_per_group=64) for stations in (128, 404)))
    both, _ = run(24, 40, cores=2, days_per_block=4)
    verdict("throughput of two cores over one", long[0].wall_s / both.wall_s, 1.7)
    alone, together = (side_by_side(copies) for copies in (1, 2))
    print(
        f"  two unrelated processes of plain FFTs gain {2 * alone / together:.2f} on this machine"
    )


if __name__ == "__main__":
    main()
