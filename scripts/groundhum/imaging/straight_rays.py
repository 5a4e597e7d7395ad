"""Velocity maps from travel times along straight rays.

The slowness is its mean plus a smooth random field, found by regularised least squares. The data
choose the damping, by generalised cross-validation.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from groundhum.imaging.cell_reasons import CellReason
from groundhum.imaging.map_errors import (
    FITTING_SHARE,
    SIGMA_PER_MAD,
    bending_gains,
    local_rms,
    roughness,
    shared_error,
    unseen_detail,
)
from groundhum.imaging.map_grid import MapGrid
from groundhum.imaging.ray_coverage import coverage
from groundhum.imaging.smooth_inverse import SmoothInverse, Solution, cosine_modes, normal_matrix

SAMPLES_PER_CELL = 3
SAMPLES_AT_ONCE = 2**20
# No time is trusted to better than this share, since waves are not rays.
MODEL_ERROR = 0.002
OUTLIER_SIGMAS = 4.0
# A cell's slowness is kept over this share of the mean, so that its velocity stays finite.
LEAST_SLOWNESS = 0.05
CHECKER_SHARE = 0.05


@dataclass(frozen=True)
class RayMap:
    """Arrays by cell. `reasons` say where too few rays cross; the values are not masked."""

    velocity_m_s: np.ndarray
    error_m_s: np.ndarray
    paths: np.ndarray
    reasons: np.ndarray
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
    xy: np.ndarray,
    pairs: tuple[np.ndarray, np.ndarray],
    distances_m: np.ndarray,
    velocities_m_s: np.ndarray,
    errors_m_s: np.ndarray,
    checker: np.ndarray,
) -> RayMap:
    """From each path's mean velocity. `pairs` index the stations at `xy`, (n, 2) in m.

    `checker`, by cell from -1 to 1, is recovered alongside.
    """
    ends = xy[pairs[0]], xy[pairs[1]]
    mean_slowness = float(np.median(1 / velocities_m_s))
    stated = errors_m_s / velocities_m_s
    usual = np.median(stated[np.isfinite(stated)]) if np.isfinite(stated).any() else 0
    stated = np.where(np.isfinite(stated), stated, usual)
    # A path that claims to be far better than the rest gets no more say for it.
    sigmas = np.sqrt(stated**2 + usual**2 / 4 + MODEL_ERROR**2)
    kernel = ray_lengths(grid, *ends, distances_m)
    kernel.data /= np.repeat(distances_m * sigmas, np.diff(kernel.indptr))
    relative_times = 1 / (velocities_m_s * mean_slowness)
    anomalies = (relative_times - 1) / sigmas

    inverse, solution, kept = _without_outliers(kernel, anomalies, cosine_modes(grid.shape))
    residuals = (anomalies - kernel @ solution.field)[kept]
    slowness = np.maximum(1 + solution.field, LEAST_SLOWNESS)
    paths, reasons = coverage(grid, kernel, xy, pairs, kept)

    crossed = reasons == CellReason.FIT
    cells_per_parameter = np.count_nonzero(paths) / max(solution.effective_parameters, 1)
    resolution_cells = max(1, np.sqrt(cells_per_parameter) / 2)
    fitting_error = inverse.errors(solution, float(np.mean((stated / sigmas) ** 2))) / slowness
    time_saved = relative_times * bending_gains(grid, slowness, ends)
    bending_bias = inverse.solve(time_saved / sigmas, solution.damping).field / slowness
    relative_error = np.sqrt(
        (FITTING_SHARE * fitting_error * roughness(grid, slowness, crossed, resolution_cells)) ** 2
        + local_rms(grid, bending_bias, crossed, resolution_cells) ** 2
        + unseen_detail(grid, slowness, crossed, resolution_cells) ** 2
        + shared_error(stated, residuals * sigmas[kept]) ** 2
    )

    noise = np.random.default_rng(0).normal(0, residuals.std(), len(kept))
    recovered = inverse.solve(noise - kernel @ (CHECKER_SHARE * checker)).field
    velocity_m_s = 1 / (mean_slowness * slowness)
    return RayMap(
        velocity_m_s=velocity_m_s,
        error_m_s=velocity_m_s * relative_error,
        paths=paths,
        reasons=reasons,
        checker=-100 * recovered,
        outliers=int(np.sum(~kept)),
        misfit_before=float(np.sqrt(np.mean((anomalies * sigmas)[kept] ** 2))),
        misfit=float(np.sqrt(np.mean((residuals * sigmas[kept]) ** 2))),
        freedom=solution.effective_parameters,
    )


def _without_outliers(
    kernel: sparse.csr_array, anomalies: np.ndarray, modes: np.ndarray
) -> tuple[SmoothInverse, Solution, np.ndarray]:
    """The inverse and the solution for the paths that are kept, and which those are."""
    kept, normal = np.ones(len(anomalies), bool), normal_matrix(kernel, modes)
    inverse = SmoothInverse(kernel, kept, modes, normal)
    solution = inverse.solve(anomalies)
    # Gross outliers drag the first map, so that lesser ones show only in the second.
    for _ in range(2):
        residuals = np.abs(anomalies - kernel @ solution.field)
        scatter = max(SIGMA_PER_MAD * np.median(residuals[kept]), 0.3)
        outliers = kept & (residuals > OUTLIER_SIGMAS * scatter)
        if outliers.mean() <= 0.001:
            break
        kept &= ~outliers
        normal -= normal_matrix(kernel[outliers], modes)
        inverse = SmoothInverse(kernel, kept, modes, normal)
        solution = inverse.solve(anomalies)
    return inverse, solution, kept
