"""Damped least squares that finds its own damping, and is not led by outliers.

The coefficients have a Gaussian prior. Its size, and a factor on the data's stated errors, are
those that make the data likeliest (the evidence, or marginal likelihood).
"""

from dataclasses import dataclass

import numpy as np

# A damping is the square of the errors' factor over the prior's standard deviation.
DAMPINGS = np.geomspace(0.1, 1e6, 36)
# Residuals are weighted as in Student's t with this many degrees of freedom.
DEGREES_OF_FREEDOM = 4.0
REWEIGHTINGS = 2


@dataclass(frozen=True)
class Posterior:
    """The coefficients' mean and covariance, and the factor by which the data's errors grew."""

    mean: np.ndarray
    covariance: np.ndarray
    error_factor: float


def robust_fit(
    design: np.ndarray, data: np.ndarray, errors: np.ndarray, least_prior: float = 0.0
) -> Posterior:
    """Fit data = design @ coefficients, (data, coefficients), with errors of at least these.

    The prior's standard deviation is at least `least_prior`.
    """
    weights = np.ones(len(data))
    for _ in range(REWEIGHTINGS):
        misses = _likeliest_fit(design, data, errors / np.sqrt(weights), least_prior)[1]
        misses /= np.sqrt(weights)
        weights = np.minimum((DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + misses**2), 1)
    return _likeliest_fit(design, data, errors / np.sqrt(weights), least_prior)[0]


def _likeliest_fit(
    design: np.ndarray, data: np.ndarray, errors: np.ndarray, least_prior: float
) -> tuple[Posterior, np.ndarray]:
    """Also gives each datum's miss, in standard deviations, by a fit that leaves it out."""
    design, data = design / errors[:, None], data / errors
    eigenvalues, eigenvectors = np.linalg.eigh(design.T @ design)
    eigenvalues, rotated = np.maximum(eigenvalues, 0), design @ eigenvectors
    projections = data @ rotated

    dampings = DAMPINGS[:, None]
    misfits = data @ data - (projections**2 / (eigenvalues + dampings)).sum(axis=1)
    squared_factors = np.maximum(misfits / len(data), 1)
    log_determinants = np.log1p(eigenvalues / dampings).sum(axis=1)
    log_determinants += len(data) * np.log(squared_factors)
    allowed = squared_factors / DAMPINGS >= least_prior**2
    best = np.where(allowed, misfits / squared_factors + log_determinants, np.inf).argmin()

    factor, gains = float(np.sqrt(squared_factors[best])), 1 / (eigenvalues + DAMPINGS[best])
    mean = eigenvectors @ (gains * projections)
    covariance = factor**2 * (eigenvectors * gains) @ eigenvectors.T
    leverage = np.minimum(rotated**2 @ gains, 1 - 1e-9)
    misses = (data - design @ mean) / (factor * np.sqrt(1 - leverage))
    return Posterior(mean, covariance, factor), misses
