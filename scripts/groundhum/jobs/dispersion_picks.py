"""Group and phase velocities of some rows of a tile, clear of the isolated sources."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from groundhum.imaging.ftan import FtanSettings, Picks, Side, read_side
from groundhum.imaging.mean_curve import MeanCurve
from groundhum.imaging.phase import NEAR_FIELD, phase_velocities
from groundhum.imaging.reasons import Reason
from groundhum.interference.avoidance import REASON_OF, Avoidance, SourceArrivals
from groundhum.store.correlations import Rows
from groundhum.store.sources import Sources


def ftan_settings(settings: Mapping[str, Any], **changes: Any) -> FtanSettings:
    names = [field.name for field in fields(FtanSettings)]
    return FtanSettings(**{name: settings[name] for name in names if name in settings} | changes)


def sides_of(settings: Mapping[str, Any], lineage: Mapping[str, Any]) -> list[Side]:
    folded = settings["fold"] or lineage.get("import", {}).get("one_sided")
    return ["folded"] if folded else ["causal", "acausal"]


@dataclass(frozen=True)
class Measured:
    """One kind of velocity on one side. `avoidance` is (pairs, frequencies), like the picks."""

    side: Side
    kind: str
    picks: Picks
    avoidance: np.ndarray


class Picker:
    """For rows of one component. `cleaned` says that the sources are out of its stacks."""

    def __init__(
        self,
        settings: Mapping[str, Any],
        sides: list[Side],
        curve: MeanCurve,
        sources: Sources | None,
        cleaned: bool,
    ) -> None:
        self._ftan, self._kinds, self._sides = ftan_settings(settings), settings["kinds"], sides
        self._curve, self._sources, self._cleaned = curve, sources, cleaned
        self._frequencies = np.array(settings["frequencies"])
        windowed = sources and curve.exists and sides != ["folded"]
        self._expected = partial(curve.at, "group_m_s") if windowed else None

    def measure(self, rows: Rows, stacks: np.ndarray, sampling_rate: float) -> Iterator[Measured]:
        found = [
            read_side(stacks, sampling_rate, rows.distance_m, side, self._ftan, self._expected)
            for side in self._sides
        ]
        verdicts = self._avoidance(rows, [group for group, _ in found])
        terms = np.array([NEAR_FIELD.get(name, np.nan) for name in rows.components])[rows.component]
        for side, (group, ridge), verdict in zip(self._sides, found, verdicts, strict=True):
            for kind in self._kinds:
                picks = group
                if kind == "phase":
                    picks = phase_velocities(
                        group, ridge, rows.distance_m, terms, self._curve, self._ftan
                    )
                reason = np.where(picks.reason == Reason.FIT, REASON_OF[verdict], picks.reason)
                yield Measured(side, kind, replace(picks, reason=reason), verdict)

    def _avoidance(self, rows: Rows, groups: list[Picks]) -> np.ndarray:
        """(sides, pairs, frequencies)."""
        times_s = np.array([rows.distance_m[:, None] / group.velocity_m_s for group in groups])
        if not self._sources:
            return np.full(times_s.shape, Avoidance.NO_SOURCE)
        pairs, frequencies = self._sources.pairs(rows), self._frequencies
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
