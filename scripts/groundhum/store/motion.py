"""Ground motion of one group over one block: /motion/N is (axes, samples) for station N.

NaN marks missing samples, and a station with none has no dataset. The file reaches a little
beyond its block, so that windows across the boundary need no second file.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from groundhum.store import hdf5
from groundhum.store.hdf5 import Stations
from groundhum.timeline import split_at_midnights


@dataclass(frozen=True)
class MotionFrame:
    """Sample numbers on the common grid: the block's own, and those stored (stops excluded)."""

    sampling_rate: float
    axes: str
    units: str
    first: int
    stop: int
    stored_first: int
    stored_stop: int

    def pieces(self) -> Iterator[tuple[int, int]]:
        """The stored samples, cut at midnights, and so also at the block's edges."""
        return split_at_midnights(self.stored_first, self.stored_stop, self.sampling_rate)


class MotionWriter:
    def __init__(self, file: h5py.File, frame: MotionFrame) -> None:
        self._motion, self._frame = file.create_group("motion"), frame
        self._motion.attrs.update(asdict(frame))

    def write(self, station: int, first: int, samples: NDArray[np.float32] | None) -> None:
        """Store samples (axes, n), or nothing. A station's calls must come in order of time."""
        if samples is None:
            return
        frame, name = self._frame, str(station)
        if name not in self._motion:
            shape = len(frame.axes), frame.stored_stop - frame.stored_first
            self._motion.create_dataset(name, shape, np.float32).attrs["written"] = 0
        dataset, begin = self._motion[name], first - frame.stored_first
        self._mark_missing(dataset, begin)
        dataset[:, begin : begin + samples.shape[1]] = samples
        dataset.attrs["written"] = begin + samples.shape[1]

    def finish(self) -> None:
        for dataset in self._motion.values():
            self._mark_missing(dataset, dataset.shape[1])
            del dataset.attrs["written"]
            dataset.attrs["units"] = self._frame.units

    @staticmethod
    def _mark_missing(dataset: h5py.Dataset, stop: int) -> None:
        for first in range(dataset.attrs["written"], stop, 2**22):
            count = min(2**22, stop - first)
            dataset[:, first : first + count] = np.full((len(dataset), count), np.nan, np.float32)


@contextmanager
def create_motion(
    path: Path | str, stations: Stations, frame: MotionFrame, settings: Mapping[str, Any]
) -> Iterator[MotionWriter]:
    with hdf5.create(path, "ground motion", settings) as file:
        hdf5.put_stations(file, stations)
        writer = MotionWriter(file, frame)
        yield writer
        writer.finish()


class MotionFile:
    """`present` lists the stations that have any samples."""

    def __init__(self, path: Path | str) -> None:
        file = hdf5.open_file(path)
        self._motion = file["motion"]
        self.stations = hdf5.stations_of(file)
        self.settings = hdf5.settings_of(file)
        self.frame = MotionFrame(
            **{k: np.asarray(v).tolist() for k, v in self._motion.attrs.items()}
        )
        self.present = sorted(map(int, self._motion))

    def read(self, station: int, first: int, stop: int) -> NDArray[np.float32]:
        """Samples first..stop, (axes, n). They must lie within those stored."""
        begin = first - self.frame.stored_first
        return np.asarray(self._motion[str(station)][:, begin : begin + stop - first])
