"""Stations whose correlations have lost their signal, or have become those of other paths."""

import numpy as np
from numpy.typing import NDArray

from groundhum.timeline import true_runs

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]

# In standard deviations. The best of all shifts gives unrelated traces up to the first. A pair can
# testify only if its spans are usually as alike as the second.
CHANCE_SIGMAS, WITNESS_SIGMAS = 4.5, 7.5
# The share of a station's witnesses that must fail, and of its partners' others that must hold.
FAILING_SHARE, HOLDING_SHARE = 0.75, 0.6
# One bad span is weather, and no fault.
FEWEST_SPANS = 2


def find_dead(stations: int, a: Indices, b: Indices, repeats: Floats, matched: Flags) -> Flags:
    """(stations, spans): where a station's pairs are only noise, while its partners' others go on.

    `repeats` and `matched` are (pairs, spans): each span's likeness to the next or the last, in
    standard deviations and NaN without data, and whether it matches the reference.
    """
    best_spans = np.sort(np.nan_to_num(repeats), axis=1)[:, -3:]
    witnesses = (best_spans.min(axis=1, keepdims=True) >= WITNESS_SIGMAS) & np.isfinite(repeats)
    silent = (repeats < CHANCE_SIGMAS) & ~matched
    return _blamed(stations, a, b, witnesses & silent, witnesses & ~silent)


def find_exchanged(
    stations: int, a: Indices, b: Indices, repeats: Floats, unlike: Flags, intact: Flags
) -> Flags:
    """(stations, spans): where a station's pairs hold signal, but not that of the reference.

    Two stations' records have then changed names, a sensor has been moved, or a clock is too far
    out to be followed. `intact` and `unlike` are those of `clock_shifts.Shifts`.
    """
    witnesses = (intact.sum(axis=1, keepdims=True) >= 3) & (repeats >= CHANCE_SIGMAS)
    return _blamed(stations, a, b, witnesses & unlike, witnesses & intact, fewest_pairs=2)


def lasting(flags: Flags) -> Flags:
    """The flags (stations, spans), less the runs that are too short to be a fault."""
    kept = flags.copy()
    for station in np.flatnonzero(flags.any(axis=1)):
        for first, stop in true_runs(flags[station]):
            kept[station, first:stop] = stop - first >= FEWEST_SPANS
    return kept


def _blamed(
    stations: int, a: Indices, b: Indices, failing: Flags, holding: Flags, fewest_pairs: int = 1
) -> Flags:
    def by_station(at_a: NDArray[np.generic], at_b: NDArray[np.generic]) -> Floats:
        totals = np.zeros((stations, failing.shape[1]))
        np.add.at(totals, a, at_a)
        np.add.at(totals, b, at_b)
        return totals

    fails, holds = by_station(failing, failing), by_station(holding, holding)
    suspect = (fails >= fewest_pairs) & (fails >= FAILING_SHARE * (fails + holds))
    # The noise itself may have changed, so the partners must be shown sound by other pairs.
    others = ~suspect[a] & ~suspect[b]
    fails, holds = (by_station(*2 * [flags & others]) for flags in (failing, holding))
    sound = (holds > 0) & (holds >= HOLDING_SHARE * (fails + holds))
    vouched = by_station(failing & sound[b], failing & sound[a])
    return lasting(suspect & (vouched >= fewest_pairs))
