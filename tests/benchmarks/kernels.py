"""The steps after correlation on one core, and the correlator against plain matrix products."""

import time
from functools import partial

import numpy as np

from benchmarks.timing import verdict
from groundhum.correlation.correlator import Correlator, LagGrid
from groundhum.correlation.spectra import Transform
from groundhum.imaging.ftan import FtanSettings, group_velocities
from groundhum.jobs.tile_correlation import SIDE
from groundhum.monitoring.stretching import measure_stretch
from groundhum.noise.psd import PsdEstimator
from groundhum.noise.stationarity import ShapeEstimator, stationarity
from groundhum.timeline import WindowGrid

random = np.random.default_rng(0)


def noise(*shape):
    return random.standard_normal(shape, np.float32)


def seconds(work):
    """The best of three, in CPU time."""
    times = []
    for _ in range(3):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def noise_statistics():
    day, year = noise(432_000 + 7500), np.abs(noise(365 * 288, 16))
    psd, shapes = PsdEstimator(18_000, 5, (0.05, 2)), ShapeEstimator(5, (0.5, 0.7), 0.05)
    daily = seconds(lambda: psd(WindowGrid(18_000, 18_000).cut(day)))
    daily += seconds(lambda: shapes(WindowGrid(9000, 1500).cut(day)))
    daily += seconds(lambda: stationarity(year, 30)) / 365
    verdict("PSDs and stationarity: ms per station-day at 5 Hz", 1e3 * daily, 100, False)


def ftan():
    stacks, distances = noise(1000, 1201), random.uniform(2000, 20_000, 1000)
    settings = FtanSettings(np.geomspace(0.3, 1.5, 20), (300, 1500), band=(0.1, 2.0))
    sides = "causal", "acausal"
    taken = seconds(
        lambda: [group_velocities(stacks, 5, distances, side, settings) for side in sides]
    )
    verdict("FTAN at 20 frequencies on both sides: pairs a second", 1000 / taken, 1000)


def stretching():
    references = noise(50, 1201)
    traces = references[:, None] + noise(50, 365, 1201)
    taken = seconds(lambda: measure_stretch(traces, references, 5, (0.5, 1.0), (20, 100)))
    verdict("stretching at 1,201 lags, a year per pair: traces a second", 50 * 365 / taken, 20_000)


def correlator():
    square = noise(1500, 3000).view(np.complex64)
    peak = 8 * 1500**3 / seconds(lambda: square @ square) / 1e9
    transform = Transform(5, 18_000, 600, whiten=(0.1, 2.0))
    bins = transform.bins.stop - transform.bins.start
    sums = Correlator(LagGrid(transform.padded, transform.bins, 600), SIDE, SIDE)
    for keep, days in ("daily", 1), ("total", 2):
        a, b = noise(2, days, SIDE, bins, 48).view(np.complex64)
        rate = 8 * SIDE**2 * 24 * days * bins / seconds(partial(sums.add, 0, a, b)) / 1e9
        share = f"{rate / peak:.0%} of a large product's {peak:.0f}"
        print(f"The correlator, keep: {keep}: {rate:.0f} GFLOP/s, {share}")


if __name__ == "__main__":
    noise_statistics()
    ftan()
    stretching()
    correlator()
