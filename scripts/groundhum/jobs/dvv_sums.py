"""What is added up over pairs for the means of dv/v, and the columns that come of it."""

from typing import Any

import numpy as np

from groundhum.monitoring import means
from groundhum.monitoring.steadiness import Noise, Steadiness

TERMS = means.TERMS + 4
# A mean is flagged when at least this share of its values are.
FLAGGED_SHARE = 0.5


def terms_of(values: np.ndarray, noise: Steadiness) -> np.ndarray:
    """(rows, TERMS, points), from dv/v, its error and the coefficient, each (rows, points)."""
    own = means.sum_pairs(*values[:3, None])
    known, judged = np.isfinite(noise.stationarity), noise.verdict <= Noise.UNSTEADY
    more = known, np.nan_to_num(noise.stationarity), judged, noise.verdict == Noise.UNSTEADY
    return np.concatenate([own, own[0] * np.stack(more)]).swapaxes(0, 1)


def mean_columns(sums: np.ndarray) -> dict[str, Any]:
    """From added terms, (TERMS, ...)."""
    mean = means.finish_mean(sums[: means.TERMS])
    known, stationarity, judged, flagged = sums[means.TERMS :]
    share = flagged / np.where(judged > 0, mean.count, np.nan)
    return {
        "dvv_percent": mean.dvv_percent,
        "error_percent": mean.error_percent,
        "coefficient": mean.coefficient,
        "pairs": mean.count,
        "stationarity": stationarity / np.where(known > 0, known, np.nan),
        "flagged_share": share,
        "flagged": share >= FLAGGED_SHARE,
    }
