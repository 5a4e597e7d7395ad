"""Where straight rays cross well enough to constrain a map."""

import numpy as np
from scipy import ndimage, sparse

from groundhum.imaging.cell_reasons import CellReason, with_faults
from groundhum.imaging.map_grid import MapGrid

# A cell and its neighbours need this many rays, and this many besides those of any one station. A
# ray that cuts only one of the nine cells counts as a third.
FEWEST_RAYS, FEWEST_OTHER_RAYS = 4, 0.5
# The mean resultant length of the rays' doubled azimuths: 0.85 is a spread of 16 degrees.
MOST_PARALLEL = 0.85
STATIONS_AT_ONCE = 256


def coverage(
    grid: MapGrid,
    rays: sparse.csr_array,
    xy: np.ndarray,
    pairs: tuple[np.ndarray, np.ndarray],
    kept: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """By cell, the `kept` paths through it and its CellReason. `rays` is (paths, cells)."""
    ones = np.ones(rays.nnz, np.float32)
    crossing = sparse.csr_array((ones, rays.indices, rays.indptr), rays.shape)
    doubled = 2 * np.arctan2(*(xy[pairs[1]] - xy[pairs[0]]).T)
    terms = np.column_stack([kept, kept * np.cos(doubled), kept * np.sin(doubled)])
    paths, cosines, sines = (crossing.T @ terms).T

    def near(sums: np.ndarray) -> np.ndarray:
        """(..., cells), over a cell and its eight neighbours. A ray crosses about three."""
        images = sums.reshape(-1, *grid.shape)
        return 3 * ndimage.uniform_filter(images, (1, 3, 3), mode="constant").reshape(sums.shape)

    ends = np.concatenate(pairs).astype(np.int32), np.tile(np.arange(len(kept), dtype=np.int32), 2)
    own_paths = sparse.csr_array((np.tile(kept, 2).astype(np.float32), ends))
    of_one_station = np.zeros(len(paths))
    for first in range(0, own_paths.shape[0], STATIONS_AT_ONCE):
        by_station = (own_paths[first : first + STATIONS_AT_ONCE] @ crossing).toarray()
        of_one_station = np.maximum(of_one_station, near(by_station).max(axis=0))
    count = near(paths)
    faults = {
        CellReason.FEW_RAYS: count < FEWEST_RAYS,
        CellReason.ONE_STATION: count - of_one_station < FEWEST_OTHER_RAYS,
        CellReason.ONE_WAY: np.hypot(near(cosines), near(sines)) > MOST_PARALLEL * count,
    }
    return np.rint(paths), with_faults(CellReason.FIT, faults)


def from_two_masters(pairs: tuple[np.ndarray, np.ndarray]) -> bool:
    """Whether every path ends at one of two stations. No third then checks where the rays cross."""
    masters = np.argsort(np.bincount(np.concatenate(pairs)))[-2:]
    return bool(np.isin(pairs, masters).any(axis=0).all())
