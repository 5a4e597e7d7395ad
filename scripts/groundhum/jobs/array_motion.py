"""The vertical motion of chosen stations, from the files of several groups."""

from collections.abc import Collection, Sequence

import numpy as np

from groundhum.archive.channels import site_of
from groundhum.geometry import MapPlane
from groundhum.store.hdf5 import Stations
from groundhum.store.motion import MotionFile


class ArrayMotion:
    """`stations` are the sensors of these sites, in the order of their names."""

    def __init__(self, paths: Sequence[str], sites: Collection[str]) -> None:
        files, wanted = [MotionFile(path) for path in paths], set(sites)
        self.frame, self.settings = files[0].frame, files[0].settings
        self._places = sorted(
            (
                (name, file, number)
                for file in files
                for number, name in enumerate(file.stations.names)
                if site_of(name) in wanted
            ),
            key=lambda place: place[0],
        )
        self.stations = Stations(
            [name for name, _, _ in self._places],
            [file.stations.long_names[number] for _, file, number in self._places],
            np.reshape([file.stations.positions[n] for _, file, n in self._places], (-1, 2)),
            files[0].stations.geographic,
        )

    def read(self, first: int, stop: int) -> np.ndarray:
        """(stations, samples), with NaN for what is missing."""
        samples = np.full((len(self._places), stop - first), np.nan, np.float32)
        for row, (_, file, number) in zip(samples, self._places, strict=True):
            if number in file.present:
                row[:] = file.read(number, first, stop)[0]
        return samples


def plane_xy(stations: Stations) -> np.ndarray:
    """Their positions in m east and north, about their own centre if they are geographic."""
    if not len(stations):
        return stations.positions
    return MapPlane.around(stations.positions, stations.geographic).to_xy(stations.positions)
