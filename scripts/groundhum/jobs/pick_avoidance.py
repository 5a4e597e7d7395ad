"""How each pick of some rows of a tile stands to the isolated sources."""

import numpy as np

from groundhum.imaging.ftan import FtanSettings, Picks, Side
from groundhum.imaging.mean_curve import MeanCurve
from groundhum.imaging.reasons import Reason
from groundhum.interference.avoidance import Avoidance, SourceArrivals
from groundhum.store.correlations import Rows
from groundhum.store.sources import Sources


class PickAvoidance:
    """For rows of one component. `cleaned` says that the sources are out of its stacks."""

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
        if self._cleaned:
            unplaced = np.isnan(pairs.offsets_m).any(axis=1, keepdims=True)
            verdicts = np.where(unplaced, Avoidance.UNKNOWN, Avoidance.REMOVED)
            return np.broadcast_to(verdicts, times_s.shape)
        group_m_s = self._curve.at("group_m_s", frequencies)
        if not self._curve.exists:
            group_m_s = 1 / self._sources.medium.group_slowness(frequencies)
        ratios = self._sources.ratios(pairs)
        arrivals = SourceArrivals(pairs, ratios, frequencies, group_m_s, self._ftan.alpha)
        if self._sides == ["folded"]:
            return arrivals.judge_folded(times_s[0])[None]
        return arrivals.judge_sides(times_s, np.array([g.reason == Reason.FIT for g in groups]))
