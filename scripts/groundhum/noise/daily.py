"""One value a day: the quality of correlations, and the features of the noise that may drive it."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.times import DAY

Floats = NDArray[np.floating[Any]]


def days_of(times: Floats, days: Floats) -> list[slice]:
    """Which of some rising times fall in each of the days that start at `days`."""
    return list(map(slice, times.searchsorted(days), times.searchsorted(days + DAY)))


def by_day(reduce: Callable[..., Any], values: Floats, days: list[slice]) -> Floats:
    """`reduce` is one of numpy's nan-functions. A day with no value is NaN."""
    table = np.full((len(days), max([1, *(day.stop - day.start for day in days)])), np.nan)
    for row, day in zip(table, days, strict=True):
        row[: day.stop - day.start] = values[day]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return np.asarray(reduce(table, axis=1))


def likeness_to_other_days(traces: Floats, windows: NDArray[np.integer]) -> Floats:
    """Each day's coefficient with the stack of all the others, (pairs, days).

    `traces` is (pairs, days, lags), zero on a day with no windows. A day is left out of its own
    reference, which would make pure noise look good. Days are scaled alike, so none can swamp it.
    """
    sizes = np.linalg.norm(traces, axis=-1, keepdims=True)
    units = traces / np.where(sizes > 0, sizes, 1).astype(np.float64)
    weighted = units * windows[..., None]
    others = weighted.sum(axis=1, keepdims=True) - weighted
    present = (sizes[..., 0] > 0) & (windows > 0)
    known = present & (present.sum(axis=1, keepdims=True) > 1)
    lengths = np.where(known, np.linalg.norm(others, axis=-1), np.nan)
    return np.asarray(np.einsum("pdl,pdl->pd", units, others) / lengths)


def level_and_slope(psd: Floats, frequencies: Floats) -> tuple[Floats, Floats]:
    """The mean (dB) and slope (dB per octave) of each of some PSDs, (windows, frequencies)."""
    known = np.isfinite(psd).any(axis=0)
    if known.sum() < 2:
        return np.full(len(psd), np.nan), np.full(len(psd), np.nan)
    octaves = np.log2(frequencies[known])
    octaves -= octaves.mean()
    return psd[:, known].mean(axis=1), psd[:, known] @ octaves / (octaves @ octaves)


def steady_mean(values: Floats) -> Floats:
    """The mean of series (series, days) that does not jump when one of them stops.

    It is the mean of their own means, plus that of their departures from those on each day.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        usual = np.nanmean(values, axis=1, keepdims=True)
        return np.asarray(np.nanmean(usual) + np.nanmean(values - usual, axis=0))
