"""How each pick of some rows of a tile stands to the isolated sources."""

import numpy as np

from groundhum.imaging.ftan import FtanSettings, Picks, Side
from groundhum.imaging.mean_curve import MeanCurve
from groundhum.imaging.reasons import Reason
from groundhum.interference.avoidance import MOST_HEIGHT, Avoidance, SourceArrivals
from groundhum.interference.leftovers import removal_evidence
from groundhum.store.correlations import Rows
from groundhum.store.sources import Sources


class PickAvoidance:
    """For rows of one component. `cleaned` says that the sources were subtracted from them."""

    def __init__(
        self,
        ftan: FtanSettings,
        sides: list[Side],
        curve: MeanCurve,
        sources: Sources | None,
        cleaned: bool,
    ) -> None:
        self._ftan, self._sides, self._curve = ftan, sides, curve
        self._sources, self._cleaned = sources, cleaned

    def judge(
        self, rows: Rows, stacks: np.ndarray, sampling_rate: float, groups: list[Picks]
    ) -> np.ndarray:
        """Values of `Avoidance`, (sides, pairs, frequencies), from each side's group velocities."""
        times_s = np.array([rows.distance_m[:, None] / group.velocity_m_s for group in groups])
        if not self._sources:
            return np.full(times_s.shape, Avoidance.NO_SOURCE)
        pairs, frequencies = self._sources.pairs(rows), np.array(self._ftan.frequencies)
        group_m_s = self._curve.at("group_m_s", frequencies)
        if not self._curve.exists:
            group_m_s = self._sources.group_m_s(frequencies)
        ratios, alpha = self._sources.ratios_at(pairs, frequencies), self._ftan.alpha
        ringing_s = self._sources.ringing_s(frequencies)
        arrivals = SourceArrivals(pairs, ratios, frequencies, group_m_s, alpha, ringing_s)
        if self._sides == ["folded"]:
            verdicts = arrivals.judge_folded(times_s[0])[None]
        else:
            fit = np.array([group.reason == Reason.FIT for group in groups])
            verdicts = arrivals.judge_sides(times_s, fit)
        if self._cleaned:
            lags_s = arrivals.expected_s, arrivals.lags_s
            evidence = removal_evidence(stacks, sampling_rate, frequencies, alpha, *lags_s)
            verdicts = arrivals.after_removal(verdicts, *evidence)
        unplaced = sum(hump.ratios(frequencies, alpha) for hump in self._sources.unplaced)
        return np.where(unplaced > MOST_HEIGHT, Avoidance.UNKNOWN, verdicts)
