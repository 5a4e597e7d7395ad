"""How the noise is spread over back-azimuth, from a long mean of the cross-spectral matrix.

A beam is that spread blurred by the array's response. Here the matrix itself is fitted, as a ring
of plane waves at one velocity whose powers are not negative.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.special import j0

from groundhum.imaging.branch import slowness_grid

BACK_AZIMUTHS = np.arange(0.0, 360.0, 5.0)
MOST_PAIRS = 1500
# The weight of the bends of the spread, against that of all pairs.
STIFFNESS = 0.5
_FINE = np.radians(np.arange(0.0, 360.0, 1.0))


@dataclass(frozen=True)
class Spread:
    """`power` is at BACK_AZIMUTHS, with a mean of one. `fit` is the share of energy explained."""

    power: np.ndarray
    velocity_m_s: float
    fit: float


def noise_spread(
    matrix: np.ndarray, xy: np.ndarray, frequency: float, velocity_range: tuple[float, float]
) -> Spread:
    """From a coherency matrix as in `beams`, of three or more stations at (n, 2), in m."""
    a, b = np.triu_indices(len(xy), 1)
    # The nearest pairs are the least disturbed by uneven ground.
    nearest = np.argsort(np.linalg.norm(xy[a] - xy[b], axis=1))[:MOST_PAIRS]
    values, vectors = matrix[a, b][nearest], (xy[a] - xy[b])[nearest]
    distances_m, angular = np.linalg.norm(vectors, axis=1), 2 * np.pi * frequency
    slowness = slowness_grid(velocity_range, distances_m.max() * frequency / velocity_range[0] / 4)
    rings = j0(angular * np.outer(slowness, distances_m))
    rough = slowness[(rings @ values.real / np.linalg.norm(rings, axis=1)).argmax()]
    step = min(0.04, 0.5 / (angular * rough * np.median(distances_m)))
    best = max(
        (_fit(values, vectors, angular, rough * (1 + step * n)) for n in range(-2, 3)),
        key=lambda spread: spread.fit,
    )
    finer = (
        _fit(values, vectors, angular, (1 + step * n / 3) / best.velocity_m_s) for n in (-1, 1)
    )
    return max([best, *finer], key=lambda spread: spread.fit)


def _fit(values: np.ndarray, vectors: np.ndarray, angular: float, slowness: float) -> Spread:
    phases = angular * slowness * vectors @ np.array([np.sin(_FINE), np.cos(_FINE)])
    width = np.radians(BACK_AZIMUTHS[1]) * 0.6
    bumps = np.exp((np.cos(_FINE[:, None] - np.radians(BACK_AZIMUTHS)) - 1) / width**2)
    phases = phases.astype(np.float32)
    design = np.vstack([np.cos(phases), np.sin(phases)]) @ (bumps / bumps.sum(axis=0))
    target, identity = np.r_[values.real, values.imag], np.eye(len(BACK_AZIMUTHS))
    bends = (np.roll(identity, 1, 0) + np.roll(identity, -1, 0) - 2 * identity) * np.sqrt(
        STIFFNESS * np.sum(design**2) / len(identity)
    )
    power = nnls(np.vstack([design, bends]), np.r_[target, np.zeros(len(identity))])[0]
    fit = 1 - np.sum((design @ power - target) ** 2) / np.sum(target**2)
    return Spread(power / (power.mean() or np.nan), 1 / slowness, float(fit))
