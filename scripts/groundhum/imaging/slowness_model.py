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
FEWEST_PATHS, FEWEST_WITH_PRIOR = 12, 4
# No path is expected nearer than this to the model, whose rays are straight and cells coarse.
LEAST_MISFIT = 0.005
# Phase slowness departs from the mean by about this share of what group slowness does: by all of it
# where a body fills the depths that the wave samples, and by half where it is shallower.
PHASE_PER_GROUP = 0.8
# How well that is known: as a share of the group anomaly, and at best.
ANOMALY_SPREAD, LEAST_SPREAD = 0.35, 0.015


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


@dataclass(frozen=True)
class SlownessModel:
    """Anomalies at the nodes of a grid, for the frequencies that had enough paths."""

    x_m: np.ndarray
    y_m: np.ndarray
    frequencies: np.ndarray
    mean: np.ndarray  # (frequencies, nodes)
    covariance: np.ndarray  # (frequencies, nodes, nodes)
    misfit: np.ndarray  # (frequencies,), of a path, beyond what the grid can hold
    # (frequencies,): in a model of phase, the share of a path's departure from the group model that
    # its phase has too. It is near one where rays bend, and near zero where group times are rough.
    carried: np.ndarray

    def predict(self, ends_m: np.ndarray) -> Anomalies:
        """For paths whose ends are (paths, 2, x and y)."""
        kernels = path_kernels(self.x_m, self.y_m, ends_m)
        variance = np.einsum("fpn,pn->pf", kernels @ self.covariance, kernels)
        sigma = np.sqrt(np.maximum(variance, 0) + self.misfit**2)
        return Anomalies(self.frequencies, kernels @ self.mean.T, sigma)

    def with_departures(self, predicted: Anomalies, departures: np.ndarray) -> Anomalies:
        """A phase model's prediction for paths with these departures from the group model."""
        own = self.carried * departures
        sigma = np.hypot(predicted.sigma, ANOMALY_SPREAD * own)
        return Anomalies(self.frequencies, predicted.mean + own, sigma)


def fit_slowness(
    ends_m: np.ndarray,
    frequencies: np.ndarray,
    anomalies: np.ndarray,
    errors: np.ndarray,
    group: SlownessModel | None = None,
    departures: np.ndarray | None = None,
) -> SlownessModel | None:
    """From anomalies (paths, frequencies), NaN where unknown. None where paths are too few.

    A model of phase slowness starts from that of `group` slowness. The paths whose cycles are
    settled first miss the strong anomalies, and would by themselves show uniform ground.
    `departures` are the paths' own group anomalies less those of that model.
    """
    usable = np.isfinite(anomalies + errors) & np.isfinite(ends_m).all(axis=(1, 2))[:, None]
    columns = np.flatnonzero(usable.sum(axis=0) >= (FEWEST_WITH_PRIOR if group else FEWEST_PATHS))
    if not len(columns) or not np.ptp(ends_m[usable.any(axis=1)], axis=(0, 1)).any():
        return None
    x_m, y_m = (group.x_m, group.y_m) if group else _grid_around(ends_m[usable.any(axis=1)])
    nodes = (x_m[:, None] + 1j * y_m).ravel()
    length_m = CORRELATION_SHARE * max(np.ptp(x_m), np.ptp(y_m))
    # A field with this correlation is the Cholesky factor times independent coefficients.
    cholesky = np.linalg.cholesky(np.exp(-np.abs(nodes[:, None] - nodes) / length_m))
    kernels, fits = path_kernels(x_m, y_m, ends_m), []
    for column in columns:
        own, start, spread = usable[:, column], np.zeros(len(nodes)), np.ones(len(nodes))
        if group:
            start, spread = _phase_prior(group, frequencies[column])
        basis, floored = spread[:, None] * cholesky, np.hypot(errors[own, column], LEAST_MISFIT)
        departure = np.zeros(own.sum()) if departures is None else departures[own, column]
        residuals = anomalies[own, column] - kernels[own] @ start - PHASE_PER_GROUP * departure
        design = np.column_stack([kernels[own] @ basis, ANOMALY_SPREAD * departure])
        fit = robust_fit(design, residuals, floored, least_prior=1 if group else 0)
        field, covariance = basis @ fit.mean[:-1], basis @ fit.covariance[:-1, :-1] @ basis.T
        carried = np.clip(PHASE_PER_GROUP + ANOMALY_SPREAD * fit.mean[-1], 0, 1)
        misfit = fit.error_factor * np.median(floored)
        fits.append((start + field, covariance, misfit, carried))
    return SlownessModel(x_m, y_m, frequencies[columns], *map(np.array, zip(*fits, strict=True)))


def _phase_prior(group: SlownessModel, frequency: float) -> tuple[np.ndarray, np.ndarray]:
    """The phase anomaly at each node that the group anomalies suggest, and its spread."""
    anomaly = interpolation_weights(np.array([frequency]), group.frequencies)[:, 0] @ group.mean
    variance = ANOMALY_SPREAD**2 * (anomaly**2 + np.mean(anomaly**2) / 4) + LEAST_SPREAD**2
    return PHASE_PER_GROUP * anomaly, np.sqrt(variance)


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


def _grid_around(ends_m: np.ndarray) -> list[np.ndarray]:
    """Square cells, and at least two nodes each way."""
    points_m = ends_m.reshape(-1, 2)
    sides_m = np.ptp(points_m, axis=0)
    cell_m = max(np.sqrt(sides_m.prod() / MOST_NODES), 4 * sides_m.max() / MOST_NODES)
    counts = np.maximum(np.ceil(sides_m / cell_m - 1e-6), 1) + 1
    middles = points_m.min(axis=0) + sides_m / 2
    return [m + cell_m * (np.arange(n) - (n - 1) / 2) for m, n in zip(middles, counts, strict=True)]
