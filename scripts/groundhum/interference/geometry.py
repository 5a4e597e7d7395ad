"""The geometry of sources and of pairs of stations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.geometry import paths_between


@dataclass(frozen=True)
class Pairs:
    """The path (n,) from each A to its B, and the ranges (n, sources) of both from each source."""

    distance_m: np.ndarray
    azimuth_deg: np.ndarray
    range_a_m: np.ndarray
    range_b_m: np.ndarray

    @classmethod
    def between(
        cls, a: np.ndarray, b: np.ndarray, sources: np.ndarray, geographic: bool = False
    ) -> "Pairs":
        """From positions: `a` and `b` broadcast to (n, 2), and `sources` is (sources, 2)."""
        a, b = np.broadcast_arrays(np.atleast_2d(a), np.atleast_2d(b))
        paths = paths_between(a, b, geographic)
        ranges = (paths_between(end[:, None], sources, geographic).distance_m for end in (a, b))
        return cls(paths.distance_m, paths.azimuth_at_a, *ranges)

    def __len__(self) -> int:
        return len(self.distance_m)

    def __getitem__(self, chosen: Any) -> "Pairs":
        return Pairs(*(values[chosen] for values in vars(self).values()))

    @property
    def offsets_m(self) -> np.ndarray:
        """|B - N| - |A - N|, (n, sources): the lag of each source's arrival times the velocity."""
        return self.range_b_m - self.range_a_m

    @property
    def paths_m(self) -> np.ndarray:
        """The same for all arrivals, (n, 2 + sources): causal, acausal, then each source."""
        return np.column_stack([self.distance_m, -self.distance_m, self.offsets_m])


def grid_over(
    xy: NDArray[np.float64], nodes: int = 121, margin: float = 0.1
) -> NDArray[np.float64]:
    """Points (n, 2) in m, `nodes` along the longer side, over the stations and a margin."""
    size = max(float(np.ptp(xy, axis=0).max()), 1.0)
    low, high = xy.min(axis=0) - margin * size, xy.max(axis=0) + margin * size
    step = (1 + 2 * margin) * size / (nodes - 1)
    x, y = np.meshgrid(*(np.arange(a, b + step / 2, step) for a, b in zip(low, high, strict=True)))
    return np.column_stack([x.ravel(), y.ravel()])
