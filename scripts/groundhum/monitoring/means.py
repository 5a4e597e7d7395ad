"""The error-weighted mean of dv/v over pairs, from sums that add up tile by tile."""

from dataclasses import dataclass

import numpy as np

from groundhum.monitoring.stretching import LEAST_MISFIT, noise_factor

# 1 / error^2 has no bound as the coefficient nears one, as it does where an instrument's own
# ringing fills the coda. No trace weighs more than it would at this coefficient.
HIGHEST_WEIGHED_COEFFICIENT = 0.95
# A trace that is the whole of its reference says nothing of the ground. It counts only where there
# is no other.
OWN_REFERENCE_WEIGHT = 1e-6
TERMS = 8


@dataclass(frozen=True)
class MeanDvv:
    """Arrays (times,). Mean and error are NaN where the count is zero."""

    dvv_percent: np.ndarray
    error_percent: np.ndarray  # the larger of the formal error and that from the pairs' scatter
    coefficient: np.ndarray  # the plain mean
    count: np.ndarray


def sum_pairs(
    dvv_percent: np.ndarray, error_percent: np.ndarray, coefficient: np.ndarray
) -> np.ndarray:
    """Sums (TERMS, times) over the measured values of arrays (pairs, times).

    Add the sums of several tiles, in double precision, then call `finish_mean`.
    """
    dvv, error, coefficient = np.array([dvv_percent, error_percent, coefficient], dtype=np.float64)
    valid = np.isfinite(dvv) & np.isfinite(error) & (error > 0) & (coefficient > 0)
    dvv, error = np.where(valid, dvv, 0), np.where(valid, error, 1)
    coefficient = np.where(valid, coefficient, 1)
    capped = np.minimum(coefficient, HIGHEST_WEIGHED_COEFFICIENT)
    weight = valid * (noise_factor(coefficient) / noise_factor(capped) / error) ** 2
    is_own_reference = (1 - coefficient**2 < LEAST_MISFIT) & (np.abs(dvv) < 5 * error)
    weight[is_own_reference] *= OWN_REFERENCE_WEIGHT
    weighted = weight * dvv
    terms = (
        *(valid, valid * coefficient, weight, weighted),
        *(weight**2, weight * weighted, weighted**2, (weight * error) ** 2),
    )
    return np.stack([term.sum(axis=0) for term in terms])


def finish_mean(sums: np.ndarray) -> MeanDvv:
    """The mean from the added results of `sum_pairs`. Pairs are taken to be independent."""
    count, coefficients, w, wx, ww, wwx, wwxx, wwee = np.where(sums[0] > 0, sums, np.nan)
    mean = wx / w
    residuals = wwxx - 2 * mean * wwx + mean**2 * ww
    # Fitting the mean uses up one of the w^2 / ww effective values.
    freedom = w**2 - ww
    scatter = np.divide(residuals, freedom, out=np.zeros_like(w), where=freedom > 1e-9 * ww)
    error = np.sqrt(np.maximum(wwee / w**2, scatter))
    return MeanDvv(mean, error, coefficients / count, sums[0].astype(np.int64))
