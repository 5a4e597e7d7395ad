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
from groundhum.store.row_reader import RowReader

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


@dataclass(frozen=True)
class _Block:
    times: NDArray[np.float64]
    keys: NDArray[np.int64]
    reader: RowReader


class TileFiles:
    """The files of one tile, in order of time, read as one. `rows` is the union of theirs."""

    def __init__(self, paths: Sequence[Path | str]) -> None:
        with hdf5.open_file(paths[0]) as first:
            self.settings = hdf5.settings_of(first)
            self.units = str(first["correlation"].attrs["units"])
            self.lags = LagAxis(float(first["lag"].attrs["sampling_rate"]), len(first["lag"]) // 2)
            stations, components = hdf5.stations_of(first), hdf5.texts_of(first, "components")
            self._blocks: list[_Block] = []
            self._add(first, stations, components)
            for path in paths[1:]:
                with hdf5.open_file(path) as file:
                    hdf5.common_settings([first, file])
                    self._add(file, stations, components)
        self.times = np.concatenate([block.times for block in self._blocks])
        self._keys = self.rows.keys

    def slices(self, bytes_at_once: int = BYTES_AT_ONCE) -> list[slice]:
        """The rows, in pieces that are cheap to hold."""
        count, step = (
            len(self.rows),
            max(1, bytes_at_once // (4 * len(self.lags) * len(self.times))),
        )
        return [slice(first, min(first + step, count)) for first in range(0, count, step)]

    def correlations(self, rows: slice) -> NDArray[np.float32]:
        """(rows, times, lags), NaN where there is no window."""
        return self._gather("correlation", rows, np.full(len(self.lags), np.nan, np.float32))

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
        return self._gather("windows", rows or slice(0, len(self.rows)), np.zeros((), np.int32))

    def total_windows(self) -> NDArray[np.int32]:
        """(rows,), over all times. Only one block's counts are held at once."""
        totals = np.zeros(len(self.rows), np.int32)
        for block in self._blocks:
            counts = np.empty((len(block.times), len(block.keys)), np.int32)
            block.reader.read_into(counts, "windows", 0)
            totals[self._keys.searchsorted(block.keys)] += counts.sum(axis=0, dtype=np.int32)
        return totals

    def _add(self, file: h5py.File, stations: Stations, components: list[str]) -> None:
        rows = Rows(stations, components, *(file["pairs"][name][()] for name in _COLUMNS))
        keys = rows.keys
        if not self._blocks:
            self.rows = rows
        elif np.array_equal(keys, self._blocks[-1].keys):
            keys = self._blocks[-1].keys  # most blocks hold the same rows, and share one list
        else:
            both = ([getattr(own, name) for own in (self.rows, rows)] for name in _COLUMNS)
            every = Rows(stations, components, *map(np.concatenate, both))
            self.rows = every[np.unique(every.keys, return_index=True)[1]]
        reader = RowReader(file, "correlation", "windows")
        self._blocks.append(_Block(file["time"][()], keys, reader))

    def _gather(self, name: str, rows: slice, missing: NDArray[Any]) -> NDArray[Any]:
        """`missing` is what one row holds at a time when it has no data."""
        wanted = self._keys[rows]
        values = np.empty((len(self.times), len(wanted), *missing.shape), missing.dtype)
        time = 0
        for block in self._blocks if len(wanted) else []:
            own = values[time : (time := time + len(block.times))]
            first, stop = block.keys.searchsorted([wanted[0], wanted[-1] + 1]).tolist()
            if stop - first == len(wanted):
                block.reader.read_into(own, name, first)
            else:
                held = np.empty((len(own), stop - first, *missing.shape), missing.dtype)
                block.reader.read_into(held, name, first)
                own[:] = missing
                own[:, wanted.searchsorted(block.keys[first:stop])] = held
        return values.swapaxes(0, 1)
