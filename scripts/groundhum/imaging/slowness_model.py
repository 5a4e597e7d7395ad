"""What neighbouring paths say of a path's velocity: a coarse model of slowness by frequency.

An anomaly is the logarithm of a path's slowness over the mean curve's. It is taken as the mean,
along the straight path, of a random field with an exponential covariance (a Gaussian process).
"""

from dataclasses import dataclass

import numpy as np

from groundhum.imaging.regression import robust_fit

MOST_NODES = 170
# The field's correlation length, as a share of the array's longer side.
CORRELATION_SHARE = 0.3
POINTS_ON_PATH = 24
FEWEST_PATHS = 12
# No path is expected nearer than this to the model, whose rays are straight and cells coarse.
LEAST_MISFIT = 0.005


@dataclass(frozen=True)
class Anomalies:
    """Predicted anomalies and their standard deviations, (paths, frequencies). NaN if unknown."""

    frequencies: np.ndarray
    mean: np.ndarray
    sigma: np.ndarray

    def at(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The two arrays at other frequencies, carried on unchanged beyond the ends."""
        weights = interpolation_weights(frequencies, self.frequencies)
        return self.mean @ weights, self.sigma @ weights

    def __getitem__(self, paths: np.ndarray) -> "Anomalies":
        return Anomalies(self.frequencies, self.mean[paths], self.sigma[paths])


@dataclass(frozen=True)
class SlownessModel:
    """Anomalies at the nodes of a grid, for the frequencies that had enough paths."""

    x_m: np.ndarray
    y_m: np.ndarray
    frequencies: np.ndarray
    mean: np.ndarray  # (frequencies, nodes)
    covariance: np.ndarray  # (frequencies, nodes, nodes)
    misfit: np.ndarray  # (frequencies,), of a path, beyond what the grid can hold

    def predict(self, ends_m: np.ndarray) -> Anomalies:
        """For paths whose ends are (paths, 2, x and y)."""
        kernels = path_kernels(self.x_m, self.y_m, ends_m)
        variance = np.einsum("fpn,pn->pf", kernels @ self.covariance, kernels)
        sigma = np.sqrt(np.maximum(variance, 0) + self.misfit**2)
        return Anomalies(self.frequencies, kernels @ self.mean.T, sigma)


def fit_slowness(
    ends_m: np.ndarray, frequencies: np.ndarray, anomalies: np.ndarray, errors: np.ndarray
) -> SlownessModel | None:
    """From anomalies (paths, frequencies), NaN where unknown. None where paths are too few."""
    usable = np.isfinite(anomalies + errors) & np.isfinite(ends_m).all(axis=(1, 2))[:, None]
    columns = np.flatnonzero(usable.sum(axis=0) >= FEWEST_PATHS)
    if not len(columns) or not np.ptp(ends_m[usable.any(axis=1)], axis=(0, 1)).any():
        return None
    x_m, y_m = _grid_around(ends_m[usable.any(axis=1)].reshape(-1, 2))
    nodes = (x_m[:, None] + 1j * y_m).ravel()
    length_m = CORRELATION_SHARE * max(np.ptp(x_m), np.ptp(y_m))
    # The field is this matrix times independent coefficients.
    colouring = np.linalg.cholesky(np.exp(-np.abs(nodes[:, None] - nodes) / length_m))
    design, fits = path_kernels(x_m, y_m, ends_m) @ colouring, []
    for column in columns:
        own = usable[:, column]
        floored = np.hypot(errors[own, column], LEAST_MISFIT)
        fit = robust_fit(design[own], anomalies[own, column], floored)
        covariance = colouring @ fit.covariance @ colouring.T
        fits.append((colouring @ fit.mean, covariance, fit.error_factor * np.median(floored)))
    return SlownessModel(x_m, y_m, frequencies[columns], *map(np.array, zip(*fits, strict=True)))


def path_kernels(x_m: np.ndarray, y_m: np.ndarray, ends_m: np.ndarray) -> np.ndarray:
    """Each node's share of each path, (paths, nodes). NaN for a path with an end unplaced."""
    along = ((np.arange(POINTS_ON_PATH) + 0.5) / POINTS_ON_PATH)[:, None]
    points = ends_m[:, None, 0] * (1 - along) + ends_m[:, None, 1] * along
    east, north = (
        np.maximum(1 - np.abs(own.clip(axis[0], axis[-1]) - axis) / (axis[1] - axis[0]), 0)
        for own, axis in ((points[..., :1], x_m), (points[..., 1:], y_m))
    )
    shares = east.transpose(0, 2, 1) @ north / POINTS_ON_PATH
    return shares.reshape(len(ends_m), x_m.size * y_m.size)


def interpolation_weights(wanted: np.ndarray, known: np.ndarray) -> np.ndarray:
    """(known, wanted), to interpolate linearly from one set of frequencies to another."""
    return np.array([np.interp(wanted, known, unit) for unit in np.eye(len(known))])


def _grid_around(points_m: np.ndarray) -> list[np.ndarray]:
    """Square cells, and at least two nodes each way."""
    sides_m = np.ptp(points_m, axis=0)
    cell_m = max(np.sqrt(sides_m.prod() / MOST_NODES), 4 * sides_m.max() / MOST_NODES)
    counts = np.maximum(np.ceil(sides_m / cell_m - 1e-6), 1) + 1
    middles = points_m.min(axis=0) + sides_m / 2
    return [m + cell_m * (np.arange(n) - (n - 1) / 2) for m, n in zip(middles, counts, strict=True)]
