"""What one tile's neighbouring pairs show of their stations, for the checks of the whole array.

/shifts holds the fields of `Shifts` as (pairs, times), and /stack each pair's total stack with its
own shifts taken out. /line_power is (stations, times + 1, frequencies), summed over /line_pairs
pairs; the last time is that of the total stacks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.monitoring.clock_shifts import Shifts
from groundhum.store import hdf5
from groundhum.store.correlations import LagAxis, Rows

_PAIR_COLUMNS = ("a", "b", "component", "distance_m")


@dataclass
class Survey:
    """`shifts`, `stacks` and `windows` are of `rows`: pairs of stations, or stations alone."""

    rows: Rows
    lags: LagAxis
    times: NDArray[np.float64]
    shifts: Shifts
    stacks: NDArray[np.float32]
    windows: NDArray[np.float64]
    line_pairs: NDArray[np.float64]

    def save(self, path: Path | str, line_power: NDArray[Any], settings: Mapping[str, Any]) -> None:
        with hdf5.create(path, "survey for the checks", settings) as file:
            hdf5.put_stations(file, self.rows.stations)
            hdf5.put_texts(file, "components", self.rows.components)
            for name in _PAIR_COLUMNS:
                units = "m" if name == "distance_m" else "index"
                hdf5.put(file, f"pairs/{name}", getattr(self.rows, name), units)
            for name, values in vars(self.shifts).items():
                hdf5.put(file, f"shifts/{name}", values, "as in the name")
            hdf5.put(file, "time", self.times, hdf5.TIME_UNITS)
            hdf5.put(file, "stack", self.stacks, "1")
            file["stack"].attrs["sampling_rate"] = self.lags.sampling_rate
            hdf5.put(file, "windows", self.windows, "count")
            hdf5.put(file, "line_pairs", self.line_pairs, "count")
            hdf5.put(file, "line_power", line_power, "1")

    @classmethod
    def load(cls, path: Path | str) -> "Survey":
        """All but the spectra, which `line_power` reads for some stations at a time."""
        with hdf5.open_file(path) as file:
            columns = (file["pairs"][name][()] for name in _PAIR_COLUMNS)
            rows = Rows(hdf5.stations_of(file), hdf5.texts_of(file, "components"), *columns)
            shifts = Shifts(*(file["shifts"][field.name][()] for field in fields(Shifts)))
            stacks = file["stack"]
            lags = LagAxis(float(stacks.attrs["sampling_rate"]), stacks.shape[1] // 2)
            counts = file["windows"][()], file["line_pairs"][()]
            return cls(rows, lags, file["time"][()], shifts, stacks[()], *counts)


def line_power(path: Path | str, stations: Sequence[int]) -> NDArray[np.float32]:
    """Of these stations of the tile, in rising order."""
    with hdf5.open_file(path) as file:
        return np.asarray(file["line_power"][list(stations)], np.float32)
