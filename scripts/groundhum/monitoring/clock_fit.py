"""Fitting the stations' offsets to the shifts of their pairs in one span."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

REWEIGHTINGS = 30
# The vote for a right clock, against one for each pair: enough to settle a tie, and no more.
PULL_TO_ZERO = 0.05


@dataclass(frozen=True)
class Pairs:
    """The measured pairs of one span, among `stations` stations."""

    stations: int
    a: Indices
    b: Indices
    shift: Floats
    error: Floats
    rigid: Flags

    def only(self, chosen: Flags) -> "Pairs":
        return Pairs(self.stations, *(values[chosen] for values in list(vars(self).values())[1:]))

    def misfit(self, offsets: Floats) -> Floats:
        return self.shift - (offsets[self.b] - offsets[self.a])

    def by_station(self, values: NDArray[Any] | None = None, sign_at_a: int = 1) -> Floats:
        at_a, at_b = (np.bincount(end, values, self.stations) for end in (self.a, self.b))
        return np.asarray(at_b + sign_at_a * at_a, float)

    def normal_matrix(self, weights: Floats, damping: Floats | float = 0) -> sparse.csc_array:
        every = np.arange(self.stations)
        places = np.concatenate([self.a, self.b, every]), np.concatenate([self.b, self.a, every])
        values = np.concatenate([-weights, -weights, self.by_station(weights) + damping])
        return sparse.csc_array((values, places), (self.stations, self.stations))

    def linked_sets(self) -> Indices:
        return np.asarray(connected_components(self.normal_matrix(np.ones(len(self.a))))[1])


def least_absolute(pairs: Pairs, tolerance: float) -> Floats:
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


def against_right_clocks(pairs: Pairs, suspect: Flags) -> tuple[Floats, Floats]:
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
