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
from groundhum.interference.avoidance import REASON_OF
from groundhum.jobs.pick_avoidance import PickAvoidance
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
        self._curve = curve
        self._avoidance = PickAvoidance(self._ftan, sides, curve, sources, cleaned)
        windowed = sources and curve.exists and sides != ["folded"]
        self._expected = partial(curve.at, "group_m_s") if windowed else None

    def measure(self, rows: Rows, stacks: np.ndarray, sampling_rate: float) -> Iterator[Measured]:
        found = [
            read_side(stacks, sampling_rate, rows.distance_m, side, self._ftan, self._expected)
            for side in self._sides
        ]
        verdicts = self._avoidance.judge(rows, stacks, sampling_rate, [group for group, _ in found])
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
