"""The error-weighted mean of dv/v over pairs, from sums that add up tile by tile.

Pairs are not independent: they share stations, and one field of noise. The mean's random error is
therefore the largest of four estimates: from the pairs' own errors, from their scatter, from the
scatter between stations, and from that between parts of the coda. The last two are cluster-robust
variances, which hold however the pairs within a cluster are related.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from groundhum.monitoring.changes import Change
from groundhum.monitoring.misfit import PARTS
from groundhum.monitoring.stretching import LEAST_MISFIT, Reason, noise_factor

# 1 / error^2 has no bound as the coefficient nears one, as it does where an instrument's own
# ringing fills the coda. No trace weighs more than it would at this coefficient.
HIGHEST_WEIGHED_COEFFICIENT = 0.95
# A trace that is the whole of its reference says nothing of the ground, and one that matched only a
# part of it has another zero than the rest. Either counts only where there is no other.
LAST_RESORT_WEIGHT = 1e-6


class Sum(IntEnum):
    """The terms that are added, of weights w, values x and random errors e."""

    COUNT = 0
    COEFFICIENT = 1
    W = 2
    WX = 3
    WW = 4
    WWX = 5
    WWXX = 6
    WWEE = 7
    W_SYSTEMATIC = 8
    INFLUENCE = 9  # the first of PARTS: w e times each part's influence


TERMS = Sum.INFLUENCE + PARTS


@dataclass(frozen=True)
class MeanDvv:
    """Arrays (times,). Mean and error are NaN where the count is zero."""

    dvv_percent: np.ndarray
    error_percent: np.ndarray
    coefficient: np.ndarray  # the plain mean
    count: np.ndarray


def pair_terms(change: Change) -> np.ndarray:
    """(TERMS, pairs, times), zero for each value that has a reason.

    Add them over pairs and tiles, in double precision, then call `finish_mean`.
    """
    valid = (change.reason == Reason.MEASURED) & (change.random_error > 0)
    dvv, systematic = (np.where(valid, v, 0.0) for v in (change.dvv, change.systematic_error))
    error, coefficient = (
        np.where(valid, v, 1).astype(float) for v in (change.random_error, change.coefficient)
    )
    capped = np.minimum(coefficient, HIGHEST_WEIGHED_COEFFICIENT)
    # The systematic error grows with the value, and as a weight would pull the mean to zero.
    weight = valid * (noise_factor(coefficient) / noise_factor(capped) / error) ** 2
    is_own_reference = (1 - coefficient**2 < LEAST_MISFIT) & (np.abs(dvv) < 5 * error)
    weight[is_own_reference | ~change.has_zero] *= LAST_RESORT_WEIGHT
    weighted = weight * dvv
    terms = (
        *(valid, valid * coefficient, weight, weighted),
        *(weight**2, weight * weighted, weighted**2, (weight * error) ** 2, weight * systematic),
        *(weight * error * np.where(valid, change.influence, 0)),
    )
    return np.stack(terms)


def finish_mean(sums: np.ndarray, by_station: np.ndarray | None = None) -> MeanDvv:
    """The mean from added `pair_terms`, (TERMS, times).

    `by_station` (TERMS, stations, times) are the same terms, each added to both its stations.
    """
    count = sums[Sum.COUNT]
    sums = np.where(count > 0, sums, np.nan)
    weight, squared_weights = sums[Sum.W], sums[Sum.WW]
    mean = sums[Sum.WX] / weight

    squared_residuals = sums[Sum.WWXX] - 2 * mean * sums[Sum.WWX] + mean**2 * squared_weights
    variances = [
        sums[Sum.WWEE] / weight**2,
        _scatter(squared_residuals, weight, squared_weights),
        np.square(sums[Sum.INFLUENCE : TERMS]).sum(axis=0) / weight**2,
    ]
    if by_station is not None:
        # Products of all pairs that share a station. A pair meets itself at both of its own.
        residuals = by_station[Sum.WX] - mean * by_station[Sum.W]
        products = np.square(residuals).sum(axis=0) - squared_residuals
        shared_weights = np.square(by_station[Sum.W]).sum(axis=0) - squared_weights
        variances.append(_scatter(products, weight, shared_weights))
    error = np.hypot(np.sqrt(np.max(variances, axis=0)), sums[Sum.W_SYSTEMATIC] / weight)
    return MeanDvv(mean, error, sums[Sum.COEFFICIENT] / count, np.rint(count).astype(np.int64))


def _scatter(products: np.ndarray, weight: np.ndarray, own_weights: np.ndarray) -> np.ndarray:
    """The mean's variance from products of weighted residuals, whose weights add to `own_weights`.

    Fitting the mean hides their share of it. With nothing left, the scatter says nothing.
    """
    left = weight**2 - own_weights
    return np.divide(products, left, out=np.zeros_like(weight), where=left > 1e-6 * weight**2)
