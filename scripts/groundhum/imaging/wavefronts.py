"""Eikonal and Helmholtz maps, from the wave that each master sends over a dense array.

For a wave A exp(i phi), the eikonal wavenumber is |grad phi|. The Helmholtz equation gives
k^2 = |grad phi|^2 - lap(A) / A, and the attenuation -(2 grad(phi).grad(A) / A + lap(phi)) / (2k).
The circular wave of uniform ground is differentiated exactly. Only the departure from it is
fitted, by a quadratic around each cell.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

# The fit's Gaussian weight has this width, in station spacings.
WIDTH = 0.7
# A cell needs this share of the weight that a full array would give it.
LEAST_WEIGHT = 0.55
# Its stations must spread by this many widths in every direction. A full array spreads by one.
LEAST_SPREAD = 0.3
FEWEST_MASTERS = 3
MASTERS_AT_ONCE = 16
OUTLIER_SIGMAS = 3.5
_POWERS = [(0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1)]


@dataclass(frozen=True)
class Averaged:
    """A mean over masters, the error from their scatter, and their number. Arrays by cell."""

    mean: np.ndarray
    error: np.ndarray
    masters: np.ndarray


@dataclass(frozen=True)
class Wavefronts:
    eikonal: Averaged  # slowness, in s/m
    helmholtz: Averaged
    attenuation: Averaged  # of amplitude, per m


class SurfaceFit:
    """Local quadratics at `nodes`, through values at `stations`. Both are (n, 2), in m."""

    def __init__(self, nodes: np.ndarray, stations: np.ndarray, spacing_m: float) -> None:
        self.nodes, self.stations, self._width_m = nodes, stations, WIDTH * spacing_m
        near = KDTree(nodes).sparse_distance_matrix(
            KDTree(stations), 3.5 * self._width_m, output_type="ndarray"
        )
        east, north = ((stations[near["j"]] - nodes[near["i"]]) / self._width_m).T
        weights = np.exp(-(east**2 + north**2) / 2) / (2 * np.pi * WIDTH**2)
        shape = len(nodes), len(stations)
        self._moments = {
            (i, j): sparse.csr_array((weights * east**i * north**j, (near["i"], near["j"])), shape)
            for i in range(5)
            for j in range(5 - i)
        }

    def derivatives(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradient (2, nodes, masters) and Laplacian of values (stations, masters) with NaN."""
        known = np.isfinite(values).astype(float)
        sums = {powers: moment @ known for powers, moment in self._moments.items()}
        normal = np.array([[sums[i + k, j + m] for k, m in _POWERS] for i, j in _POWERS])
        normal = np.moveaxis(normal, (0, 1), (2, 3)) + np.diag([1e-9, 1e-4, 1e-4, 2e-3, 2e-3, 2e-3])
        right = np.stack([self._moments[powers] @ np.nan_to_num(values) for powers in _POWERS], -1)
        terms = np.moveaxis(np.linalg.solve(normal, right[..., None])[..., 0], 2, 0)
        # Stations on one side only would have the fit extrapolate.
        lopsided = np.hypot(sums[1, 0], sums[0, 1]) > 0.7 * sums[0, 0]
        # Those in a line do not give the gradient across it.
        in_line = _narrowest_variance(sums) < LEAST_SPREAD**2
        terms[:, (sums[0, 0] < LEAST_WEIGHT) | lopsided | in_line] = np.nan
        return terms[1:3] / self._width_m, 2 * (terms[3] + terms[4]) / self._width_m**2


