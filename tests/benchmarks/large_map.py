"""Half a million paths into one map, with its errors and its checkerboard test."""

import resource
import time

import numpy as np

from benchmarks.timing import verdict
from groundhum.jobs.selected_paths import Picked
from groundhum.jobs.velocity_maps import MapMaker
from noise_fields import as_xy, jittered_grid
from wave_equation import checkerboard

PATHS = 500_000


def main():
    xy, random = as_xy(jittered_grid(70, 14_000, 0)), np.random.default_rng(0)
    a, b = (end[random.permutation(len(end))[:PATHS]] for end in np.triu_indices(len(xy), 1))
    a, b = a[a != b], b[a != b]
    slowness = np.zeros(len(a))
    for share in (np.arange(50) + 0.5) / 50:
        slowness += 1 / (1 + 0.05 * checkerboard(*(xy[a] + share * (xy[b] - xy[a])).T, 1500)) / 50
    # One pick in fifty is a gross outlier.
    noise = random.normal(0, 0.01, len(a)) + 0.2 * (random.random(len(a)) < 0.02)
    velocity, distances = 550 / slowness * (1 + noise), np.linalg.norm(xy[b] - xy[a], axis=1)
    picks = Picked(a, b, a < 0, distances, velocity, 0.01 * velocity, 0 * velocity)
    started, maker = time.process_time(), MapMaker(xy, {"cell": None, "checkerboard": None})
    found = maker.straight_rays(picks).layers["velocity_m_s"]
    seconds, known = time.process_time() - started, np.isfinite(found)
    fit = np.corrcoef(found[known], checkerboard(*maker.grid.nodes[known].T, 1500))[0, 1]
    print(f"{len(a):,} paths into {len(found):,} cells; a correlation of {fit:.3f} with the truth")
    verdict("straight rays: seconds of CPU", seconds, 120, False)
    verdict(
        "straight rays: MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, 4000, False
    )


if __name__ == "__main__":
    main()
