"""Which side of a correlation to measure on, and which coda windows a source reaches."""

from enum import IntEnum

import numpy as np

from groundhum.imaging.filter_bank import duration_s
from groundhum.imaging.reasons import Reason
from groundhum.interference.geometry import Pairs
from groundhum.interference.leftovers import POOR_REMOVAL

# A source under this share of the direct wave does no harm. One of unknown strength counts as this.
HARMLESS_RATIO, UNKNOWN_RATIO = 0.1, 3.0
# A source overlaps a direct wave if it can move its time, or add to its height, by these shares.
MOST_SHIFT, MOST_HEIGHT = 0.015, 0.15
# Dispersion and uneven ground spread an arrival by this share of its lag.
SPREAD = 0.08
CODA_PULSES = 2.0


class Avoidance(IntEnum):
    NO_SOURCE = 0
    CLEAN = 1
    REMOVED = 2
    OTHER_IS_CLEAN = 3
    APART_NO_CLEAN_SIDE = 4
    APART_NO_SIGNAL = 5
    OVERLAP_NO_CLEAN_SIDE = 6
    OVERLAP_NO_SIGNAL = 7
    FOLDED_APART = 8
    FOLDED_OVERLAP = 9
    UNKNOWN = 10


VERDICTS = (
    "",
    "clean side",
    "sources removed",
    "a source's side; the other is clean",
    "no side is clean; the window keeps the source out",
    "the clean side has no signal; the window keeps the source out",
    "no side is clean; a source overlaps",
    "the clean side has no signal; a source overlaps",
    "folded; the source is apart",
    "folded; a source overlaps",
    "a position or the velocity is unknown",
)
_REJECTIONS = {
    Avoidance.OTHER_IS_CLEAN: Reason.SOURCE_SIDE,
    Avoidance.OVERLAP_NO_CLEAN_SIDE: Reason.NO_CLEAN_SIDE,
    Avoidance.OVERLAP_NO_SIGNAL: Reason.SILENT_CLEAN_SIDE,
    Avoidance.FOLDED_OVERLAP: Reason.FOLDED_SOURCE,
    Avoidance.UNKNOWN: Reason.SOURCE_UNKNOWN,
}
REASON_OF = np.array([_REJECTIONS.get(verdict, Reason.FIT) for verdict in Avoidance], np.uint8)


def sides_with_sources(pairs: Pairs, ratios: np.ndarray) -> np.ndarray:
    """Whether a source that matters arrives on the causal side, and on the acausal.

    `ratios` is (n, sources, ...), and the result (2, n, ...).
    """
    matters = np.nan_to_num(ratios, nan=UNKNOWN_RATIO) >= HARMLESS_RATIO
    offsets_m = pairs.offsets_m.reshape(*pairs.offsets_m.shape, *[1] * (ratios.ndim - 2))
    return np.array([(matters & (sign * offsets_m > 0)).any(axis=1) for sign in (1, -1)])


