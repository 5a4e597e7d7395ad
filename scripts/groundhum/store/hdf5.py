"""What all HDF5 files share: their attributes and their list of stations."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from groundhum.errors import GroundhumError
from groundhum.store.files import FORMAT_VERSION, check_format, whole_file
from groundhum.version import __version__

SIEVE_BYTES = 4096
TIME_UNITS = "s since 1970-01-01 UTC"


@dataclass(frozen=True)
class Stations:
    """Sensors: their names, long names (NET.STA.LOC) and positions, (n, 2), as in `geometry`."""

    names: list[str]
    long_names: list[str]
    positions: NDArray[np.float64]
    geographic: bool

    def __len__(self) -> int:
        return len(self.names)

    def __add__(self, other: "Stations") -> "Stations":
        positions = np.concatenate([self.positions, other.positions])
        return Stations(
            self.names + other.names, self.long_names + other.long_names, positions, self.geographic
        )


@contextmanager
def create(path: Path | str, content: str, settings: Mapping[str, Any]) -> Iterator[h5py.File]:
    """A new file. `settings` holds, by stage, those of every stage that led to it."""
    # Locks fail on many cluster file systems, and no file is opened while it is written.
    with whole_file(path) as partial, h5py.File(partial, "w", locking=False) as file:
        file.attrs["content"] = content
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["groundhum_version"] = __version__
        file.attrs["settings"] = json.dumps(settings)
        yield file


def open_file(path: Path | str) -> h5py.File:
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_file_locking(False, ignore_when_disabled=False)
    # HDF5 would otherwise read 64 kB for each shorter run of a selection, and copy from that.
    access.set_sieve_buf_size(SIEVE_BYTES)
    try:
        file = h5py.File(h5py.h5f.open(os.fsencode(path), h5py.h5f.ACC_RDONLY, access))
    except OSError as error:
        if "locking" not in str(error):
            raise
        # The reader has the file open in plain h5py too, and a process must lock it in one way.
        file = h5py.File(path, "r")
    check_format(path, int(file.attrs["format_version"]))
    return file


def settings_of(file: h5py.File) -> dict[str, Any]:
    return dict(json.loads(file.attrs["settings"]))


def put(file: h5py.Group, name: str, values: ArrayLike, units: str) -> None:
    file.create_dataset(name, data=values).attrs["units"] = units


def put_texts(file: h5py.Group, name: str, texts: Sequence[str]) -> None:
    file.create_dataset(name, data=np.array(texts, object), dtype=h5py.string_dtype())


def texts_of(file: h5py.Group, name: str) -> list[str]:
    return list(file[name].asstr()[()])


def position_units(geographic: bool) -> str:
    return "degrees of longitude, latitude" if geographic else "m east, north"


def put_stations(file: h5py.File, stations: Stations) -> None:
    put_texts(file, "stations/name", stations.names)
    put_texts(file, "stations/long_name", stations.long_names)
    put(file, "stations/position", stations.positions, position_units(stations.geographic))
    file["stations"].attrs["geographic"] = stations.geographic


def stations_of(file: h5py.File) -> Stations:
    return Stations(
        texts_of(file, "stations/name"),
        texts_of(file, "stations/long_name"),
        file["stations/position"][()],
        bool(file["stations"].attrs["geographic"]),
    )


def common_settings(files: Sequence[h5py.File]) -> dict[str, Any]:
    """The settings of files that are read as one. A run cut short can leave them mixed."""
    for file in files[1:]:
        if file.attrs["settings"] != files[0].attrs["settings"]:
            raise GroundhumError(
                f"{files[0].filename} and {file.filename} were made with different settings. "
                "Run the workflow to its end."
            )
    return settings_of(files[0])
