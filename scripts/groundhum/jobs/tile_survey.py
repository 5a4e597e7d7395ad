"""Measuring one tile's neighbouring pairs, or its stations alone, for the checks."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.archive.channels import site_of
from groundhum.checks.corrections import advanced
from groundhum.checks.line_removal import subtract_lines
from groundhum.checks.lines import LineSearch
from groundhum.checks.pair_network import nearest_pairs
from groundhum.correlation.stacking import stack
from groundhum.jobs.running import with_progress
from groundhum.monitoring.clock_band import Band
from groundhum.monitoring.clock_shifts import STILL_CYCLES, Shifts, measure_shifts
from groundhum.store.correlations import BYTES_AT_ONCE, Rows, TileFiles
from groundhum.store.surveys import Survey

# A span with under this share of a pair's usual windows cannot show that a sensor is dead.
FULL_SPAN_SHARE = 0.5


def chosen_rows(rows: Rows, site_pairs: Sequence[Sequence[str]], neighbours: int) -> NDArray[Any]:
    """The rows of one component, ZZ if there is one, that the checks look at.

    They are those of `site_pairs`, and each station's `neighbours` nearest in the tile. In a tile
    of stations alone, they are all of those.
    """
    alike_first = sorted(rows.components, key=lambda name: (name != "ZZ", name[0] != name[1]))
    own = np.flatnonzero(rows.of_component(alike_first[0]))
    if (rows.a[own] == rows.b[own]).all():
        return own
    own = own[rows.a[own] != rows.b[own]]
    a, b = rows.a[own], rows.b[own]
    wanted, sites = set(map(frozenset, site_pairs)), list(map(site_of, rows.stations.names))
    planned = [frozenset((sites[i], sites[j])) in wanted for i, j in zip(a, b, strict=True)]
    return own[nearest_pairs(a, b, rows.distance_m[own], neighbours) | planned]


class TileSurvey:
    """`survey` and `line_power` are complete once `measure` has run."""

    def __init__(self, tile: TileFiles, chosen: NDArray[Any], settings: Mapping[str, Any]) -> None:
        self._tile, self._chosen, self._settings = tile, chosen, settings
        rate, lags, rows = tile.lags.sampling_rate, len(tile.lags), tile.rows[chosen]
        times = tile.times if settings["period_s"] else tile.times[:1]
        self._lines = LineSearch(lags, rate, signal_band(rows, settings))
        self._band = Band(lags, rate, settings["band"], settings["max_offset"])
        start, end = settings["reference"] or (0, 0)
        self._in_reference = (times + (settings["period_s"] or 0) > start) & (times < end)
        blank = Shifts.none(np.zeros((len(rows), len(times)), bool), self._band.period)
        # Blank fields share their arrays, and these are filled in place.
        shifts = Shifts(*(values.copy() for values in vars(blank).values()))
        stacks = np.zeros((len(rows), lags), np.float32)
        counts = np.zeros((len(rows.stations), len(times) + 1))
        self._windows = tile.windows()[chosen]
        windows = self._windows.sum(axis=1, dtype=float)
        self.survey = Survey(rows, tile.lags, times, shifts, stacks, windows, counts)
        self.line_power = np.zeros((*counts.shape, len(self._lines.frequencies)), np.float32)

    def measure(self) -> None:
        tile = self._tile
        step = max(1, BYTES_AT_ONCE // (4 * len(tile.lags) * len(tile.times)))
        for first in with_progress(range(0, len(self._chosen), step), "parts"):
            windows = self._windows[first : first + step]
            correlations = tile.scattered(self._chosen[first : first + step])
            totals = stack(correlations, windows)
            self.survey.stacks[first : first + step] = np.nan_to_num(totals)
            for row, power in enumerate(self._lines.power(totals), first):
                self._add_power(row, slice(-1, None), power, 1)
            if len(self.survey.times) > 1:
                for row, own in enumerate(zip(correlations, windows, strict=True), first):
                    self._measure_spans(row, *own)
            else:
                present = windows.any(axis=1, keepdims=True)
                self.survey.shifts.reason[first : first + step] = Shifts.none(present, 0).reason

    def _add_power(self, row: int, spans: slice, power: NDArray[Any], present: Any) -> None:
        """An autocorrelation, whose sides are copies, counts as half a pair."""
        ends = {self.survey.rows.a[row], self.survey.rows.b[row]}
        for station in ends:
            self.line_power[station, spans] += power
            self.survey.line_pairs[station, spans] += present * len(ends) / 2

    def _measure_spans(self, row: int, traces: NDArray[np.float32], windows: NDArray[Any]) -> None:
        survey, rate, present = self.survey, self.survey.lags.sampling_rate, windows > 0
        power = self._lines.power(traces)
        self._add_power(row, slice(-1), power, present)
        if survey.rows.a[row] == survey.rows.b[row]:
            return
        # The array's lines are not known yet. Those that one pair shows are enough here.
        subtract_lines(traces, rate, self._lines.find(0, power, 1.0 * present))
        found = measure_shifts(traces, self._in_reference, self._band)
        for field in fields(Shifts):
            getattr(survey.shifts, field.name)[row] = getattr(found, field.name)
        survey.shifts.repeats[row, windows < FULL_SPAN_SHARE * np.median(windows[present])] = np.nan
        moved = np.abs(found.shift_s) > STILL_CYCLES * found.period_s
        if (found.reversed | moved).any():
            measured = found.reason == 0
            signs = np.where(found.reversed[measured], -1, 1)[:, None]
            traces = signs * advanced(traces[measured], found.shift_s[measured] * rate)
            windows = windows[measured]
        survey.stacks[row] = np.nan_to_num(stack(traces[None], windows[None])[0])


def signal_band(rows: Rows, settings: Mapping[str, Any]) -> Sequence[float]:
    """Stations alone are not whitened, and have the whole band of their ground motion."""
    band: Sequence[float] = settings["motion_band" if (rows.a == rows.b).all() else "signal_band"]
    return band