class SourceArrivals:
    """The sources as FTAN's filters see them.

    `ratios` is (n, sources, frequencies), or (n, sources) if they are the same at all. `ringing_s`,
    (sources, frequencies), is the length that a narrow spectrum adds to each arrival.
    """

    def __init__(
        self,
        pairs: Pairs,
        ratios: np.ndarray,
        frequencies: np.ndarray,
        group_m_s: np.ndarray,
        alpha: float,
        ringing_s: np.ndarray | float = 0.0,
    ) -> None:
        ratios = np.atleast_3d(ratios)
        self._holds = sides_with_sources(pairs, ratios)
        self._ratios = np.nan_to_num(ratios, nan=UNKNOWN_RATIO)
        self.lags_s = pairs.offsets_m[..., None] / group_m_s
        self._unknown = (np.isnan(self.lags_s) & (self._ratios > 0)).any(axis=1)
        self.expected_s = pairs.distance_m[:, None] / group_m_s
        self._filter_s = duration_s(1.0, alpha) / frequencies
        lengths_s = np.hypot(self._filter_s, ringing_s)
        self._brevity = (self._filter_s / lengths_s) ** 2
        self._widths_s = np.hypot(lengths_s, SPREAD * self.lags_s)

    def judge_sides(self, times_s: np.ndarray, fit: np.ndarray) -> np.ndarray:
        """Verdicts, from the picks' times and whether they are fit. All are (2, n, frequencies)."""
        overlap = np.array(
            [self._overlaps(sign, t) for sign, t in zip((1, -1), times_s, strict=True)]
        )
        clean = ~self._holds & ~overlap
        cases = clean, (clean & fit)[::-1], clean[::-1] & overlap, clean[::-1], overlap
        return np.select(
            [self._unknown, *cases],
            [
                Avoidance.UNKNOWN,
                Avoidance.CLEAN,
                Avoidance.OTHER_IS_CLEAN,
                Avoidance.OVERLAP_NO_SIGNAL,
                Avoidance.APART_NO_SIGNAL,
                Avoidance.OVERLAP_NO_CLEAN_SIDE,
            ],
            Avoidance.APART_NO_CLEAN_SIDE,
        )

    def judge_folded(self, times_s: np.ndarray) -> np.ndarray:
        overlap = self._overlaps(1, times_s) | self._overlaps(-1, times_s)
        verdicts = np.where(overlap, Avoidance.FOLDED_OVERLAP, Avoidance.FOLDED_APART)
        return np.where(self._unknown, Avoidance.UNKNOWN, verdicts)

    def after_removal(
        self, verdicts: np.ndarray, left: np.ndarray, agree: np.ndarray
    ) -> np.ndarray:
        """The verdicts of avoidance, with REMOVED wherever the cleaned stack shows that it worked.

        `verdicts` is (sides, n, frequencies). `left` and `agree` are from `removal_evidence`. A
        pick that avoidance would have selected stays so, whatever they say.
        """
        matters = self._ratios >= HARMLESS_RATIO
        little_left = ~(matters & (left >= POOR_REMOVAL)).any(axis=1)
        worked = matters.any(axis=1) & little_left & agree & ~self._unknown
        return np.where(worked, Avoidance.REMOVED, verdicts)

    def _overlaps(self, sign: int, picked_s: np.ndarray) -> np.ndarray:
        """Whether a source is near where the direct wave is expected, or near the pick."""
        overlap = np.zeros(picked_s.shape, bool)
        for time_s in self.expected_s, picked_s:
            gaps_s = np.abs(sign * time_s[:, None] - self.lags_s)
            heights = self._ratios * np.exp(-0.5 * (gaps_s / self._widths_s) ** 2)
            # A short arrival pulls the peak towards itself. A long one has no such slope, but it
            # beats with the direct wave, whose frequency is not quite its own.
            levers_s = self._brevity * gaps_s + (1 - self._brevity) * self._filter_s
            overlap |= heights.sum(axis=1) > MOST_HEIGHT
            overlap |= (heights * levers_s).sum(axis=1) > MOST_SHIFT * time_s
        return overlap


def source_in_coda(
    lags_s: np.ndarray,
    ratios: np.ndarray,
    band: tuple[float, float],
    coda_s: tuple[np.ndarray, np.ndarray],
    side: str,
    ringing_s: np.ndarray | float = 0.0,
) -> np.ndarray:
    """The strongest source in each row's window, counted from 1, or 0 for none.

    `lags_s` and `ratios` are (n, sources), and the window's start and end are each (n, 1). A source
    whose lag is unknown may be in any window. A narrow spectrum lengthens each by `ringing_s`.
    """
    reach_s = CODA_PULSES * np.hypot(1 / (band[1] - band[0]), ringing_s) + 2 * SPREAD * np.abs(
        lags_s
    )
    signs = {"both": (1, -1), "causal": (1,), "acausal": (-1,)}[side]
    inside = [
        (s * lags_s + reach_s > coda_s[0]) & (s * lags_s - reach_s < coda_s[1]) for s in signs
    ]
    heights = np.nan_to_num(ratios, nan=UNKNOWN_RATIO) * np.any([*inside, np.isnan(lags_s)], axis=0)
    return np.column_stack([np.full(len(heights), HARMLESS_RATIO), heights]).argmax(axis=1)
