"""The surveys of all tiles, as one list of pairs among the array's stations."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np

from groundhum.checks.pair_network import nearest_pairs
from groundhum.monitoring.clock_shifts import Shifts
from groundhum.store.correlations import LagAxis, Rows
from groundhum.store.hdf5 import Stations
from groundhum.store.surveys import Survey


class ArraySurvey:
    """`rows`, `shifts` and `stacks` are of pairs, in the order of their stations' names.

    Imported tiles may differ in their lags or components. Those that hold the most pairs are used.
    Each of them chose its own neighbours, of which only every station's `nearest` are kept.
    `parts` has each tile's path and survey, also those of stations alone.
    """

    def __init__(self, paths: Sequence[Path | str], nearest: int | None) -> None:
        every = [(path, Survey.load(path)) for path in paths]
        self.times = every[0][1].times
        self.stations = _all_stations([survey.rows.stations for _, survey in every])
        self.numbers = {name: number for number, name in enumerate(self.stations.names)}
        self.lags, self.component = _commonest_kind([survey for _, survey in every])
        self.parts = [
            (path, survey)
            for path, survey in every
            if survey.lags == self.lags and _component(survey) in (self.component, "")
        ]
        self._gather_pairs([survey for _, survey in self.parts], nearest)

    def station_numbers(self, survey: Survey) -> np.ndarray:
        return np.array([self.numbers[name] for name in survey.rows.stations.names], np.int64)

    def _gather_pairs(self, surveys: Sequence[Survey], nearest: int | None) -> None:
        ends = [self.station_numbers(s)[np.array([s.rows.a, s.rows.b])] for s in surveys]
        a, b = np.concatenate(ends, axis=1)
        order = np.lexsort((b, a))
        order = order[a[order] != b[order]]
        distances_m = np.concatenate([survey.rows.distance_m for survey in surveys])
        if nearest:
            order = order[nearest_pairs(a[order], b[order], distances_m[order], nearest)]
        distances_m = distances_m[order]
        self.windows = np.concatenate([survey.windows for survey in surveys])[order]
        components = np.zeros(len(order), np.int64)
        self.rows = Rows(
            self.stations, [self.component], a[order], b[order], components, distances_m
        )
        self.stacks = np.concatenate([survey.stacks for survey in surveys])[order]
        self.shifts = Shifts(
            *(
                np.concatenate([getattr(survey.shifts, field.name) for survey in surveys])[order]
                for field in fields(Shifts)
            )
        )


def _component(survey: Survey) -> str:
    """Empty for a tile of stations alone, or of nothing."""
    pairs = survey.rows[survey.rows.a != survey.rows.b]
    return pairs.components[pairs.component[0]] if len(pairs) else ""


def _commonest_kind(surveys: Sequence[Survey]) -> tuple[LagAxis, str]:
    """The lags and the component that are checked: ZZ if there is any."""
    pairs: Counter[tuple[LagAxis, str]] = Counter()
    for survey in surveys:
        pairs[survey.lags, _component(survey)] += len(survey.rows)
    lags, component = max(pairs, key=lambda kind: (kind[1] == "ZZ", bool(kind[1]), pairs[kind]))
    return lags, component or "ZZ"


def _all_stations(lists: Sequence[Stations]) -> Stations:
    known: dict[str, tuple[str, np.ndarray]] = {}
    for stations in lists:
        for number, name in enumerate(stations.names):
            if name not in known or np.isnan(known[name][1]).any():
                known[name] = stations.long_names[number], stations.positions[number]
    names = sorted(known)
    positions = np.array([known[name][1] for name in names]).reshape(-1, 2)
    return Stations(names, [known[name][0] for name in names], positions, lists[0].geographic)
