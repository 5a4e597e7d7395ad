"""The systematic errors of velocity maps, which more paths or masters do not average away.

Arrays are by cell unless they are said to be by path. `slowness` may be in any unit.
"""

import numpy as np
from scipy import ndimage

from groundhum.imaging.map_grid import MapGrid

# At least this much of a pick's usual error is taken to be common to all picks of a frequency.
LEAST_SHARED = 1 / 3
# No ground is flat, isotropic and free of scattering to better than this, whatever picks claim.
LEAST_ERROR = 0.0005
# These two were set on simulated grounds, from rays and from the wave equation. The random field
# of the inversion is rougher than most, so its errors are scaled down; where a map itself shows
# rough ground, the unseen detail makes up for that.
FITTING_SHARE, UNSEEN_DETAIL = 0.68, 0.13
# In radians a cell: structure four cells long. Finer than that, a map shows mostly its noise.
SHARPEST = 1.6
# Where a map is flat, it keeps this share of the variance that it has on average.
FLAT_VARIANCE = 0.15
# A normal distribution's standard deviation over its median absolute deviation.
SIGMA_PER_MAD = 1.48
RAY_SAMPLES, RAY_HARMONICS, RAYS_AT_ONCE = 16, 4, 2**15


def local_rms(grid: MapGrid, values: np.ndarray, known: np.ndarray, width: float) -> np.ndarray:
    """Over the `known` cells around each, with Gaussian weights `width` cells wide."""
    squares, weights = (
        ndimage.gaussian_filter(np.reshape(layer, grid.shape), width, mode="constant").ravel()
        for layer in (np.where(known, values**2, 0.0), known.astype(float))
    )
    return np.sqrt(squares / np.maximum(weights, 1e-12))


def roughness(grid: MapGrid, slowness: np.ndarray, known: np.ndarray, width: float) -> np.ndarray:
    """The map's local slope over that of all `known` cells, by which their errors are scaled.

    Least squares take the ground to be equally rough everywhere. What smoothing loses is in truth
    greatest where the velocity changes fastest, as at a basin's edge.
    """
    slope = _slope(grid, slowness)
    if not slope[known].any():
        return np.ones(len(slope))
    variance = local_rms(grid, slope, known, width) ** 2 / np.mean(slope[known] ** 2)
    # Outside the known cells, the map says nothing of the ground's roughness.
    variance = np.where(known, variance, np.maximum(variance, 1))
    return np.sqrt(FLAT_VARIANCE + (1 - FLAT_VARIANCE) * variance)


def unseen_detail(
    grid: MapGrid, slowness: np.ndarray, known: np.ndarray, width: float
) -> np.ndarray:
    """The error, as a share, from ground that changes within a cell or a wavelength.

    Neither the cells nor the waves see that. A map's curvature over its slope is the wavenumber
    of its structure, and the nearer that is to the cells' limit, the more lies beyond it.
    """
    curvature = ndimage.laplace(np.log(slowness).reshape(grid.shape), mode="nearest").ravel()
    curvature, slope = (
        local_rms(grid, v, known, width) for v in (curvature, _slope(grid, slowness))
    )
    wavenumber = np.minimum(curvature / np.maximum(slope, 1e-12), SHARPEST)
    return UNSEEN_DETAIL * curvature * wavenumber**2


def shared_error(stated: np.ndarray, residuals: np.ndarray) -> float:
    """The error that all paths have in common, from their own errors and residuals, all as shares.

    A bias of the filters, say, moves the whole map and leaves no residual. It is the part of the
    stated errors that the paths' scatter does not account for.
    """
    usual, scatter = np.median(stated), SIGMA_PER_MAD * np.median(np.abs(residuals))
    return float(np.sqrt(max(usual**2 - scatter**2, (LEAST_SHARED * usual) ** 2, LEAST_ERROR**2)))


def bending_gains(
    grid: MapGrid, slowness: np.ndarray, ends: tuple[np.ndarray, np.ndarray]
) -> np.ndarray:
    """By path, the share of the straight ray's time that the true ray saves by bending.

    This is second-order ray perturbation. A ray of length L is pushed aside by the gradient of
    ln(slowness) across it. If that gradient times L is a sum of g_n sin(n pi l / L), the time
    saved is the sum of (g_n / (2 n pi))^2.
    """
    north, east = np.gradient(np.log(slowness).reshape(grid.shape))
    along = (np.arange(RAY_SAMPLES) + 0.5) / RAY_SAMPLES
    harmonics = np.pi * np.arange(1, RAY_HARMONICS + 1)
    sine_transform = 2 * np.sin(np.outer(along, harmonics)) / RAY_SAMPLES
    starts, stops = ((end - [grid.x[0], grid.y[0]]) / grid.cell_m for end in ends)
    gains = []
    for first in range(0, len(starts), RAYS_AT_ONCE):
        start, stop = (end[first : first + RAYS_AT_ONCE].T[..., None] for end in (starts, stops))
        travel = stop - start
        column, row = start + along * travel
        by_east, by_north = (
            ndimage.map_coordinates(slope, [row, column], order=1, mode="nearest")
            for slope in (east, north)
        )
        across = by_east * travel[1] - by_north * travel[0]
        gains.append(np.sum((across @ sine_transform / (2 * harmonics)) ** 2, axis=1))
    return np.concatenate(gains)


def wavefront_errors(
    velocity_m_s: np.ndarray,
    scatter_m_s: np.ndarray,
    ray_velocity_m_s: np.ndarray,
    ray_error_m_s: np.ndarray,
) -> np.ndarray:
    """The error of an eikonal or Helmholtz map, from that of its mean over masters.

    Every master's wave is smoothed between the same stations, so their scatter cannot show what
    the smoothing loses. Rays cross between the stations and see finer detail. The departure from
    their map is the part of the loss that is known, and that map's own error is the rest.
    """
    # The departure already holds the masters' noise, unless by chance it is less than that.
    departure_m_s = np.maximum(np.abs(velocity_m_s - ray_velocity_m_s), scatter_m_s)
    return np.hypot(departure_m_s, ray_error_m_s)


def _slope(grid: MapGrid, slowness: np.ndarray) -> np.ndarray:
    """Of ln(slowness), per cell."""
    return np.hypot(*np.gradient(np.log(slowness).reshape(grid.shape))).ravel()
