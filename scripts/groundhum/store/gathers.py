"""The sums of cross-spectra that SPAC fits, for each record that falls in one block."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from groundhum.arrays.gathers import Gathers
from groundhum.store import hdf5
from groundhum.store.hdf5 import Stations

_ARRAYS = ("cross", "power", "fk")


@contextmanager
def create_gathers(
    path: Path | str, stations: Stations, settings: Mapping[str, Any]
) -> Iterator[h5py.Group]:
    """Yields the group for `put_record`."""
    with hdf5.create(path, "SPAC gathers", settings) as file:
        hdf5.put_stations(file, stations)
        yield file.create_group("records")


def put_record(records: h5py.Group, number: int, gathers: Gathers) -> None:
    group = records.create_group(str(number))
    group.attrs["seconds"] = gathers.seconds
    for name in _ARRAYS:
        hdf5.put(group, name, getattr(gathers, name), "1")


class GatherFiles:
    """The files of all blocks, read as one."""

    def __init__(self, paths: Sequence[Path | str]) -> None:
        self._files = [hdf5.open_file(path) for path in paths]
        self.settings = hdf5.common_settings(self._files)
        self.stations = hdf5.stations_of(self._files[0])

    def record(self, number: int) -> Gathers | None:
        """None if it has no window."""
        total = None
        for file in self._files:
            if group := file["records"].get(str(number)):
                cross, power, fk = (group[name][()] for name in _ARRAYS)
                own = Gathers(cross, power, fk, float(group.attrs["seconds"]))
                total = total + own if total else own
        return total
