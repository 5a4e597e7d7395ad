"""Group and phase velocities of some rows of a tile, each with its whole error and its verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from groundhum.imaging.array_model import ArrayModel, PairPaths
from groundhum.imaging.ftan import FtanSettings, Picks, Side, find_candidates
from groundhum.imaging.mean_curve import MeanCurve
from groundhum.imaging.phase import NEAR_FIELD
from groundhum.imaging.reasons import Reason, with_faults
from groundhum.imaging.selection import (
    SideReading,
    compare_sides,
    is_isolated,
    read_fundamental,
    read_phase,
    with_systematic_errors,
)
from groundhum.imaging.slowness_model import Anomalies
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
        model: ArrayModel,
    ) -> None:
        self._ftan, self._kinds, self._sides = ftan_settings(settings), settings["kinds"], sides
        self._frequencies = np.array(settings["frequencies"], float)
        self._curve, self._model = curve, model
        self._max_error = settings["max_error"] or model.usual.largest
        self._corrects_directions = "directions" in settings["correct"]
        self._avoidance = PickAvoidance(self._ftan, sides, curve, sources, cleaned)
        windowed = sources and curve.exists and sides != ["folded"]
        self._expected = partial(curve.at, "group_m_s") if windowed else None

    def measure(self, rows: Rows, stacks: np.ndarray, sampling_rate: float) -> Iterator[Measured]:
        curve, model, ftan, places = self._curve, self._model, self._ftan, rows.stations.positions
        paths = PairPaths.between(places[rows.a], places[rows.b], rows.distance_m, model.plane)
        neighbours = {kind: model.anomalies(kind, paths) for kind in {"group", *self._kinds}}
        readings = []
        for side in self._sides:
            found = find_candidates(
                stacks, sampling_rate, rows.distance_m, side, ftan, self._expected
            )
            readings.append(read_fundamental(side, found, ftan, model, neighbours["group"]))
        verdicts = self._avoidance.judge(rows, stacks, sampling_rate, [r.group for r in readings])
        terms = np.array([NEAR_FIELD.get(name, np.nan) for name in rows.components])[rows.component]
        groups = self._judge(
            "group", [r.group for r in readings], readings, verdicts, paths, neighbours
        )
        judged = {"group": groups}
        if "phase" in self._kinds:
            phases = []
            for own, group in zip(readings, groups, strict=True):
                picks = read_phase(own, paths, terms, curve, model, neighbours, ftan)
                # The phase of an arrival that is not the direct wave is no better than its time.
                stray = {Reason.UNLIKE_NEIGHBOURS: group.reason == Reason.UNLIKE_NEIGHBOURS}
                phases.append(replace(picks, reason=with_faults(picks.reason, stray)))
            judged["phase"] = self._judge("phase", phases, readings, verdicts, paths, neighbours)
        for number, side in enumerate(self._sides):
            for kind in self._kinds:
                yield Measured(side, kind, judged[kind][number], verdicts[number])

    def _judge(
        self,
        kind: str,
        picked: list[Picks],
        readings: list[SideReading],
        verdicts: np.ndarray,
        paths: PairPaths,
        neighbours: Mapping[str, Anomalies | None],
    ) -> list[Picks]:
        """Each side's picks by the sources, the array, the other side, and then their errors."""
        sides, corrected = [], kind == "phase" and self._corrects_directions
        for picks, reading, verdict in zip(picked, readings, verdicts, strict=True):
            reason = np.where(picks.reason == Reason.FIT, REASON_OF[verdict], picks.reason)
            own = replace(picks, reason=with_faults(reason, self._array_faults(kind, reading)))
            array = self._curve, self._model, self._ftan
            sides.append(with_systematic_errors(own, kind, reading, paths, *array, corrected))
        judged = []
        for picks in compare_sides(sides, *self._predicted(kind, neighbours[kind])):
            faults = {Reason.LARGE_ERROR: picks.error_m_s > self._max_error * picks.velocity_m_s}
            judged.append(replace(picks, reason=with_faults(picks.reason, faults)))
        return judged

    def _array_faults(self, kind: str, reading: SideReading) -> dict[Reason, np.ndarray]:
        """Where the array as a whole has no signal, or no sure cycle."""
        curve, frequencies = self._curve, self._frequencies
        silent = is_isolated(reading, curve, self._ftan.min_snr)
        unsure = ~curve.is_true(curve.sure, frequencies) & (kind == "phase")
        return {Reason.NO_SIGNAL: silent, Reason.UNSURE_CURVE: unsure}

    def _predicted(self, kind: str, neighbours: Anomalies | None) -> tuple[np.ndarray, np.ndarray]:
        """The velocity that neighbouring paths predict, and its spread as a share."""
        if neighbours is None:
            return np.full(1, np.nan), np.full(1, np.nan)
        anomaly, sigma = neighbours.at(self._frequencies)
        return self._curve.at(f"{kind}_m_s", self._frequencies) * np.exp(-anomaly), sigma
