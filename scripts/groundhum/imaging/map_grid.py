"""The square cells of a velocity map. Positions are x east and y north in m, (n, 2)."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from groundhum.arrays.response import nearest_neighbours

MOST_CELLS_PER_SIDE = 80
# Stations are nearly a line if their spread across it is under this share of that along it, and
# under this many spacings. Three rows spread by 0.8 spacings, and are a strip that can be mapped.
LINE_WIDTH, LINE_SPACINGS = 0.2, 0.75


@dataclass(frozen=True)
class MapGrid:
    """`x` and `y` are the cells' centres. Flat arrays of cells run along x first."""

    x: np.ndarray
    y: np.ndarray
    cell_m: float

    @classmethod
    def over(cls, stations: np.ndarray, cell_m: float | None = None) -> "MapGrid":
        """By default, a cell is half the stations' spacing."""
        sides = np.ptp(stations, axis=0)
        finest = max(np.sqrt(sides.prod()) / (MOST_CELLS_PER_SIDE - 2), sides.max() / 300)
        cell_m = cell_m or float(
            f"{max(min(spacing_of(stations) / 2, sides.max() / 16), finest):.3g}"
        )
        counts = np.floor(sides / cell_m).astype(int) + 2
        middles = stations.min(axis=0) + sides / 2
        x, y = (
            m + cell_m * (np.arange(n) - (n - 1) / 2) for m, n in zip(middles, counts, strict=True)
        )
        return cls(x, y, cell_m)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)

    @property
    def nodes(self) -> np.ndarray:
        return np.column_stack([axis.ravel() for axis in np.meshgrid(self.x, self.y)])

    def inside(self, stations: np.ndarray) -> np.ndarray:
        """Whether each cell's centre is within the stations' outline."""
        hull = _hull(stations)
        if hull is None:
            return np.zeros(len(self.x) * len(self.y), bool)
        return np.all(self.nodes @ hull.equations[:, :2].T + hull.equations[:, 2] <= 0, axis=1)

    def checkerboard(self, square_m: float) -> np.ndarray:
        """Smooth squares from -1 to 1."""
        east, north = np.sin(np.pi * (self.nodes - self.nodes.mean(axis=0)) / square_m + 0.5).T
        return east * north


def spacing_of(stations: np.ndarray) -> float:
    """The side of the area that each station has, and at least the usual gap to its neighbour."""
    hull, gap_m = _hull(stations), float(np.median(nearest_neighbours(stations)))
    return max(gap_m, np.sqrt(hull.volume) / max(np.sqrt(len(stations)) - 1, 1)) if hull else gap_m


def nearly_a_line(stations: np.ndarray) -> bool:
    """Whether three or more places are too narrow for the velocity across them to be known."""
    centred = stations - stations.mean(axis=0)
    along_m, across_m = np.linalg.svd(centred, compute_uv=False) / np.sqrt(len(stations))
    return bool(across_m < min(LINE_WIDTH * along_m, LINE_SPACINGS * spacing_of(stations)))


def _hull(stations: np.ndarray) -> ConvexHull | None:
    try:
        return ConvexHull(stations)
    except (QhullError, ValueError):  # they are in a line, or too few
        return None
