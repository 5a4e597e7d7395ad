"""The stationarity of the hours behind each kept correlation of a tile."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from groundhum.monitoring.spans import add_up, members_between
from groundhum.monitoring.steadiness import by_window, own_threshold, tally
from groundhum.store.correlations import Rows, TileFiles
from groundhum.store.noise import StationSeries
from groundhum.timeline import WindowGrid, first_sample_from


class TileNoise:
    """`paths` are the stationarity files of the tile's groups, and `settings` those of dv/v."""

    def __init__(
        self, tile: TileFiles, paths: Sequence[Path | str], settings: Mapping[str, Any]
    ) -> None:
        period_s = settings["period_s"]
        made_with = tile.settings.get("autocorrelation") or tile.settings["windows"]
        grid, rate = WindowGrid(**made_with["grid"]), tile.lags.sampling_rate
        edges = [first_sample_from(t, rate) for t in (*tile.times, tile.times[-1] + period_s)]
        starts = grid.starts(edges[0], edges[-1], edges[-1] + grid.length)
        bounds = starts.searchsorted(edges)
        self._members = members_between(bounds[:-1], bounds[1:], len(starts))

        names = np.array(tile.rows.stations.names)
        self._coefficients = np.full((len(names), len(starts)), np.nan, np.float32)
        for series in (StationSeries([path]) for path in paths):
            for row, name in enumerate(series.stations.names):
                values = series.read("coefficient", row)
                found = by_window(series.times, values, starts / rate, grid.length / rate)
                self._coefficients[names == name] = found
        # The reference sets what is usual, so that later days change no flag.
        first, last = settings["reference"]
        usual = self._coefficients[:, (starts >= first * rate) & (starts < last * rate)]
        given = settings["flag_below"]
        thresholds = [own_threshold(own) if given == "auto" else given for own in usual]
        self._is_low = self._coefficients < np.array(thresholds)[:, None]
        if left_out := made_with.get("stationarity"):
            self._coefficients[self._coefficients < left_out["least"]] = np.nan

    def tallies(self, rows: Rows, windows: np.ndarray) -> np.ndarray:
        """(rows, times, 3), for `steadiness.judge`. A pair has the lower of its two stations'."""
        lower = np.minimum(self._coefficients[rows.a], self._coefficients[rows.b])
        is_low = self._is_low[rows.a] | self._is_low[rows.b]
        return add_up(self._members, tally(lower, is_low)) * (windows > 0)[..., None]
