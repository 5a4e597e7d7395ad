"""Why a cell of a map is not fit to use."""

from enum import IntEnum

import numpy as np

# No cell can be this many times faster than the fastest path, or slower than the slowest.
BEYOND_PATHS = 1.3
MOST_ERROR = 0.2
# A map needs this many cells, and this share of those within the stations' outline.
FEWEST_CELLS, LEAST_SHARE_OF_CELLS = 3, 0.1


class CellReason(IntEnum):
    FIT = 0
    OUTSIDE = 1
    FEW_RAYS = 2
    ONE_STATION = 3
    ONE_WAY = 4
    FEW_NEIGHBOURS = 5
    BEYOND_PATHS = 6
    FEW_MASTERS = 7
    UNCERTAIN = 8
    FEW_CELLS = 9


CELL_REASONS = (
    "",
    "the cell is outside the stations' outline",
    "too few rays pass near the cell",
    "the rays near the cell all end at one station",
    "the rays near the cell all run one way",
    "too few stations with a selected pick lie around the cell",
    f"the velocity is over {BEYOND_PATHS - 1:.0%} beyond that of every path",
    "fewer than three masters stand behind the cell",
    f"the error is unknown or over {MOST_ERROR:.0%}",
    "too few other cells are fit to make a map",
)


def with_faults(reasons: np.ndarray | int, faults: dict[CellReason, np.ndarray]) -> np.ndarray:
    """Cells that have no reason yet get that of the first mask that is true."""
    first = np.select(list(faults.values()), [int(code) for code in faults])
    return np.where(reasons == CellReason.FIT, first, reasons).astype(np.uint8)


def too_few_cells(reasons: np.ndarray) -> bool:
    inside = np.sum(reasons != CellReason.OUTSIDE)
    return bool(
        np.sum(reasons == CellReason.FIT) < max(FEWEST_CELLS, LEAST_SHARE_OF_CELLS * inside)
    )


def beyond_paths(velocity_m_s: np.ndarray, path_velocities_m_s: np.ndarray) -> np.ndarray:
    slowest, fastest = path_velocities_m_s.min(), path_velocities_m_s.max()
    return (velocity_m_s < slowest / BEYOND_PATHS) | (velocity_m_s > fastest * BEYOND_PATHS)