def map_wavefronts(
    fit: SurfaceFit,
    masters: np.ndarray,
    velocities_m_s: np.ndarray,
    amplitudes: np.ndarray,
    frequency: float,
) -> Wavefronts:
    """`masters` index the stations. The other arrays are (stations, masters), with NaN for none.

    A velocity is the phase velocity from the master, and an amplitude that of its outgoing wave.
    """
    angular, mean = 2 * np.pi * frequency, np.nanmedian(1 / velocities_m_s)
    ranges_m = np.linalg.norm(fit.stations[:, None] - fit.stations[masters], axis=2)
    phases = angular * ranges_m * (1 / velocities_m_s - mean)
    with np.errstate(divide="ignore"):
        logs = _without_site_gains(np.log(amplitudes * np.sqrt(ranges_m)), ranges_m)
    parts = []
    for own in np.array_split(np.arange(len(masters)), -(-len(masters) // MASTERS_AT_ONCE)):
        away = (fit.nodes[:, None] - fit.stations[masters[own]]).transpose(2, 0, 1)
        radius_m = np.maximum(np.hypot(*away), 1e-6)
        (slope, bend), (growth, swell) = (fit.derivatives(v[:, own]) for v in (phases, logs))
        slope, bend = slope + angular * mean * away / radius_m, bend + angular * mean / radius_m
        growth = growth - away / (2 * radius_m**2)
        # The velocities are already free of the circular wave's own lap(A) / A.
        focusing = swell + np.sum(growth**2, axis=0) - 1 / (4 * radius_m**2)
        squared = np.sum(slope**2, axis=0)
        k = np.sqrt(np.where(squared > focusing, squared - focusing, np.nan))
        attenuation = -(2 * np.sum(slope * growth, axis=0) + bend) / (2 * k)
        parts.append([np.sqrt(squared) / angular, k / angular, attenuation])
    return Wavefronts(*map(_average, np.concatenate(parts, axis=2)))


def spreading_exponent(amplitudes: np.ndarray, distances_m: np.ndarray) -> float:
    """The power of distance that amplitudes go with: -0.5 or less for true surface waves."""
    known = np.isfinite(amplitudes) & (amplitudes > 0)
    if known.sum() < 3 or np.ptp(distances_m[known]) == 0:
        return np.nan
    return float(np.polyfit(np.log(distances_m[known]), np.log(amplitudes[known]), 1)[0])


def _narrowest_variance(sums: dict[tuple[int, int], np.ndarray]) -> np.ndarray:
    """The smaller eigenvalue of the covariance of positions, from their weighted moments."""
    means = {powers: total / np.maximum(sums[0, 0], 1e-12) for powers, total in sums.items()}
    east, north = means[2, 0] - means[1, 0] ** 2, means[0, 2] - means[0, 1] ** 2
    mixed = means[1, 1] - means[1, 0] * means[0, 1]
    return (east + north) / 2 - np.hypot((east - north) / 2, mixed)


def _without_site_gains(logs: np.ndarray, ranges_m: np.ndarray) -> np.ndarray:
    """Fit a term for each master, one for each receiver and one for range. Take out the second."""
    known = np.isfinite(logs)
    logs = np.where(known, logs, np.nan)
    if np.median(known.sum(axis=1)) < 5:
        return logs

    def centred(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, gains = np.where(known, values, 0), np.zeros((len(values), 1))
        for _ in range(30):
            values = known * (values - values.sum(axis=0) / np.maximum(known.sum(axis=0), 1))
            step = values.sum(axis=1, keepdims=True) / np.maximum(
                known.sum(axis=1, keepdims=True), 1
            )
            values, gains = known * (values - step), gains + step
        return values, gains

    (left, gains), (ranges, range_gains) = centred(logs), centred(ranges_m)
    return logs - (gains - np.sum(left * ranges) / np.sum(ranges**2) * range_gains)


def _average(values: np.ndarray) -> Averaged:
    """Over the masters of (cells, masters), without NaN and outliers."""
    masked = np.ma.masked_invalid(values)
    away = np.abs(masked - np.ma.median(masked, axis=1, keepdims=True))
    kept = np.ma.masked_where(
        away > OUTLIER_SIGMAS * 1.48 * np.ma.median(away, axis=1, keepdims=True), masked
    )
    count = kept.count(axis=1)
    # Each pair serves two masters.
    independent = np.where(count >= FEWEST_MASTERS, (count - 1) / 2, np.nan)
    error = kept.std(axis=1).filled(np.nan) / np.sqrt(independent)
    return Averaged(kept.mean(axis=1).filled(np.nan), error, count)
