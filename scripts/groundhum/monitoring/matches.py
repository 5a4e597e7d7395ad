"""Whether a match between a stack and its reference is a measurement."""

import numpy as np
from scipy.special import betainc

from groundhum.monitoring.log_lags import energy, log_likelihood
from groundhum.monitoring.stretching import Reason, Stretch

# The share of unrelated traces that may pass for a match where one is expected: in a pair whose
# days resemble their reference on the whole, by so many standard errors, and near the pair's track.
FALSE_ALARM = 0.01
PROVEN_SIGMAS = 3.0
NEAR_TRACK_RAD = 2.0
FALSE_ALARM_ELSEWHERE = 1e-4
# In a weak coda, that would keep only the lucky days. If the stack at this quantile of a pair's
# passes, another is likelier a match than noise when it has half that coefficient, and passes too,
# up to this share of false alarms.
GOOD_QUANTILE = 0.8
FALSE_ALARM_WEAK = 0.2
# Another cycle is a rival if noise would reach it this seldom. A match must beat every rival by
# this log-likelihood.
RIVAL_CHANCE = 0.05
CYCLE_MARGIN = 1.5
# A coda of a few strong echoes matches another more often than Gaussian noise would. Between two
# kinds of coda, a change that turns them by over a radian is therefore not expected.
FAR_LINK_RAD = 1.0
# A match with this signal to noise, in amplitude, owes little to luck.
SURE_SNR = 4.5


def judge(
    found: Stretch, shifts: np.ndarray, curves: np.ndarray, searched: np.ndarray, proven: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The reason (pairs, stacks) against each match or MEASURED, and how often noise would pass.

    `curves` (pairs, stacks, shifts) are the coefficients of the wide search. `searched` (pairs,) is
    the range of stretches that was open to the match, and `proven` (pairs,) is from `is_proven`.
    """
    stretch = found.dvv_percent / 100
    chance = chance_of(found.coefficient, found.freedom, searched[:, None] * found.lever)
    false_alarm = np.where(
        proven[:, None], _allowed_near_track(found, chance, searched), FALSE_ALARM_ELSEWHERE
    )
    is_near = np.abs(stretch) * found.lever < NEAR_TRACK_RAD
    by_chance = chance > np.where(is_near, false_alarm, FALSE_ALARM_ELSEWHERE)

    turn = np.abs(shifts - stretch[..., None]) * found.lever[..., None]
    own, other = (
        np.max(curves, axis=-1, where=cycle, initial=0) for cycle in (turn <= np.pi, turn > np.pi)
    )
    is_rival = chance_of(other, found.freedom, np.ptp(shifts) * found.lever) < RIVAL_CHANCE
    margin = log_likelihood(own, found.freedom) - log_likelihood(other, found.freedom)
    # A stack that is the whole reference has no curve, and is zero by definition. That means
    # something only if the other days resemble it.
    has_curve = curves.any(axis=-1)
    is_hopeless = np.isin(found.reason, [Reason.NO_DATA, Reason.NO_REFERENCE, Reason.NO_LIKENESS])
    reason = np.select(
        [
            is_hopeless,
            np.where(has_curve, by_chance, ~proven[:, None]),
            found.reason != Reason.MEASURED,
            is_rival & (margin < CYCLE_MARGIN),
        ],
        [found.reason, Reason.CHANCE, found.reason, Reason.OTHER_CYCLE],
    )
    return reason, false_alarm


def _allowed_near_track(found: Stretch, chance: np.ndarray, searched: np.ndarray) -> np.ndarray:
    """The share of false alarms (pairs, stacks), from how well each pair's good stacks match."""
    coefficient, good_chance = (
        _at_quantile(found, GOOD_QUANTILE, v) for v in (found.coefficient, chance)
    )
    at_half = chance_of(coefficient / 2, found.freedom, searched[:, None] * found.lever)
    allowed = np.clip(np.nan_to_num(at_half), FALSE_ALARM, FALSE_ALARM_WEAK)
    return np.where(good_chance < FALSE_ALARM, allowed, FALSE_ALARM)


def with_link_judged(
    found: Stretch, reason: np.ndarray, followed: np.ndarray, searched: np.ndarray
) -> np.ndarray:
    """The reasons, where the last stack is a part of the reference with another kind of coda.

    Its value moves the zero of all the others, so it gets no allowance for a weak coda. A fair
    match that is far from zero, with what was `followed`, may as well be on another cycle.
    """
    chance = chance_of(found.coefficient, found.freedom, searched[:, None] * found.lever)[:, -1]
    has_passed, reason = reason[:, -1] == Reason.MEASURED, reason.copy()
    reason[has_passed & (chance > FALSE_ALARM), -1] = Reason.CHANCE
    is_fair = has_passed & (chance <= FALSE_ALARM) & (chance > FALSE_ALARM_ELSEWHERE)
    stretch = followed[:, -1] + found.dvv_percent[:, -1] / 100
    is_far = np.abs(stretch) * found.lever[:, -1] > FAR_LINK_RAD
    reason[is_fair & is_far, -1] = Reason.OTHER_CYCLE
    return reason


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
    And such a match is taken to be no better than its pair's median one, within a factor of two.
    """
    squared_snr = 2 * log_likelihood(found.coefficient, found.freedom)
    over_median = found.coefficient / np.maximum(_at_quantile(found, 0.5, found.coefficient), 1e-3)
    luck = np.where(squared_snr < SURE_SNR**2, np.clip(over_median, 1, 2), 1)
    return np.asarray(np.maximum(luck, 1 / np.sqrt(1 - 2 / np.maximum(squared_snr, 4))))


def _at_quantile(found: Stretch, quantile: float, values: np.ndarray) -> np.ndarray:
    """(pairs, 1): the values of the stack at this quantile of each pair's coefficients."""
    count = np.isfinite(found.coefficient).sum(axis=1, keepdims=True)
    ranks = np.maximum(np.ceil(quantile * count).astype(int) - 1, 0)
    # NaN is sorted last.
    stacks = np.take_along_axis(np.argsort(found.coefficient, axis=1), ranks, axis=1)
    return np.take_along_axis(values, stacks, axis=1)
