"""The pairs that join the stations, for passing values between the two."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class PairNetwork:
    """Pairs run from the stations `a` to `b`. Values are (pairs, spans) or (stations, spans)."""

    stations: int
    a: NDArray[np.int64]
    b: NDArray[np.int64]

    def sums(self, at_a: NDArray[Any], at_b: NDArray[Any] | None = None) -> Floats:
        """Over each station's pairs. Those of which it is B may bring other values."""
        totals = np.zeros((self.stations, at_a.shape[1]))
        np.add.at(totals, self.a, at_a)
        np.add.at(totals, self.b, at_a if at_b is None else at_b)
        return totals

    def means(self, values: NDArray[Any]) -> Floats:
        """NaN where none of a station's pairs has a value."""
        counts = self.sums(np.isfinite(values))
        return self.sums(np.nan_to_num(values)) / np.where(counts > 0, counts, np.nan)

    def touching(self, stations: Flags) -> Flags:
        """The pairs that have one of these stations."""
        return np.asarray(stations[self.a] | stations[self.b])


def nearest_pairs(a: NDArray[np.int64], b: NDArray[np.int64], lengths: Floats, each: int) -> Flags:
    """Which pairs are among the `each` shortest of either of their stations."""
    ends = np.concatenate([a, b])
    order = np.lexsort((np.tile(lengths, 2), ends))
    rank = np.empty(len(ends), np.int64)
    rank[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    return np.asarray(rank.reshape(2, -1).min(axis=0) < each)
