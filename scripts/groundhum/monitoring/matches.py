"""Whether a match between a stack and its reference is a measurement."""

import numpy as np
from scipy.special import betainc

from groundhum.monitoring.log_lags import energy, log_likelihood
from groundhum.monitoring.stretching import Reason, Stretch

# The share of unrelated traces that may pass for a match, where one is expected: in a pair whose
# days resemble their reference on the whole, by so many standard errors, and near the pair's track.
FALSE_ALARM = 0.01
PROVEN_SIGMAS = 3.0
NEAR_TRACK_RAD = 2.0
FALSE_ALARM_ELSEWHERE = 1e-4
# The log-likelihood by which a match must beat every other cycle.
CYCLE_MARGIN = 1.5


def judge(
    found: Stretch, shifts: np.ndarray, curves: np.ndarray, searched: np.ndarray, proven: np.ndarray
) -> np.ndarray:
    """The reason (pairs, stacks) against each match, or MEASURED.

    `curves` (pairs, stacks, shifts) are the coefficients of the wide search. `searched` (pairs,) is
    the range of stretches that was open to the match, and `proven` (pairs,) is from `is_proven`.
    """
    stretch = found.dvv_percent / 100
    is_expected = proven[:, None] & (np.abs(stretch) * found.lever < NEAR_TRACK_RAD)
    chance = chance_of(found.coefficient, found.freedom, searched[:, None] * found.lever)
    by_chance = chance > np.where(is_expected, FALSE_ALARM, FALSE_ALARM_ELSEWHERE)

    turn = np.abs(shifts - stretch[..., None]) * found.lever[..., None]
    own, rival = (
        log_likelihood(np.max(curves, axis=-1, where=cycle, initial=0), found.freedom)
        for cycle in (turn <= np.pi, turn > np.pi)
    )
    # A stack that is the whole reference has no curve, and is zero by definition.
    has_curve = curves.any(axis=-1)
    is_hopeless = np.isin(found.reason, [Reason.NO_DATA, Reason.NO_REFERENCE, Reason.NO_LIKENESS])
    return np.select(
        [
            is_hopeless,
            has_curve & by_chance,
            found.reason != Reason.MEASURED,
            has_curve & (own - rival < CYCLE_MARGIN),
        ],
        [found.reason, Reason.CHANCE, found.reason, Reason.OTHER_CYCLE],
    )


def is_unsure_jump(
    found: Stretch, reason: np.ndarray, followed: np.ndarray, searched: np.ndarray
) -> np.ndarray:
    """The matches that passed, but not by far, after a large shift was `followed`."""
    chance = chance_of(found.coefficient, found.freedom, searched[:, None] * found.lever)
    is_far = np.abs(followed) * found.lever > NEAR_TRACK_RAD
    return np.asarray((reason == Reason.MEASURED) & is_far & (chance > FALSE_ALARM_ELSEWHERE))


def chance_of(coefficient: np.ndarray, freedom: np.ndarray, searched_rad: np.ndarray) -> np.ndarray:
    """The probability that an unrelated trace reaches this coefficient somewhere in a search.

    It is that of starting above it (Student's t), plus the expected number of crossings (Rice's
    formula), in a search that turns the coda by `searched_rad`.
    """
    misfit, freedom = np.clip(1 - np.square(coefficient), 0, 1), np.maximum(freedom, 2)
    at_start = betainc((freedom - 1) / 2, 0.5, misfit) / 2
    crossings = searched_rad / (2 * np.pi) * misfit ** ((freedom - 2) / 2)
    return np.asarray(at_start + crossings)


def is_proven(spectra: np.ndarray, in_reference: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """(pairs,): whether the days' coefficients with the reference's days add to more than chance.

    `spectra` are from `LogLags.spectra`, and `freedom` (pairs,) counts independent values.
    """
    norms = np.sqrt(energy(spectra))
    days = spectra / np.where(norms > 0, norms, 1)[..., None, None]
    every, inside = (norms > 0).sum(axis=1), ((norms > 0) & in_reference).sum(axis=1)
    products = np.vecdot(days.sum(axis=1), days[:, in_reference].sum(axis=1)).real.sum(axis=-1)
    # Each day of the reference meets itself once, and each other day of the reference twice.
    variance = ((every - inside) * inside + 2 * inside * (inside - 1)) / freedom
    return np.asarray(products - inside > PROVEN_SIGMAS * np.sqrt(variance))


def luck_factor(found: Stretch) -> np.ndarray:
    """A match that only just passes was helped by its noise, and its error is this much larger.

    On average, the fit of an amplitude and a stretch adds two to the square of its signal to noise.
    """
    squared_snr = 2 * log_likelihood(found.coefficient, found.freedom)
    return np.asarray(1 / np.sqrt(1 - 2 / np.maximum(squared_snr, 4)))
