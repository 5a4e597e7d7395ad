"""dv/v of some rows of a tile: through time, and over the periods that are mapped."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from groundhum.interference.avoidance import source_in_coda
from groundhum.jobs.coda_windows import (
    TOO_SHORT,
    BandAndCoda,
    CodaWindows,
    bands_and_codas,
    is_symmetric,
)
from groundhum.jobs.pair_columns import pair_columns
from groundhum.jobs.stack_noise import TileNoise
from groundhum.monitoring import spans, steadiness, stretching
from groundhum.monitoring.mwcs import measure_mwcs
from groundhum.monitoring.reference import Comparison, Measure
from groundhum.store.correlations import Rows, TileFiles
from groundhum.store.sources import Sources
from groundhum.store.station_sums import kind_of
from groundhum.store.tables import Coded, read_batches
from groundhum.times import DAY

REASONS = (
    *stretching.REASONS,
    "no window was correlated in this time",
    "no window was correlated in the reference's time",
    "there is only one stack, which is its own reference",
    TOO_SHORT,
)
NO_WINDOWS, NO_REFERENCE, OWN_REFERENCE, NO_CODA = range(len(stretching.REASONS), len(REASONS))


def ways_of(settings: Mapping[str, Any]) -> list[tuple[str, str]]:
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
    values: np.ndarray  # dv/v, its error, the coefficient and the reason, along a first axis
    windows: np.ndarray
    noise: steadiness.Steadiness

    def columns(self, times: np.ndarray) -> dict[str, Any]:
        """Those of the table `dvv`."""
        own = np.s_[..., : len(times)]
        dvv, error, coefficient, reason = self.values[own]
        return self.keys | {
            "time": times,
            "dvv_percent": dvv,
            "error_percent": error,
            "coefficient": coefficient,
            "windows": self.windows[own],
            "reason": Coded(reason, REASONS),
            "stationarity": self.noise.stationarity[own],
            "unsteady_share": self.noise.unsteady_share[own],
            "flagged": self.noise.verdict[own] == steadiness.Noise.UNSTEADY,
            "noise": Coded(self.noise.verdict[own], steadiness.VERDICTS),
        }


class RowsOfTile:
    def __init__(
        self,
        tile: TileFiles,
        chosen: slice,
        noise: TileNoise,
        sources: Sources | None,
        settings: Mapping[str, Any],
    ) -> None:
        self.rows, self._lags, self._settings = tile.rows[chosen], tile.lags, settings
        self._windows, self._sources = tile.windows(chosen), sources
        self._weighted = spans.times_windows(tile.correlations(chosen), self._windows)
        self._tallies = noise.tallies(self.rows, self._windows, settings["flag_below"])
        members = partial(spans.span_members, tile.times, settings["period_s"])
        self._in_reference = members(settings["reference"]).toarray()[0] > 0
        self._periods = members(list(settings["periods"].values()))

    def measure(self, lengths: StackLengths) -> Iterator[Series]:
        """In the order of `bands_and_codas`, and within each in that of `ways_of`."""
        for chosen in bands_and_codas(self._settings):
            length = lengths.of(self.rows, chosen)
            codas = CodaWindows(self.rows, self._lags, chosen, self._settings)
            windows, tallies = (self._behind(v, length) for v in (self._windows, self._tallies))
            in_band = list(chosen.band) in self._settings["judged_bands"]
            noise = steadiness.judge(tallies, windows, self._settings["flag_share"], in_band)
            faults = self._faults(windows)
            keys = pair_columns(self.rows) | codas.columns
            keys["stack_days"] = length[:, None] * self._settings["period_s"] / DAY
            found = self._measure(chosen.band, codas, length, windows.shape[1])
            found[:, :2, faults > 0] = np.nan
            found[:, 3, faults > 0] = faults[faults > 0]
            for (method, side), values in zip(ways_of(self._settings), found, strict=True):
                way = {"method": method, "side": side, "source": self._reached(keys, side)}
                yield Series(keys | way, values, windows, noise)

    def _reached(self, keys: Mapping[str, Any], side: str) -> Coded | str:
        """The name of the source that arrives within each row's window, if any."""
        if not self._sources:
            return ""
        band, pairs = (keys["band_min_hz"], keys["band_max_hz"]), self._sources.pairs(self.rows)
        lags_s = pairs.offsets_m * self._sources.medium.group_slowness(sum(band) / 2)
        ratios = self._sources.nearest_model(sum(band) / 2).ratios(pairs)
        # A station with itself has every source at zero lag, with no direct wave to compare.
        ratios[self.rows.a == self.rows.b] = np.nan
        coda_s = keys["coda_start_s"], keys["coda_end_s"]
        found = source_in_coda(lags_s, ratios, band, coda_s, side)
        return Coded(found[:, None], ["", *self._sources.names])

    def _behind(self, values: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Values (rows, times, ...) added over each moving stack, and then over each period."""
        moving = np.empty(values.shape)
        for length in np.unique(lengths):
            members = spans.moving_members(values.shape[1], length)
            moving[lengths == length] = spans.add_up(members, values[lengths == length])
        return np.concatenate([moving, spans.add_up(self._periods, values)], axis=1)

    def _faults(self, behind: np.ndarray) -> np.ndarray:
        total = self._windows.sum(axis=1, keepdims=True)
        reference = self._windows[:, self._in_reference].sum(axis=1, keepdims=True)
        return np.select(
            [behind == 0, reference == 0, (behind == total) & (reference == total)],
            [NO_WINDOWS, NO_REFERENCE, OWN_REFERENCE],
        )

    def _measure(
        self, band: tuple[float, float], codas: CodaWindows, lengths: np.ndarray, points: int
    ) -> np.ndarray:
        """(ways, 4, rows, points)."""
        ways, times = ways_of(self._settings), self._windows.shape[1]
        values = np.full((len(ways), 4, len(self.rows), points), np.nan)
        values[:, 3] = NO_CODA
        for alike, coda in codas:
            measures = [self._method(method, side, band, coda) for method, side in ways]
            values[..., alike, times:] = self._compare(alike, self._periods, 1, measures)
            for length in np.unique(lengths[alike]).tolist():
                rows, members = alike[lengths[alike] == length], spans.moving_members(times, length)
                values[..., rows, :times] = self._compare(rows, members, length, measures)
        return values

    def _compare(
        self, rows: np.ndarray, members: spans.Members, length: int, measures: list[Measure]
    ) -> np.ndarray:
        chosen = slice(None) if len(rows) == len(self.rows) else rows
        comparison = Comparison(
            self._weighted[chosen], self._windows[chosen], self._in_reference, members, length
        )
        return np.stack([comparison.measure(m, is_symmetric(self.rows)[rows]) for m in measures])

    def _method(
        self, method: str, side: str, band: tuple[float, float], coda: tuple[float, float]
    ) -> Measure:
        methods: dict[str, Measure] = {
            "stretching": stretching.measure_stretch,
            "mwcs": partial(measure_mwcs, window_s=self._settings["mwcs_window"]),
        }
        return partial(
            methods[method],
            sampling_rate=self._lags.sampling_rate,
            band=band,
            coda=coda,
            side=side,
            max_stretch=self._settings["max_percent"] / 100,
        )
