"""Sensors that were dead or reversed all along, by comparing paths of like length."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.checks.arrivals import Arrivals
from groundhum.fourier import fast_length, irfft, rfft
from groundhum.tapers import cosine_ramp

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# A stack's highest power over its median: what noise can reach, and what is a clear arrival.
NOISE_PROMINENCE, CLEAR_PROMINENCE = 6.0, 20.0
# A path is compared with this many others, whose lengths are within this factor of its own.
LIKE_PATHS, LIKE_LENGTH = 6, 1.3
# The ground on a path may differ from that on the others by this factor in velocity.
VELOCITY_FACTOR = 1.35
# Paths of like length must usually be this alike, and a reversed station's at least half as unlike.
LEAST_LIKENESS = 0.4
AGREEING_SHARE = 0.8
FEWEST_PAIRS = 3
BUSY_SHARE = 0.1


def find_always_dead(
    prominence: Floats, windows: Floats, a: Indices, b: Indices, distances_m: Floats
) -> list[int]:
    """Stations with no arrival on any path, though their partners have them over longer ones.

    Noise falls in power as one over the `windows`, so a station that ran briefly is held to less.
    """
    dead = []
    for station in np.setdiff1d(
        np.r_[a, b], np.r_[a, b][np.tile(prominence, 2) > 2 * NOISE_PROMINENCE]
    ):
        own = (a == station) | (b == station)
        partners = np.r_[a[own], b[own]]
        theirs = (np.isin(a, partners) | np.isin(b, partners)) & ~own
        as_long = theirs & (distances_m >= distances_m[own].min())
        quiet = np.median(prominence[own]) < NOISE_PROMINENCE
        expected = prominence[as_long] * np.minimum(np.median(windows[own]) / windows[as_long], 1)
        if quiet and as_long.any() and np.median(expected) > CLEAR_PROMINENCE:
            dead.append(int(station))
    return dead


def find_always_reversed(
    arrivals: Arrivals, a: Indices, b: Indices, distances_m: Floats
) -> list[int]:
    """Stations whose stacks are those of other paths of like length, upside down.

    Slow ground also turns a stack, but by more at higher frequencies and over longer paths. So the
    longest periods decide, in which the ground matters least, and no change of velocity may bring
    the stacks to fit better the right way up.
    """
    folded = _folded_long_periods(arrivals)
    references = _like_paths(folded, a, b, distances_m)
    likeness = np.vecdot(folded, references)
    compared, found = folded.any(axis=1) & references.any(axis=1), []
    ends = np.r_[a[compared], b[compared]]
    for station in np.flatnonzero(np.bincount(ends, np.tile(likeness[compared], 2)) < 0):
        own = compared & ((a == station) | (b == station))
        if own.sum() < FEWEST_PAIRS or not (compared & ~own).any():
            continue
        usual = np.median(likeness[compared & ~own])
        if usual < LEAST_LIKENESS or np.median(likeness[own]) > -usual / 2:
            continue
        factors = np.geomspace(1 / VELOCITY_FACTOR, VELOCITY_FACTOR, 61)
        fits = np.array([np.vecdot(_stretched(folded[own], f), references[own]) for f in factors])
        upside_down = (likeness[own] < 0).mean() >= AGREEING_SHARE
        if upside_down and (-fits.min(axis=0) > fits.max(axis=0)).mean() >= 2 / 3:
            found.append(int(station))
    return found


def _folded_long_periods(arrivals: Arrivals) -> Floats:
    """Both sides added, with unit energy, and with each octave under the band's middle alike."""
    middle = arrivals.traces.shape[1] // 2
    # Lags at which few paths have an arrival add only noise, and work.
    usage = np.count_nonzero(arrivals.traces, axis=0)
    reach = np.abs(np.flatnonzero(usage >= BUSY_SHARE * usage.max()) - middle).max()
    reach = min(round(VELOCITY_FACTOR * reach) + 2, middle)
    traces = arrivals.traces[:, middle - reach : middle + reach + 1]
    length = fast_length(3 * reach)
    cycles = np.fft.rfftfreq(length, 1 / arrivals.sampling_rate) * arrivals.period_s
    gain = cosine_ramp(cycles, 1.2, 0.6) / np.sqrt(np.maximum(cycles, 0.05))
    traces = irfft(rfft(traces, length) * gain.astype("f4"), length)[:, : 2 * reach + 1]
    return _unit(traces[:, reach:] + traces[:, reach::-1])


def _like_paths(folded: Floats, a: Indices, b: Indices, distances_m: Floats) -> Floats:
    """For each path, the mean of others that share no station with it, stretched to its length."""
    order, references = np.argsort(distances_m), np.zeros_like(folded)
    for rank, pair in enumerate(order.tolist()):
        others = order[max(rank - 3 * LIKE_PATHS, 0) : rank + 3 * LIKE_PATHS]
        ratios = distances_m[others] / distances_m[pair]
        apart = (a[others] != a[pair]) & (a[others] != b[pair])
        apart &= (b[others] != a[pair]) & (b[others] != b[pair])
        mismatch = np.where(apart, np.abs(np.log(ratios)), np.inf)
        nearest = np.argsort(mismatch)[:LIKE_PATHS]
        chosen = nearest[mismatch[nearest] < np.log(LIKE_LENGTH)]
        references[pair] = _stretched(folded[others[chosen]], ratios[chosen, None]).sum(axis=0)
    return _unit(references)


def _stretched(traces: Floats, factors: Floats | float) -> Floats:
    """Traces (n, lags from zero) read at their lags times a factor, with unit energy."""
    lags = traces.shape[1]
    places = np.minimum(np.arange(lags, dtype="f4") * factors, lags - 1.001) + np.zeros(
        (len(traces), 1), "f4"
    )
    left = places.astype(np.intp)
    below, above = (np.take_along_axis(traces, left + step, axis=1) for step in (0, 1))
    return _unit(below + (places - left) * (above - below))


def _unit(traces: NDArray[Any]) -> Floats:
    return np.asarray(traces / np.maximum(np.linalg.norm(traces, axis=1, keepdims=True), 1e-30))
