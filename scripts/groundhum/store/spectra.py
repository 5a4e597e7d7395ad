"""Window spectra of one group over one block, ready to be multiplied.

/batches/N holds windows that always go into the same stack, a day's at the most:
`spectra` is (roles, channels, bins, windows) and `usable` is (stations, axes, windows). Channels
run over the axes of each station in /present. There is one role, or two (as A, as B).
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from groundhum.store import hdf5
from groundhum.store.hdf5 import Stations


class SpectraWriter:
    def __init__(self, file: h5py.File, stations: int) -> None:
        self._batches, self._stations = file.create_group("batches"), stations

    def write(
        self,
        batch: int,
        start: float,
        slot: int,
        spectra: Sequence[NDArray[np.complex64]],
        usable: NDArray[np.bool_],
    ) -> None:
        """Store each role's spectra, (axes, windows, bins), of one station of /present."""
        axes, windows, bins = spectra[0].shape
        if str(batch) not in self._batches:
            group = self._batches.create_group(str(batch))
            group.attrs["start"] = start
            shape = len(spectra), self._stations * axes, bins, windows
            group.create_dataset("spectra", shape, np.complex64).attrs["units"] = "see settings"
            group.create_dataset("usable", (self._stations, axes, windows), bool)
        group = self._batches[str(batch)]
        for role, values in enumerate(spectra):
            group["spectra"][role, slot * axes : (slot + 1) * axes] = values.transpose(0, 2, 1)
        group["usable"][slot] = usable


@contextmanager
def create_spectra(
    path: Path | str, stations: Stations, present: Sequence[int], settings: Mapping[str, Any]
) -> Iterator[SpectraWriter]:
    with hdf5.create(path, "window spectra", settings) as file:
        hdf5.put_stations(file, stations)
        file["present"] = np.array(present, np.int64)
        yield SpectraWriter(file, len(present))


class SpectraFile:
    """`starts` gives the time of each batch's first window, by batch number."""

    def __init__(self, path: Path | str) -> None:
        file = hdf5.open_file(path)
        self._batches = file["batches"]
        self._spectra = cache(lambda batch: self._batches[f"{batch}/spectra"])
        self.stations = hdf5.stations_of(file)
        self.settings = hdf5.settings_of(file)
        self.present: NDArray[np.int64] = file["present"][()]
        self.starts = {
            int(name): float(batch.attrs["start"]) for name, batch in self._batches.items()
        }

    def usable(self, batch: int) -> NDArray[np.bool_]:
        return np.asarray(self._batches[f"{batch}/usable"][()])

    def shape(self, batch: int) -> tuple[int, ...]:
        return tuple(self._spectra(batch).shape)

    def band(self, batch: int, role: int, channels: slice, bins: slice) -> NDArray[np.complex64]:
        """(channels, bins, windows)."""
        dataset = self._spectra(batch)
        # Plain indexing would fill its array with zeros first.
        width = len(range(*bins.indices(dataset.shape[2])))
        values = np.empty((channels.stop - channels.start, width, dataset.shape[3]), np.complex64)
        dataset.read_direct(values, np.s_[role, channels, bins])
        return values
