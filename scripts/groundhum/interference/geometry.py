"""The geometry of sources, masters and receivers."""

import numpy as np
from numpy.typing import NDArray

from groundhum.geometry import paths_between


def source_ranges(
    positions: NDArray[np.float64], sources: NDArray[np.float64], geographic: bool
) -> NDArray[np.float64]:
    """Distances in m, (positions, sources). B's row less A's is the pair's source offsets."""
    return paths_between(positions[:, None], sources[None], geographic).distance_m


def grid_over(xy: NDArray[np.float64], nodes: int = 121) -> NDArray[np.float64]:
    """Points (n, 2) in m, `nodes` along the longer side, over the stations and a margin."""
    size = max(float(np.ptp(xy, axis=0).max()), 1.0)
    low, high = xy.min(axis=0) - 0.1 * size, xy.max(axis=0) + 0.1 * size
    step = 1.2 * size / (nodes - 1)
    x, y = np.meshgrid(*(np.arange(a, b + step / 2, step) for a, b in zip(low, high, strict=True)))
    return np.column_stack([x.ravel(), y.ravel()])
