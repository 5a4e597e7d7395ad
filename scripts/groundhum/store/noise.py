"""Values per station and time: PSDs, spectral shapes and stationarity coefficients.

Each dataset's first axis is the station, in the order of /stations, and its second is /time.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from groundhum.store import hdf5
from groundhum.store.hdf5 import Stations


def lay_out(
    file: h5py.File,
    stations: Stations,
    times: NDArray[np.float64],
    frequencies: NDArray[np.float64] | None = None,
) -> None:
    """Write the axes."""
    hdf5.put_stations(file, stations)
    hdf5.put(file, "time", times, hdf5.TIME_UNITS)
    if frequencies is not None:
        hdf5.put(file, "frequency", frequencies, "Hz")


def add_series(
    file: h5py.File, name: str, units: str, by_frequency: bool = False, dtype: Any = np.float32
) -> h5py.Dataset:
    """An empty dataset. A station that is never written takes no space, and reads as NaN or 0."""
    shape: tuple[int, ...] = (len(file["stations/name"]), len(file["time"]))
    shape += file["frequency"].shape if by_frequency else ()
    chunks = (1, *shape[1:]) if all(shape) else None
    fill = np.nan if np.issubdtype(dtype, np.floating) else 0
    dataset = file.create_dataset(name, shape, dtype, chunks=chunks, fillvalue=fill)
    dataset.attrs["units"] = units
    return dataset


class StationSeries:
    """The files of one group, in order of time, read as one."""

    def __init__(self, paths: Sequence[Path | str]) -> None:
        self._files = [hdf5.open_file(path) for path in paths]
        first = self._files[0]
        self.stations = hdf5.stations_of(first)
        self.settings: Mapping[str, Any] = hdf5.common_settings(self._files)
        self.times = np.concatenate([file["time"][()] for file in self._files])
        self.frequencies = first["frequency"][()] if "frequency" in first else np.empty(0)

    def __contains__(self, name: str) -> bool:
        return name in self._files[0]

    def units(self, name: str) -> str:
        return str(self._files[0][name].attrs["units"])

    def read(self, name: str, station: int) -> NDArray[Any]:
        """One station's values, (times, ...)."""
        return np.concatenate([file[name][station] for file in self._files])
