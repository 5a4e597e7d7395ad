"""dv/v of some rows of a tile: through time, and over the periods that are mapped."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from groundhum.interference.avoidance import source_in_coda
from groundhum.jobs import dvv_reasons
from groundhum.jobs.checked_tile import CheckedTile
from groundhum.jobs.coda_windows import (
    BandAndCoda,
    CodaWindows,
    bands_and_codas,
    is_symmetric,
    reference_times,
)
from groundhum.jobs.pair_columns import pair_columns
from groundhum.jobs.stack_noise import TileNoise
from groundhum.monitoring import spans, steadiness
from groundhum.monitoring.changes import Change, Codas, History
from groundhum.monitoring.mwcs import measure_mwcs
from groundhum.monitoring.reference import Measure
from groundhum.monitoring.stretching import Reason, Side, measure_stretch
from groundhum.store.correlations import Rows
from groundhum.store.sources import Sources
from groundhum.store.station_sums import kind_of
from groundhum.store.tables import Coded, read_batches
from groundhum.times import DAY


def ways_of(settings: Mapping[str, Any]) -> list[tuple[str, Side]]:
    """Each method with each side."""
    return list(product(settings["methods"], settings["sides"]))


class StackLengths:
    """The kept spans in each row's moving stack: as set, or from the table `stack_length`."""

    def __init__(self, settings: Mapping[str, Any], table: Path | str | None = None) -> None:
        self._most, self._period_s = settings["stack_periods"], settings["period_s"]
        self._days: dict[tuple[Any, ...], float] = {}
        keys = ["correlations", "station", "component", *bands_and_codas(settings)[0].columns]
        for batch in read_batches(table, [*keys, "days"]) if table else ():
            for *key, days in zip(*batch.to_pydict().values(), strict=True):
                # One length serves all seasons, so it is that of the slowest.
                self._days[tuple(key)] = np.fmax(days, self._days.get(tuple(key), np.nan))

    def of(self, rows: Rows, chosen: BandAndCoda) -> np.ndarray:
        """The longer of the two stations' lengths, and the longest allowed where one has none."""
        kind, window = kind_of(rows), tuple(chosen.columns.values())
        days = np.array(
            [
                [self._days.get((kind, name, part, *window), np.nan) for part in rows.components]
                for name in rows.stations.names
            ]
        )
        longer = np.maximum(days[rows.a, rows.component], days[rows.b, rows.component])
        return np.fmin(np.rint(longer * DAY / self._period_s), self._most).astype(int)


@dataclass(frozen=True)
class Series:
    """Arrays (rows, points): the times, followed by the periods. `keys` are table columns."""

    keys: dict[str, Any]
    change: Change
    windows: np.ndarray
    noise: steadiness.Steadiness

    def columns(self, times: np.ndarray) -> dict[str, Any]:
        """Those of the table `dvv`."""
        own = np.s_[..., : len(times)]
        return self.keys | {
            "time": times,
            "dvv_percent": self.change.dvv[own],
            "error_percent": self.change.error[own],
            "coefficient": self.change.coefficient[own],
            "windows": self.windows[own],
            "reason": Coded(self.change.reason[own], dvv_reasons.REASONS),
            "stationarity": self.noise.stationarity[own],
            "unsteady_share": self.noise.unsteady_share[own],
            "flagged": self.noise.verdict[own] == steadiness.Noise.UNSTEADY,
            "noise": Coded(self.noise.verdict[own], steadiness.VERDICTS),
        }


