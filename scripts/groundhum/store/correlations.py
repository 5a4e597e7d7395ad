"""Correlations of one tile: over the spans of one block, or stacked over all time.

/correlation is (times, rows, lags) and /windows is (times, rows); a stack has one time. A row is
one component of one pair, named in /pairs. A row with no window in the whole file is left out, and
a correlation with no window is NaN.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from groundhum.store import hdf5
from groundhum.store.hdf5 import Stations

BYTES_AT_ONCE = 2**23


@dataclass(frozen=True)
class Rows:
    """What each row is: indices into the stations and components, and the pair's distance."""

    stations: Stations
    components: list[str]
    a: NDArray[np.int64]
    b: NDArray[np.int64]
    component: NDArray[np.int64]
    distance_m: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, chosen: Any) -> "Rows":
        return replace(self, **{name: getattr(self, name)[chosen] for name in _COLUMNS})

    def of_component(self, component: str) -> NDArray[np.bool_]:
        return np.array([name == component for name in self.components], bool)[self.component]

    def find(self, a: str, b: str, component: str) -> slice | None:
        """The one row of these names, if there is one."""
        names = self.stations.names
        if a not in names or b not in names or component not in self.components:
            return None
        same_pair = (self.a == names.index(a)) & (self.b == names.index(b))
        rows = np.flatnonzero(same_pair & (self.component == self.components.index(component)))
        return slice(rows[0], rows[0] + 1) if len(rows) else None

    @property
    def keys(self) -> NDArray[np.int64]:
        """A number for each row that is the same in every file of the tile. Rows rise in it."""
        pair = np.minimum(self.a, self.b) * len(self.stations) + np.maximum(self.a, self.b)
        return pair * len(self.components) + self.component


_COLUMNS = {"a": "index", "b": "index", "component": "index", "distance_m": "m"}


@dataclass(frozen=True)
class LagAxis:
    """Lags from -max_lag to +max_lag samples."""

    sampling_rate: float
    max_lag: int

    def __len__(self) -> int:
        return 2 * self.max_lag + 1

    @property
    def seconds(self) -> NDArray[np.float64]:
        return np.arange(-self.max_lag, self.max_lag + 1) / self.sampling_rate


@contextmanager
def create_correlations(
    path: Path | str,
    rows: Rows,
    lags: LagAxis,
    times: Sequence[float],
    windows: NDArray[np.integer],
    units: str,
    settings: Mapping[str, Any],
) -> Iterator[h5py.Dataset]:
    """Yields /correlation, all of which the caller must write."""
    with hdf5.create(path, "correlations", settings) as file:
        hdf5.put_stations(file, rows.stations)
        hdf5.put_texts(file, "components", rows.components)
        for name, column_units in _COLUMNS.items():
            hdf5.put(file, f"pairs/{name}", getattr(rows, name), column_units)
        hdf5.put(file, "lag", lags.seconds, "s; positive is travel from a to b")
        file["lag"].attrs["sampling_rate"] = lags.sampling_rate
        hdf5.put(file, "time", np.array(times, float), hdf5.TIME_UNITS)
        hdf5.put(file, "windows", windows.astype(np.int32), "count")
        dataset = file.create_dataset("correlation", (*windows.shape, len(lags)), np.float32)
        dataset.attrs["units"] = units
        yield dataset


class TileFiles:
    """The files of one tile, in order of time, read as one. `rows` is the union of theirs."""

    def __init__(self, paths: Sequence[Path | str]) -> None:
        self._files = [hdf5.open_file(path) for path in paths]
        first = self._files[0]
        self.settings = hdf5.common_settings(self._files)
        self.units = str(first["correlation"].attrs["units"])
        self.lags = LagAxis(float(first["lag"].attrs["sampling_rate"]), len(first["lag"]) // 2)
        self.times = np.concatenate([file["time"][()] for file in self._files])
        stations, components = hdf5.stations_of(first), hdf5.texts_of(first, "components")
        columns = [[file["pairs"][name][()] for file in self._files] for name in _COLUMNS]
        every = Rows(stations, components, *map(np.concatenate, columns))
        _, firsts, places = np.unique(every.keys, return_index=True, return_inverse=True)
        self.rows = every[firsts]
        self._places = np.split(places, np.cumsum([len(column) for column in columns[0]])[:-1])

    def slices(self, bytes_at_once: int = BYTES_AT_ONCE) -> list[slice]:
        """The rows, in pieces that are cheap to hold."""
        count, step = (
            len(self.rows),
            max(1, bytes_at_once // (4 * len(self.lags) * len(self.times))),
        )
        return [slice(first, min(first + step, count)) for first in range(0, count, step)]

    def correlations(self, rows: slice) -> NDArray[np.float32]:
        """(rows, times, lags), NaN where there is no window."""
        return self._gather("correlation", rows, np.nan)

    def scattered(self, rows: NDArray[np.integer]) -> NDArray[np.float32]:
        """The same for rows in any order. Those that lie close together are read in one go."""
        order = np.argsort(rows)
        values = np.empty((len(rows), len(self.times), len(self.lags)), np.float32)
        for run in np.split(order, np.flatnonzero(np.diff(rows[order]) > 12) + 1):
            first, last = rows[run[0]], rows[run[-1]]
            values[run] = self.correlations(slice(first, last + 1))[rows[run] - first]
        return values

    def windows(self, rows: slice | None = None) -> NDArray[np.int32]:
        """(rows, times)."""
        return self._gather("windows", rows or slice(0, len(self.rows)), 0)

    def _gather(self, name: str, rows: slice, missing: float) -> NDArray[Any]:
        datasets = [file[name] for file in self._files]
        count = rows.stop - rows.start
        values = np.empty((len(self.times), count, *datasets[0].shape[2:]), datasets[0].dtype)
        time = 0
        for dataset, places in zip(datasets, self._places, strict=True):
            times = slice(time, time := time + len(dataset))
            first, stop = places.searchsorted([rows.start, rows.stop])
            if stop - first == count and values[times].size:
                dataset.read_direct(values[times], np.s_[:, first:stop])
            else:
                values[times] = missing
                values[times, places[first:stop] - rows.start] = dataset[:, first:stop]
        return values.swapaxes(0, 1)
