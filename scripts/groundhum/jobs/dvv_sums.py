"""What is added up over pairs for the means of dv/v, and the columns that come of it."""

from typing import Any

import numpy as np
from scipy.special import bdtrc

from groundhum.jobs import dvv_reasons
from groundhum.monitoring import means
from groundhum.monitoring.changes import Change
from groundhum.monitoring.steadiness import Noise, Steadiness
from groundhum.monitoring.stretching import Reason
from groundhum.store.tables import Coded

# Why pairs are not in a mean, in groups that are counted. The first two were compared.
_DECLINED = {
    "too few correlations match their reference better than chance, and on one cycle": (
        *(Reason.NO_LIKENESS, Reason.CHANCE, Reason.OTHER_CYCLE),
        *(Reason.SEARCH_EDGE, Reason.SPLIT_REFERENCE),
    ),
    dvv_reasons.REASONS[Reason.BEYOND_LIMIT]: (Reason.BEYOND_LIMIT,),
    dvv_reasons.REASONS[dvv_reasons.SOURCE]: (dvv_reasons.SOURCE,),
    dvv_reasons.REASONS[dvv_reasons.SOURCE_UNKNOWN]: (dvv_reasons.SOURCE_UNKNOWN,),
    dvv_reasons.REASONS[dvv_reasons.LEFT_OUT]: (
        *(dvv_reasons.LEFT_OUT, dvv_reasons.REFERENCE_LEFT_OUT),
    ),
}
REASONS = ("", *_DECLINED, "no correlation could be measured; the table dvv says why")
UNMATCHED, BEYOND_LIMIT, NOTHING = 1, 2, len(REASONS) - 1
# Beside those of the mean: four on the noise, the expected false alarms, and the declined.
_GROUPS = np.cumsum([means.TERMS, 4, 1])
TERMS = int(_GROUPS[-1]) + len(_DECLINED)
# A mean is flagged when at least this share of its values are.
FLAGGED_SHARE = 0.5
# Chance alone may let this many pairs pass no more often than this.
LUCK = 0.035
# With more of the matches beyond dvv.max_percent, the rest are those that err towards zero.
MOST_BEYOND_LIMIT = 0.1


def terms_of(change: Change, noise: Steadiness) -> np.ndarray:
    """(rows, TERMS, points)."""
    own = means.pair_terms(change)
    known, judged = np.isfinite(noise.stationarity), noise.verdict <= Noise.UNSTEADY
    of_noise = known, np.nan_to_num(noise.stationarity), judged, noise.verdict == Noise.UNSTEADY
    declined = [np.isin(change.reason, codes) for codes in _DECLINED.values()]
    is_selected = own[means.Sum.COUNT] > 0
    false_alarms = np.where(is_selected | declined[UNMATCHED - 1], change.false_alarm, 0)
    terms = [own, is_selected * np.stack(of_noise), [false_alarms], declined]
    return np.concatenate(terms).swapaxes(0, 1)


def mean_columns(sums: np.ndarray, by_station: np.ndarray | None = None) -> dict[str, Any]:
    """From added terms, (TERMS, ...). `by_station` is for `means.finish_mean`."""
    own, of_noise, (false_alarms,), declined = np.split(sums, _GROUPS)
    mean = means.finish_mean(own, by_station)
    known, stationarity, judged, flagged = of_noise
    share = flagged / np.where(judged > 0, mean.count, np.nan)
    return {
        "dvv_percent": mean.dvv_percent,
        "error_percent": mean.error_percent,
        "coefficient": mean.coefficient,
        "pairs": mean.count,
        "stationarity": stationarity / np.where(known > 0, known, np.nan),
        "flagged_share": share,
        "flagged": share >= FLAGGED_SHARE,
        "reason": Coded(_reasons(mean.count, np.rint(declined).astype(int), false_alarms), REASONS),
    }


def _reasons(selected: np.ndarray, declined: np.ndarray, false_alarms: np.ndarray) -> np.ndarray:
    """The few pairs that pass may not stand for the many that do not."""
    unmatched, beyond = declined[UNMATCHED - 1], declined[BEYOND_LIMIT - 1]
    commonest = np.where(declined.any(axis=0), declined.argmax(axis=0) + 1, NOTHING)
    # The binomial probability of at least this many passing.
    compared = selected + unmatched
    by_luck = bdtrc(selected - 1, compared, false_alarms / np.maximum(compared, 1))
    return np.select(
        [
            beyond > MOST_BEYOND_LIMIT * (selected + beyond),
            selected == 0,
            (by_luck > LUCK) & (unmatched > 0),
        ],
        [BEYOND_LIMIT, commonest, UNMATCHED],
    )
