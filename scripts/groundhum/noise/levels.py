"""Summaries of one station's PSDs, which are (windows, frequencies) in dB."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]


def percentiles(psd: Floats, percents: Sequence[float]) -> Floats:
    """(percents, frequencies), over the windows that have a value. NaN where none has."""
    if not len(psd):
        return np.full((len(percents), psd.shape[1]), np.nan)
    # One sort, which puts NaN last, is many times faster than numpy's nanpercentile.
    ordered = np.sort(psd, axis=0)
    place = np.outer(percents, np.maximum(np.isfinite(psd).sum(axis=0) - 1, 0)) / 100
    below, above = (
        np.take_along_axis(ordered, whole(place).astype(int), 0) for whole in (np.floor, np.ceil)
    )
    return np.asarray(below + (above - below) * (place % 1))


def level_at(periods: Sequence[float], frequencies: Floats, spectrum: Floats) -> Floats:
    """A spectrum (dB) at these periods (s). NaN over a step beyond its last known value."""
    known = np.isfinite(spectrum)
    if known.sum() < 2:
        return np.full(len(periods), np.nan)
    octaves, wanted = np.log2(frequencies[known]), -np.log2(periods)
    step = octaves[1] - octaves[0]
    inside = (wanted > octaves[0] - step) & (wanted < octaves[-1] + step)
    return np.where(inside, np.interp(wanted, octaves, spectrum[known]), np.nan)


def dominant_period(
    band: Sequence[float], frequencies: Floats, spectrum: Floats
) -> tuple[float, bool]:
    """The period (s) of a spectrum's highest value in `band` (Hz), and whether that is its edge."""
    inside = np.flatnonzero(
        (frequencies >= band[0]) & (frequencies <= band[1]) & np.isfinite(spectrum)
    )
    if not len(inside):
        return math.nan, False
    peak = inside[spectrum[inside].argmax()]
    return float(1 / frequencies[peak]), peak in (inside[0], inside[-1])


def level_shares(psd: Floats, edges: Floats) -> Floats:
    """The share of windows between each two `edges` (dB), as (bins, frequencies)."""
    counts = np.array([np.histogram(column[np.isfinite(column)], edges)[0] for column in psd.T])
    return np.asarray(counts.T / np.maximum(np.isfinite(psd).sum(axis=0), 1))
