"""Two biases of the ground itself: a rough surface, and attenuation."""

import math

import numpy as np

from groundhum.imaging.filter_bank import relative_sigma

HERMITE_TERMS = (2, 4, 6, 8)


def topographic_excess(
    distances_m: np.ndarray, rms_slope: float, correlation_length_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """The mean (m) and variance (m^2) of how much longer a path is along a random surface.

    Heights are Gaussian, with the correlation exp(-(x / length)^2). The slope is along the path.
    """
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    stretch = (np.hypot(1, rms_slope * nodes) - 1) * weights / weights.sum()
    # Mehler's formula gives the stretch's covariance from powers of the slopes' correlation.
    x = np.linspace(0, 6, 601)
    likeness = (1 - 2 * x**2) * np.exp(-(x**2))
    covariance = np.zeros_like(x)
    for n in HERMITE_TERMS:
        coefficient = stretch @ np.polynomial.HermiteE.basis(n)(nodes)
        covariance += coefficient**2 / math.factorial(n) * likeness**n
    lengths = np.asarray(distances_m) / correlation_length_m
    area, moment = (
        np.interp(lengths, x, (np.cumsum(y) - (y[0] + y) / 2) * x[1])
        for y in (covariance, covariance * x)
    )
    return stretch.sum() * distances_m, 2 * correlation_length_m**2 * (lengths * area - moment)


def attenuated_frequency(
    frequencies: np.ndarray, times_s: np.ndarray, quality: float, alpha: float
) -> np.ndarray:
    """Where FTAN's filters have their energy, after exp(-pi f t / Q) has tilted a flat spectrum."""
    return frequencies - np.pi * times_s / quality * (relative_sigma(alpha) * frequencies) ** 2
