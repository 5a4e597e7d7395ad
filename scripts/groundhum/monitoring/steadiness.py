"""The stationarity of the noise behind a window of correlation, and behind a stack."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from groundhum.noise.stationarity import STEP_S, WINDOW_S
from groundhum.times import DAY

# Noise is called steady only if at least this share of the windows has a coefficient.
LEAST_KNOWN_SHARE = 0.5
# Stehly and others read a stationarity under this as an event, from 0.5 to 0.7 Hz.
USUAL_THRESHOLD = 0.94
# Where the spectrum is restless, a window must also be this many times as far from one as usual.
TIMES_USUAL = 5.0


class Noise(IntEnum):
    STEADY = 0
    UNSTEADY = 1
    UNKNOWN = 2
    OTHER_BAND = 3


VERDICTS = (
    "steady",
    "unsteady",
    "not judged: too few of these hours have a stationarity",
    "not judged: stationarity.band lies outside this band",
)


@dataclass(frozen=True)
class Steadiness:
    """Of the windows that have a coefficient: its mean, and the share under the threshold."""

    stationarity: np.ndarray
    unsteady_share: np.ndarray
    verdict: np.ndarray  # an index into VERDICTS


def by_window(
    ends: np.ndarray, coefficients: np.ndarray, starts: np.ndarray, length_s: float
) -> np.ndarray:
    """The mean coefficient of the spectra inside each window, NaN where there is none.

    A window too short to hold a spectrum takes the latest one. None is taken from beyond the day
    on which the window starts, so that later days cannot change the result.
    """
    latest = np.minimum(starts + length_s, (starts // DAY + 1) * DAY) + 1e-3
    earliest = np.minimum(starts + WINDOW_S - 1e-3, latest - STEP_S)
    first, stop = np.searchsorted(ends, [earliest, latest])
    known = np.isfinite(coefficients)
    total, count = (
        np.concatenate([[0], np.cumsum(values, dtype=float)])
        for values in (np.where(known, coefficients, 0), known)
    )
    count = count[stop] - count[first]
    return (total[stop] - total[first]) / np.where(count > 0, count, np.nan)


def own_threshold(coefficients: np.ndarray) -> float:
    """The stationarity under which a window is unusual for a station with these windows."""
    known = coefficients[np.isfinite(coefficients)]
    usual_distance = 1 - float(np.median(known)) if len(known) else 0.0
    return min(USUAL_THRESHOLD, 1 - TIMES_USUAL * usual_distance)


def tally(coefficients: np.ndarray, is_low: np.ndarray) -> np.ndarray:
    """Terms (..., 3) of each window, to be added over a stack and given to `judge`."""
    known = np.isfinite(coefficients)
    terms = known, np.where(known, coefficients, 0), known & is_low
    return np.stack(terms, axis=-1, dtype=np.float64)


def judge(tallies: np.ndarray, windows: np.ndarray, share: float, in_band: bool) -> Steadiness:
    """Noise is unsteady where at least `share` of a stack's `windows` are under the threshold."""
    count, total, low = np.moveaxis(tallies, -1, 0)
    unsteady = (low > 0) & (low >= share * windows - 1e-9)
    unknown = count < np.maximum(LEAST_KNOWN_SHARE * windows, 1)
    verdict = np.select(
        [np.full(count.shape, not in_band), unsteady, unknown],
        [Noise.OTHER_BAND, Noise.UNSTEADY, Noise.UNKNOWN],
    )
    count = np.where(count > 0, count, np.nan)
    return Steadiness(total / count, low / count, verdict)
