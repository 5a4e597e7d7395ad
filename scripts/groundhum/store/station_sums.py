"""Sums over each station's pairs. Every tile writes its own, so that no job reads all pairs.

/sums is (series, components, stations, terms, points), and /present says which components and
stations have any pair. What series, terms and points are is up to the job.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from groundhum.store import hdf5
from groundhum.store.correlations import Rows


def kind_of(rows: Rows) -> str:
    """A tile holds either stations with themselves or pairs."""
    return "auto" if np.array_equal(rows.a, rows.b) else "cross"


class StationSums:
    def __init__(self, rows: Rows, series: int, terms: int, points: int) -> None:
        self._rows = rows
        self._present = np.zeros((len(rows.components), len(rows.stations)), bool)
        self._sums = np.zeros((series, *self._present.shape, terms, points))

    def add(self, series: int, rows: Rows, values: np.ndarray) -> None:
        """Add finite values (rows, terms, points) to both stations, or once to a lone one."""
        for component, a, b, value in zip(rows.component, rows.a, rows.b, values, strict=True):
            for station in {a, b}:
                self._sums[series, component, station] += value
                self._present[component, station] = True

    def save(self, path: Path | str, times: np.ndarray, settings: Mapping[str, Any]) -> None:
        with hdf5.create(path, "sums by station", settings) as file:
            file.attrs["correlations"] = kind_of(self._rows)
            hdf5.put_stations(file, self._rows.stations)
            hdf5.put_texts(file, "components", self._rows.components)
            hdf5.put(file, "time", times, hdf5.TIME_UNITS)
            hdf5.put(file, "present", self._present, "1")
            hdf5.put(file, "sums", self._sums, "mixed")


@dataclass(frozen=True)
class Gathered:
    """One series and component over all tiles of a kind. `sums` is (terms, stations, points)."""

    correlations: str
    component: str
    stations: list[str]
    times: np.ndarray
    sums: np.ndarray


def gather(paths: Sequence[Path | str], series: int) -> Iterator[Gathered]:
    totals: dict[tuple[str, str], dict[str, np.ndarray]] = {}
    for path in paths:
        with hdf5.open_file(path) as file:
            names, components = (hdf5.texts_of(file, n) for n in ("stations/name", "components"))
            sums, times, kind = file["sums"][series], file["time"][()], file.attrs["correlations"]
            for component, station in np.argwhere(file["present"][()]):
                total = totals.setdefault((kind, components[component]), {})
                total[names[station]] = total.get(names[station], 0) + sums[component, station]
    for (kind, component), total in sorted(totals.items()):
        names = sorted(total)
        yield Gathered(kind, component, names, times, np.stack([total[n] for n in names], axis=1))
