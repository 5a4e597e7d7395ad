"""Velocity maps from travel times along straight rays.

The slowness is its mean plus a smooth random field, built of cosines whose variance falls with
their wavenumber. One eigendecomposition then gives the map, its errors and its cross-validation
score for every strength of that field, and the data choose the strength.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, ndimage, sparse

from groundhum.imaging.map_grid import MapGrid

SAMPLES_PER_CELL = 3
SAMPLES_AT_ONCE = 2**20
MOST_MODES = 2500
# The field's correlation length, as a share of the map's longer side.
CORRELATION_LENGTH = 0.05
# No time is trusted to better than this share, since waves are not rays.
MODEL_ERROR = 0.002
OUTLIER_SIGMAS = 4.0
# Plain cross-validation follows the noise too often. Each degree of freedom counts this much.
FREEDOM_COST = 1.4
# A cell and its neighbours need this many rays, which must not be more parallel than this.
FEWEST_RAYS, MOST_PARALLEL = 4, 0.85
CHECKER_SHARE = 0.05


@dataclass(frozen=True)
class RayMap:
    """Arrays by cell. `constrained` says where enough rays cross; the values are not masked."""

    velocity_m_s: np.ndarray
    error_m_s: np.ndarray
    paths: np.ndarray
    constrained: np.ndarray
    checker: np.ndarray  # what comes back of the pattern, in percent
    outliers: int
    misfit_before: float  # rms, as a share of the travel time
    misfit: float
    freedom: float  # how many numbers the data determine


def ray_lengths(
    grid: MapGrid, a: np.ndarray, b: np.ndarray, distances_m: np.ndarray
) -> sparse.csr_array:
    """(paths, cells), in m. Each row adds up to its path's distance."""
    start, travel = (a - [grid.x[0], grid.y[0]]) / grid.cell_m + 0.5, (b - a) / grid.cell_m
    counts = np.ceil(SAMPLES_PER_CELL * np.linalg.norm(travel, axis=1)).astype(int) + 1
    parts, cells = [], len(grid.x) * len(grid.y)
    for rows in np.array_split(np.arange(len(a)), 1 + counts.sum() // SAMPLES_AT_ONCE):
        own, firsts = counts[rows], np.cumsum(counts[rows]) - counts[rows]
        share = (np.arange(own.sum()) - np.repeat(firsts - 0.5, own)) / np.repeat(own, own)
        column, row = (
            (np.repeat(start[rows, i], own) + share * np.repeat(travel[rows, i], own)).astype(
                np.int32
            )
            for i in (0, 1)
        )
        cell = row * len(grid.x) + column
        enters = np.r_[True, cell[1:] != cell[:-1]]
        enters[firsts] = True
        entries = np.flatnonzero(enters)
        pointers = np.searchsorted(entries, np.r_[firsts, len(cell)]).astype(np.int32)
        lengths = np.diff(entries, append=len(cell)) * np.repeat(
            distances_m[rows] / own, np.diff(pointers)
        )
        parts.append(sparse.csr_array((lengths, cell[entries], pointers), (len(rows), cells)))
    return sparse.vstack(parts, format="csr")


def invert_rays(
    grid: MapGrid,
    ends: tuple[np.ndarray, np.ndarray],
    distances_m: np.ndarray,
    velocities_m_s: np.ndarray,
    errors_m_s: np.ndarray,
    checker: np.ndarray,
) -> RayMap:
    """From each path's mean velocity. `checker`, by cell from -1 to 1, is recovered alongside."""
    rays, mean = ray_lengths(grid, *ends, distances_m), float(np.median(1 / velocities_m_s))
    shares = np.nan_to_num(errors_m_s / velocities_m_s, nan=np.inf)
    usual = np.median(shares[np.isfinite(shares)]) if np.isfinite(shares).any() else 0
    # A path that claims to be far better than the rest gets no more say for it.
    doubts = np.sqrt(
        np.where(np.isfinite(shares), shares, usual) ** 2 + usual**2 / 4 + MODEL_ERROR**2
    )
    rays.data /= np.repeat(distances_m * doubts, np.diff(rays.indptr))
    anomalies = (1 / (velocities_m_s * mean) - 1) / doubts
    modes, kept = _modes(grid), np.ones(len(anomalies), bool)
    normal = _normal_matrix(rays, modes)
    solution = _Solver(normal, modes).solve(rays, anomalies)
    # Gross outliers drag the first map, so that lesser ones show only in the second.
    for _ in range(2):
        left = anomalies - rays @ solution.field
        wild = kept & (
            np.abs(left) > OUTLIER_SIGMAS * max(1.48 * np.median(np.abs(left[kept])), 0.3)
        )
        if wild.sum() <= 0.001 * len(wild):
            break
        kept &= ~wild
        normal -= _normal_matrix(rays[wild], modes)
        solution = _Solver(normal, modes).solve(rays, anomalies, kept)
    left = (anomalies - rays @ solution.field)[kept]
    noise = np.random.default_rng(0).normal(0, left.std(), len(kept))
    recovered = solution.solver.solve(rays, noise - rays @ (CHECKER_SHARE * checker), kept).field
    velocity = 1 / (mean * np.maximum(1 + solution.field, 0.05))
    paths, constrained = _coverage(grid, rays, ends, kept)
    before, after = (
        float(np.sqrt(np.mean((v * doubts[kept]) ** 2))) for v in (anomalies[kept], left)
    )
    maps = velocity, velocity**2 * mean * solution.errors(), paths, constrained, -100 * recovered
    return RayMap(*maps, int(np.sum(~kept)), before, after, solution.freedom)


def _modes(grid: MapGrid) -> np.ndarray:
    """(cells, modes): cosines, each as large as it is expected to be against the others."""
    sides = grid.shape
    waves = [np.pi * np.arange(n) / n for n in sides]
    scale = CORRELATION_LENGTH * max(sides)
    size = 1 / (1 + scale**2 * (waves[0][:, None] ** 2 + waves[1] ** 2))
    # The mean is all but free.
    size[0, 0] = 30
    north, east = np.unravel_index(np.argsort(-size, axis=None)[:MOST_MODES], sides)
    cosines = [np.cos(np.outer(np.arange(n) + 0.5, k)) for n, k in zip(sides, waves, strict=True)]
    modes = cosines[0][:, None, north] * (cosines[1][:, east] * size[north, east])
    return modes.reshape(-1, len(north))


def _normal_matrix(rays: sparse.csr_array, modes: np.ndarray) -> np.ndarray:
    if rays.shape[0] < 2 * len(modes):
        seen = rays @ modes
        return seen.T @ seen
    return modes.T @ ((rays.T.tocsr() @ rays).toarray() @ modes)


class _Solver:
    def __init__(self, normal: np.ndarray, modes: np.ndarray) -> None:
        values, self.vectors = linalg.eigh(normal, driver="evd")
        self.values, self.modes = np.maximum(values, 0), modes

    def solve(
        self, rays: sparse.csr_array, data: np.ndarray, kept: np.ndarray | bool = True
    ) -> "_Solution":
        """With the damping that generalised cross-validation likes best."""
        count, data = np.sum(kept & np.isfinite(data)), data * kept
        seen = self.vectors.T @ (self.modes.T @ (rays.T @ data))
        # The largest eigenvalue is the mean's.
        dampings = self.values[-2] * np.geomspace(1e-9, 1e2, 111)
        gains = 1 / (self.values + dampings[:, None])
        left = np.maximum(data @ data - (gains * (2 - self.values * gains)) @ seen**2, 1e-12)
        freedom = gains @ self.values
        spare = count - FREEDOM_COST * freedom
        best = np.where(spare > 0.1 * count, left / np.maximum(spare, 1e-9) ** 2, np.inf)[
            ::-1
        ].argmin()
        best = len(dampings) - 1 - best
        field = self.modes @ (self.vectors @ (gains[best] * seen))
        variance = left[best] / max(count - freedom[best], 1)
        return _Solution(self, field, variance * gains[best], float(freedom[best]))


@dataclass(frozen=True)
class _Solution:
    solver: _Solver
    field: np.ndarray
    variances: np.ndarray
    freedom: float

    def errors(self) -> np.ndarray:
        """The field's posterior standard deviation."""
        solver = self.solver
        spread = (solver.vectors * np.sqrt(self.variances)).astype(np.float32)
        return np.linalg.norm(solver.modes.astype(np.float32) @ spread, axis=1)


def _coverage(
    grid: MapGrid, rays: sparse.csr_array, ends: tuple[np.ndarray, np.ndarray], kept: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The paths through each cell, and whether enough of them cross near it."""
    crossing = sparse.csr_array(
        (np.ones(rays.nnz, np.float32), rays.indices, rays.indptr), rays.shape
    )
    doubled = 2 * np.arctan2(*(ends[1] - ends[0]).T)
    sums = crossing.T @ (
        np.column_stack([1 + 0 * doubled, np.cos(doubled), np.sin(doubled)]) * kept[:, None]
    )
    near = ndimage.uniform_filter(sums.reshape(*grid.shape, 3), (3, 3, 1), mode="constant")
    count, cosine, sine = 3 * near.reshape(-1, 3).T
    crossed = (count >= FEWEST_RAYS) & (np.hypot(cosine, sine) <= MOST_PARALLEL * count)
    return np.rint(sums[:, 0]), crossed
