"""The rows of the tables on stationarity. Stations are read one at a time, and twice in all."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.geometry import MapPlane
from groundhum.noise.dips import BRIEF, Dip, find_dips, kind_of, level_change
from groundhum.noise.events import Event, find_neighbours, gather_events
from groundhum.noise.stationarity import STEP_S, WINDOW_S
from groundhum.store.noise import StationSeries

Row = dict[str, Any]
NO_COEFFICIENT = "there is no half hour without a gap that has a day of data behind it"
TOO_BRIEF = "it is shorter than stationarity.shortest_event, as an earthquake or a glitch is"


@dataclass(frozen=True)
class StationRecord:
    name: str
    position: NDArray[np.float64]
    coefficients: NDArray[np.float32]
    levels: NDArray[np.float32]


class Catalogue:
    """`shares`, `dips` and `events` hold the rows of their tables."""

    def __init__(self, paths: Sequence[str], settings: Mapping[str, Any]) -> None:
        self._paths, self._settings = paths, settings
        first = StationSeries(paths[:1])
        self._times, self.lineage = first.times, {**first.settings, "events": settings}
        self.shares: list[Row] = []
        self.dips: list[Row] = []
        lasting: list[tuple[int, int, int, int]] = []
        positions: list[NDArray[np.float64]] = []
        for record in self._records():
            self.shares += self._share_rows(record)
            for dip in find_dips(record.coefficients, record.levels, settings["event_threshold"]):
                self.dips.append(self._dip_row(record.name, dip))
                if self.dips[-1]["kind"] != BRIEF:
                    place = len(self.dips) - 1, len(positions)
                    lasting.append((*place, dip.steps.start, dip.steps.stop))
            if np.isfinite(record.coefficients).any():
                positions.append(record.position)
        self.events: list[Row] = []
        self._large: dict[int, slice] = {}
        if lasting:
            rows, stations, starts, stops = np.transpose(lasting)
            neighbours = find_neighbours(_on_plane(np.array(positions), first.stations.geographic))
            for event in gather_events(stations, starts, stops, neighbours):
                self._add_event(event, [self.dips[row] for row in rows[event.dips]], len(positions))

    def map_columns(self) -> Iterator[Row]:
        """Columns of `noise_event_maps`, a station at a time."""
        for record in self._records() if self._large else ():
            means = np.array([_mean(record.coefficients[steps]) for steps in self._large.values()])
            changes = [level_change(record.levels, steps) for steps in self._large.values()]
            yield {
                "event": list(self._large),
                "station": record.name,
                "stationarity": means,
                "level_change_db": changes,
                "reason": [NO_COEFFICIENT if np.isnan(mean) else "" for mean in means],
            }

    def _records(self) -> Iterator[StationRecord]:
        for path in self._paths:
            series = StationSeries([path])
            for row, name in enumerate(series.stations.names):
                values = series.read("coefficient", row), series.read("level", row)
                yield StationRecord(name, series.stations.positions[row], *values)

    def _share_rows(self, record: StationRecord) -> Iterator[Row]:
        threshold = self._settings["threshold"]
        for season, span in self._settings["seasons"].items():
            values = record.coefficients[slice(*self._times.searchsorted(span, side="right"))]
            known = int(np.isfinite(values).sum())
            yield {
                "station": record.name,
                "season": season,
                "threshold": threshold,
                "share_percent": 100 * (values < threshold).sum() / (known or math.nan),
                "measured_s": known * STEP_S,
                "reason": "" if known else NO_COEFFICIENT,
            }

    def _dip_row(self, station: str, dip: Dip) -> Row:
        row = {"station": station, "event": 0}
        row |= self._describe(dip.steps, dip.lowest, dip.level_change_db)
        if dip.unbroken_s < self._settings["shortest_event"]:
            row |= {"kind": BRIEF, "reason": TOO_BRIEF}
        return row

    def _add_event(self, event: Event, dips: list[Row], measured_stations: int) -> None:
        number, stations = len(self.events) + 1, len({dip["station"] for dip in dips})
        needed = max(self._settings["large_share"] * measured_stations, min(2, measured_stations))
        if stations >= needed:
            self._large[number] = event.steps
        for dip in dips:
            dip["event"] = number
        lowest, change = (
            _median([dip[name] for dip in dips])
            for name in ("lowest_stationarity", "level_change_db")
        )
        self.events.append(
            {
                **self._describe(event.steps, lowest, change),
                "event": number,
                "stations": stations,
                "station": min(dips, key=lambda dip: dip["lowest_stationarity"])["station"],
                "large": number in self._large,
            }
        )

    def _describe(self, steps: slice, lowest: float, change_db: float) -> Row:
        # A coefficient is dated by its window's end, but speaks for the step at its middle.
        start = self._times[steps.start] - (WINDOW_S + STEP_S) / 2
        return {
            "start": start,
            "end": start + (steps.stop - steps.start) * STEP_S,
            "kind": kind_of(change_db, self._settings["level_rise_db"]),
            "lowest_stationarity": lowest,
            "level_change_db": change_db,
            "reason": "",
        }


def _on_plane(positions: NDArray[np.float64], geographic: bool) -> NDArray[np.float64]:
    placed = positions[np.isfinite(positions).all(axis=1)]
    return MapPlane.around(placed, geographic).to_xy(positions) if len(placed) else positions


def _mean(values: NDArray[np.float32]) -> float:
    return float(np.nanmean(values)) if np.isfinite(values).any() else math.nan


def _median(values: list[float]) -> float:
    return float(np.nanmedian(values)) if np.isfinite(values).any() else math.nan
