"""What is usual among the picks of a sample of pairs, which enters the errors of all."""

import math
from dataclasses import dataclass, field

import numpy as np

from groundhum.imaging.ftan import FtanSettings, Picks, Ridge
from groundhum.imaging.reasons import Reason

FEWEST_FOR_MEDIAN, STRONG_SNR = 8, 10.0
# The excess is set so that this share of the sides' differences is within so many errors, as it
# would be for Gaussian errors.
QUANTILE, QUANTILE_ERRORS = 0.85, 1.44
# It takes this many differences, and this share of the picks. Where fewer have two sides, the noise
# is one-sided, and the differences show only how poor the weak side is.
FEWEST_DIFFERENCES, LEAST_TWO_SIDED = 30, 0.15
# Unless the user sets one, the largest error is such that this share of the group picks is expected
# to be this far off, but within these limits.
MOST_FAR_OFF, FAR_OFF, LARGEST_ERRORS = 0.01, 0.05, (0.025, 0.035)
# In rough ground no group velocity is that good, and the better ones are still worth a map. The
# limit is this many times what the median systematic error exceeds that of smooth ground by.
TIMES_SYSTEMATIC, OF_SMOOTH_GROUND, LARGEST_IN_ROUGH_GROUND = 4.0, 0.01, 0.15


@dataclass(frozen=True)
class UsualErrors:
    """The errors are shares of the velocity.

    An excess is the error that each side needs, beyond its own, for the sides of pairs to agree.
    It is given for a path of one cycle. Scattering adds up like a random walk, so it falls with the
    root of the cycles.
    """

    centres_hz: np.ndarray = field(default_factory=lambda: np.zeros(1))
    distortion: np.ndarray = field(default_factory=lambda: np.zeros(1))  # each filter's median
    largest: float = LARGEST_ERRORS[0]  # the default of dispersion.max_error
    group_excess: float = 0.0
    phase_excess: float = 0.0


def usual_distortion(ridges: list[Ridge]) -> UsualErrors:
    """Each filter's median distortion. It is zero where too few sides have a signal to tell."""
    if not ridges:
        return UsualErrors()
    distortions = np.concatenate([ridge.peaks.distortion for ridge in ridges])
    # A filter beyond the band's edge is not clear, but has its part in the picks next to the edge.
    strong = np.concatenate([ridge.clear | (ridge.peaks.snr > STRONG_SNR) for ridge in ridges])
    medians = [
        np.median(values[own]) if own.sum() >= FEWEST_FOR_MEDIAN else 0.0
        for values, own in zip(distortions.T, strong.T, strict=True)
    ]
    return UsualErrors(ridges[0].centres_hz, np.array(medians))


def excess_of_sides(sides: list[Picks], cycles: np.ndarray) -> float:
    """From each side's picks, and the cycles in each path, (pairs, frequencies)."""
    if len(sides) < 2:
        return 0.0
    velocity, errors = _far_enough(sides, cycles)
    differences = np.log(velocity[0] / velocity[1])
    needed = cycles * ((differences / QUANTILE_ERRORS) ** 2 - (errors**2).sum(axis=0)) / 2
    needed, picked = needed[np.isfinite(needed)], np.isfinite(velocity).any(axis=0).sum()
    if len(needed) < max(FEWEST_DIFFERENCES, LEAST_TWO_SIDED * picked):
        return 0.0
    return float(np.sqrt(max(np.quantile(needed, QUANTILE), 0)))


def largest_error(
    whole: list[Picks], random: list[Picks], cycles: np.ndarray, excess: float
) -> float:
    """From the same group picks with their whole errors, less the excess, and their random ones."""
    velocity, errors = _far_enough(whole, cycles)
    if not (fit := np.isfinite(velocity)).any():
        return LARGEST_ERRORS[0]
    variances = (errors**2 + excess**2 / cycles)[fit]
    random_errors = (np.array([picks.error_m_s for picks in random]) / velocity)[fit]
    systematic = np.sqrt(np.median(variances - random_errors**2))
    rising = np.sqrt(np.sort(variances))
    chances = np.array([math.erfc(FAR_OFF / error / math.sqrt(2)) for error in rising])
    far_off = np.cumsum(chances) / np.arange(1, len(rising) + 1)
    safe = np.clip(rising[far_off > MOST_FAR_OFF].min(initial=1), *LARGEST_ERRORS)
    rough = TIMES_SYSTEMATIC * (systematic - OF_SMOOTH_GROUND)
    return float(max(safe, min(rough, LARGEST_IN_ROUGH_GROUND)))


def fit_values(sides: list[Picks]) -> tuple[np.ndarray, np.ndarray]:
    """Velocities and their errors as shares, (sides, pairs, frequencies), NaN where not fit."""
    velocity = np.array([np.where(p.reason == Reason.FIT, p.velocity_m_s, np.nan) for p in sides])
    return velocity, np.array([picks.error_m_s for picks in sides]) / velocity


def _far_enough(sides: list[Picks], cycles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean curve also uses pairs that are too close to be selected, and have larger errors."""
    velocity, errors = fit_values(sides)
    return np.where(cycles >= FtanSettings.min_wavelengths, velocity, np.nan), errors
