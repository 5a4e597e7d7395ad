"""Each station's clock offset from the shifts of its pairs: shift = offset of B - offset of A.

Shifts fix offsets only up to a constant. That comes from the rule that most clocks are right.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

REASONS = (
    "",
    "none of its pairs could be measured",
    "clocks disagree, and no majority says which is wrong",
    "its pairs contradict each other",
    "one pair shows an offset in this span alone",
)
NO_PAIRS, NO_MAJORITY, CONTRADICTED, UNCONFIRMED = range(1, 5)

FAULT_SIGMAS = 4.0
REWEIGHTINGS = 30
# The vote for a right clock, against one for each pair: enough to settle a tie, and no more.
PULL_TO_ZERO = 0.05


@dataclass(frozen=True)
class Offsets:
    """Positive is ahead. `pairs` counts those behind a value, and `reason` indexes REASONS."""

    offset_s: Floats
    error_s: Floats
    faulty: Flags
    pairs: Indices
    reason: Indices


@dataclass(frozen=True)
class _Pairs:
    """The measured pairs of one span, among `stations` stations."""

    stations: int
    a: Indices
    b: Indices
    shift: Floats
    error: Floats

    def only(self, chosen: Flags) -> "_Pairs":
        ends = self.a[chosen], self.b[chosen]
        return _Pairs(self.stations, *ends, self.shift[chosen], self.error[chosen])

    def misfit(self, offsets: Floats) -> Floats:
        return self.shift - (offsets[self.b] - offsets[self.a])

    def by_station(self, values: Floats | None = None, sign_at_a: int = 1) -> Floats:
        at_a, at_b = (np.bincount(end, values, self.stations) for end in (self.a, self.b))
        return np.asarray(at_b + sign_at_a * at_a, float)

    def normal_matrix(self, weights: Floats, damping: Floats | float = 0) -> sparse.csc_array:
        every = np.arange(self.stations)
        places = np.concatenate([self.a, self.b, every]), np.concatenate([self.b, self.a, every])
        values = np.concatenate([-weights, -weights, self.by_station(weights) + damping])
        return sparse.csc_array((values, places), (self.stations, self.stations))

    def linked_sets(self) -> Indices:
        return np.asarray(connected_components(self.normal_matrix(np.ones(len(self.a))))[1])


def solve_offsets(
    stations: int, a: Indices, b: Indices, shifts: Floats, errors: Floats, tolerance: float
) -> Offsets:
    """Arrays of (stations, spans), from shifts and errors of (pairs, spans), NaN if unmeasured.

    A clock is faulty where its offset is over `tolerance` (s), and well over its error.
    """
    spans = [
        _solve_span(_Pairs(stations, a, b, shift, error).only(np.isfinite(shift)), tolerance)
        for shift, error in zip(shifts.T, errors.T, strict=True)
    ]
    offset, error, faulty, pairs, reason = (
        np.column_stack([getattr(span, name) for span in spans]) for name in vars(spans[0])
    )
    faulty &= reason == 0
    beside = np.pad(faulty, [(0, 0), (1, 1)])
    reason[faulty & (pairs == 1) & ~beside[:, :-2] & ~beside[:, 2:]] = UNCONFIRMED
    offset[reason > 0] = error[reason > 0] = np.nan
    return Offsets(offset, error, faulty & (reason == 0), pairs, reason)


def _solve_span(measured: _Pairs, tolerance: float) -> Offsets:
    rough = _least_absolute(measured, tolerance)
    # The whole misclosure of a loop falls on one of its pairs, with the errors of the others.
    typical = measured.by_station(measured.error) / np.maximum(measured.by_station(), 1)
    loop_error = np.sqrt(measured.error**2 + typical[measured.a] ** 2 + typical[measured.b] ** 2)
    allowed = np.maximum(FAULT_SIGMAS * loop_error, tolerance)
    pairs = measured.only(np.abs(measured.misfit(rough)) <= allowed)
    count, sets = pairs.by_station(), pairs.linked_sets()
    right = np.abs(rough) <= np.maximum(2 * typical, tolerance / 2)
    anchored = np.bincount(sets, right)[sets] > 0
    offset, error = _against_right_clocks(pairs, ~right & anchored)
    faulty = np.abs(offset) > np.maximum(FAULT_SIGMAS * error, tolerance)
    majority = anchored & (2 * np.bincount(sets, ~faulty)[sets] > np.bincount(sets)[sets])
    # To agree with a right clock is evidence in itself, so a tie of pairs is enough for that.
    outvoted = 2 * count < measured.by_station() + faulty
    reason = np.select(
        [measured.by_station() == 0, outvoted, ~majority], [NO_PAIRS, CONTRADICTED, NO_MAJORITY]
    )
    return Offsets(offset, error, faulty, count.astype(np.int64), reason)


def _least_absolute(pairs: _Pairs, tolerance: float) -> Floats:
    """Offsets that ignore a minority of wrong pairs, with a median of zero in each linked set."""
    offsets, floor = np.zeros(pairs.stations), tolerance / 10
    if not len(pairs.a):
        return offsets
    weights, damping = np.ones(len(pairs.a)), np.full(pairs.stations, PULL_TO_ZERO)
    for _ in range(REWEIGHTINGS):
        before = offsets
        pulls = pairs.by_station(weights * pairs.shift, -1)
        offsets = spsolve(pairs.normal_matrix(weights, damping), pulls)
        if np.abs(offsets - before).max() < floor / 10:
            break
        weights = 1 / np.maximum(np.abs(pairs.misfit(offsets)), floor)
        damping = PULL_TO_ZERO / np.maximum(np.abs(offsets), floor)
    return offsets


def _against_right_clocks(pairs: _Pairs, suspect: Flags) -> tuple[Floats, Floats]:
    """Each offset and its error by least squares, with all other right clocks held at zero.

    Errors therefore do not pile up across a wide array.
    """
    weights = pairs.error**-2.0
    total = np.maximum(pairs.by_station(weights), 1e-300)
    held, variance, free = np.zeros(pairs.stations), 1 / total, np.flatnonzero(suspect)
    if len(free):
        covariance = np.linalg.inv(pairs.normal_matrix(weights)[free][:, free].toarray())
        held[free] = covariance @ pairs.by_station(weights * pairs.shift, -1)[free]
        variance[free] = np.diag(covariance)
    misfit = pairs.misfit(held)
    own = pairs.by_station(weights * misfit, -1) / total
    squares = pairs.by_station(weights * misfit**2) - total * own**2
    scatter = squares / np.maximum(pairs.by_station() - 1, 1)
    return held + own, np.sqrt(variance * np.maximum(scatter, 1))
