"""Daily correlations whose stretch is exact, and their dv/v as the jobs measure it."""

import numpy as np

from groundhum.monitoring import spans
from groundhum.monitoring.changes import Codas, History
from groundhum.monitoring.mwcs import measure_mwcs
from groundhum.monitoring.stretching import measure_stretch

RATE, BAND, WINDOW = 5.0, (0.5, 1.0), (10, 50)
LAGS = np.arange(-300, 301) / RATE
WAYS = [(measure_stretch, "both"), (measure_mwcs, "both")]


def codas(percent, pairs=6, seed=0, band=(0.3, 1.3), decay_s=np.inf):
    """(pairs, days, lags): sums of sines with a spectral density of one, each day stretched."""
    rng = np.random.default_rng(seed)
    frequencies = np.linspace(*band, round(140 * (band[1] - band[0])))
    states, state = np.unique(percent, return_inverse=True)
    times = np.outer(1 + states / 100, LAGS)
    phases = (2 * np.pi * frequencies[:, None, None] * times).astype("f4")
    weights = rng.normal(size=(pairs, 2 * len(frequencies))) / np.sqrt(140)
    waves = np.tensordot(weights, np.concatenate([np.cos(phases), np.sin(phases)]), 1)
    return (waves * np.exp(-np.abs(times) / decay_s))[:, state]


def noise(shape, seed=1):
    """White, with a spectral density of one."""
    return np.sqrt(RATE / 2) * np.random.default_rng(seed).normal(size=shape)


def measure(days, reference_days=None, length=1, limit=0.1, band=BAND, window=WINDOW, early=0.0):
    """A `Change` by stretching, and one by mwcs."""
    pairs, count, _ = days.shape
    where = Codas(RATE, band, window, np.zeros(pairs, bool), np.full(pairs, early))
    in_reference = np.arange(count) < (reference_days or count)
    history = History(days.astype("f4"), np.ones((pairs, count), int), in_reference, where, limit)
    return history.measure(spans.moving_members(count, length), length, WAYS)


def truth(percent, reference_days=None, length=1):
    """Each moving stack's mean velocity over that of the reference, in percent."""
    speeds = 1 + np.asarray(percent) / 100
    firsts = np.arange(len(speeds)) - length // 2
    stacks = np.array([speeds[max(first, 0) : first + length].mean() for first in firsts])
    return 100 * (stacks / speeds[:reference_days].mean() - 1)


def assert_honest(values, errors, true, selected_share=0.9):
    """Enough is given, its errors cover the truth, and they are not needlessly large."""
    given = np.isfinite(values)
    misses = np.abs(values - true)[given]
    assert given.mean() >= selected_share
    assert np.mean(misses < 3 * errors[given]) >= 0.95
    assert np.median(misses) > np.median(errors[given]) / 5
