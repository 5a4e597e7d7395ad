"""The array's cross-spectral matrices over one block.

/coherency is (times, frequencies, stations, stations): the mean of u_a conj(u_b), scaled to a
diagonal of one. A station that is left out of a period has zeros. /samples, (times,), is about how
many independent estimates each mean holds.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from groundhum.store import hdf5
from groundhum.store.hdf5 import Stations


@contextmanager
def create_matrices(
    path: Path | str,
    stations: Stations,
    times: Sequence[float],
    frequencies: np.ndarray,
    settings: Mapping[str, Any],
) -> Iterator[tuple[h5py.Dataset, h5py.Dataset]]:
    """Yields /coherency and /samples."""
    with hdf5.create(path, "cross-spectral matrices", settings) as file:
        hdf5.put_stations(file, stations)
        hdf5.put(file, "time", np.array(times, float), hdf5.TIME_UNITS)
        hdf5.put(file, "frequency", np.array(frequencies, float), "Hz")
        hdf5.put(file, "samples", np.zeros(len(times)), "count")
        shape = len(times), len(frequencies), len(stations), len(stations)
        file.create_dataset("coherency", shape, np.complex64).attrs["units"] = "1"
        yield file["coherency"], file["samples"]


class MatrixFiles:
    """The files of a run, in order of time, read as one."""

    def __init__(self, paths: Sequence[Path | str]) -> None:
        self._files = [hdf5.open_file(path) for path in paths]
        self.settings = hdf5.common_settings(self._files)
        self.stations = hdf5.stations_of(self._files[0])
        self.frequencies: np.ndarray = self._files[0]["frequency"][()]
        self.times, self.samples = (
            np.concatenate([file[name][()] for file in self._files]) for name in ("time", "samples")
        )
        self._places = [(file, row) for file in self._files for row in range(len(file["time"]))]

    def at(self, time: int, frequency: int) -> np.ndarray:
        file, row = self._places[time]
        return np.asarray(file["coherency"][row, frequency])

    def mean(self, frequency: int, most: int | None = None) -> np.ndarray:
        """Over all periods, or over this many spread evenly. Zero for a pair that shares none."""
        total, weights = np.zeros((2, len(self.stations), len(self.stations)), complex)
        step = -(-len(self.times) // most) if most else 1
        for time in range(0, len(self.times), max(step, 1)):
            matrix = self.at(time, frequency)
            total += self.samples[time] * matrix
            weights += self.samples[time] * (matrix != 0)
        return total / np.where(weights == 0, 1, weights)