class RowsOfTile:
    def __init__(
        self,
        tile: CheckedTile,
        chosen: slice,
        noise: TileNoise,
        sources: Sources | None,
        settings: Mapping[str, Any],
    ) -> None:
        self.rows, self._lags, self._settings = tile.rows[chosen], tile.lags, settings
        self._windows, self._sources = tile.windows(chosen), sources
        self._weighted = spans.times_windows(tile.correlations(chosen), self._windows)
        self._left_out = tile.left_out(chosen)
        self._tallies = noise.tallies(self.rows, self._windows)
        self._in_reference = reference_times(tile.times, settings)
        periods = list(settings["periods"].values())
        self._periods = spans.span_members(tile.times, settings["period_s"], periods)

    def measure(self, lengths: StackLengths) -> Iterator[Series]:
        """In the order of `bands_and_codas`, and within each in that of `ways_of`."""
        reference = self._weighted[:, self._in_reference]
        for chosen in bands_and_codas(self._settings):
            length = lengths.of(self.rows, chosen)
            codas = CodaWindows(self.rows, self._lags, reference, chosen, self._settings)
            windows, tallies = (self._behind(v, length) for v in (self._windows, self._tallies))
            in_band = list(chosen.band) in self._settings["judged_bands"]
            noise = steadiness.judge(tallies, windows, self._settings["flag_share"], in_band)
            faults = self._faults(windows, self._behind(self._left_out.astype(int), length))
            keys = pair_columns(self.rows) | codas.columns
            keys["stack_days"] = length[:, None] * self._settings["period_s"] / DAY
            found = self._measure(chosen.band, codas, length, windows.shape[1])
            for (method, side), change in zip(ways_of(self._settings), found, strict=True):
                source, reached = self._reached(keys, side)
                way = {"method": method, "side": side, "source": source}
                yield Series(keys | way, _declined(change, faults, reached), windows, noise)

    def _reached(self, keys: Mapping[str, Any], side: str) -> tuple[Coded, np.ndarray]:
        """The name of the source that arrives within each row's window, and the reason, if any."""
        if not self._sources:
            return Coded(0, [""]), np.zeros(1, int)
        band, pairs = (keys["band_min_hz"], keys["band_max_hz"]), self._sources.pairs(self.rows)
        lags_s = pairs.offsets_m / self._sources.group_m_s(np.array([sum(band) / 2]))
        ratios = self._sources.ratios(pairs, band)
        # A station with itself has every source at zero lag, with no direct wave to compare.
        alone = (self.rows.a == self.rows.b)[:, None]
        is_silent = self._sources.spectrum.strongest(band) == 0 if self._sources.spectrum else False
        lags_s, ratios = np.where(alone, 0, lags_s), np.where(alone, np.nan, ratios)
        ratios = np.where(is_silent, 0, ratios)
        coda_s = keys["coda_start_s"], keys["coda_end_s"]
        ringing_s = self._sources.ringing_s(np.linspace(*band, 5))
        found = source_in_coda(
            lags_s, ratios, band, coda_s, side, np.atleast_2d(ringing_s).max(axis=1)
        )
        is_sure = np.isfinite(lags_s).all(axis=1, keepdims=True)
        reason = np.where(is_sure, dvv_reasons.SOURCE, dvv_reasons.SOURCE_UNKNOWN)
        return Coded(found[:, None], ["", *self._sources.names]), reason * (found[:, None] > 0)

    def _behind(self, values: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Values (rows, times, ...) added over each moving stack, and then over each period."""
        moving = np.empty(values.shape)
        for length in np.unique(lengths):
            members = spans.moving_members(values.shape[1], length)
            moving[lengths == length] = spans.add_up(members, values[lengths == length])
        return np.concatenate([moving, spans.add_up(self._periods, values)], axis=1)

    def _faults(self, behind: np.ndarray, left_out: np.ndarray) -> np.ndarray:
        """The reasons that follow from the counts of windows, and of spans that were left out."""
        total = self._windows.sum(axis=1, keepdims=True)
        reference = self._windows[:, self._in_reference].sum(axis=1, keepdims=True)
        reference_left_out = self._left_out[:, self._in_reference].any(axis=1, keepdims=True)
        faults = {
            dvv_reasons.LEFT_OUT: (behind == 0) & (left_out > 0),
            dvv_reasons.NO_WINDOWS: behind == 0,
            dvv_reasons.REFERENCE_LEFT_OUT: (reference == 0) & reference_left_out,
            dvv_reasons.NO_REFERENCE: reference == 0,
            dvv_reasons.OWN_REFERENCE: (behind == total) & (reference == total),
        }
        return np.select(list(faults.values()), list(faults))

    def _measure(
        self, band: tuple[float, float], windows: CodaWindows, lengths: np.ndarray, points: int
    ) -> list[Change]:
        """One for each way, of arrays (rows, points)."""
        methods: dict[str, Measure] = {
            "stretching": measure_stretch,
            "mwcs": partial(measure_mwcs, window_s=self._settings["mwcs_window"]),
        }
        ways = [(methods[method], side) for method, side in ways_of(self._settings)]
        found = [Change.blank((len(self.rows), points), dvv_reasons.NO_CODA) for _ in ways]
        times, limit = self._windows.shape[1], self._settings["max_percent"] / 100
        for alike, window_s in windows:
            for length in np.unique(lengths[alike]).tolist():
                rows = alike[lengths[alike] == length]
                of_rows = is_symmetric(self.rows)[rows], windows.early_share[rows]
                codas = Codas(self._lags.sampling_rate, band, window_s, *of_rows)
                history = History(
                    self._weighted[rows], self._windows[rows], self._in_reference, codas, limit
                )
                moving = history.measure(spans.moving_members(times, length), length, ways)
                periods = history.measure(self._periods, 1, ways)
                for whole, by_time, by_period in zip(found, moving, periods, strict=True):
                    whole.put(rows, slice(times), by_time)
                    whole.put(rows, slice(times, None), by_period)
        return found


def _declined(change: Change, faults: np.ndarray, reached: np.ndarray) -> Change:
    """A fault leaves no value. One that a source reaches is kept, but is not selected."""
    is_reached = (reached > 0) & (change.reason == Reason.MEASURED)
    return replace(
        change,
        dvv=np.where(faults, np.nan, change.dvv),
        random_error=np.where(faults, np.nan, change.random_error),
        reason=np.select([faults > 0, is_reached], [faults, reached], change.reason),
    )
