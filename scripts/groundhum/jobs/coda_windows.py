"""The window of lags that each row of a tile is measured in."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.store.correlations import LagAxis, Rows

FEWEST_PERIODS = 3
TOO_SHORT = "too little of the coda lies within correlation.max_lag"


@dataclass(frozen=True)
class BandAndCoda:
    """A band, and a coda window as the config has it, with its place in `dvv.coda`."""

    band: tuple[float, float]
    coda: tuple[float, float]
    coda_number: int

    @property
    def columns(self) -> dict[str, Any]:
        names = "band_min_hz", "band_max_hz", "coda_start_s", "coda_end_s"
        return dict(zip(names, (*self.band, *self.coda), strict=True))


def bands_and_codas(settings: Mapping[str, Any]) -> list[BandAndCoda]:
    return [
        BandAndCoda(tuple(band), tuple(coda), number)
        for band, (number, coda) in product(settings["bands"], enumerate(settings["coda"]))
    ]


class CodaWindows:
    """Windows that follow the direct wave, if asked to, and end where a stretch leaves the lags."""

    def __init__(
        self, rows: Rows, lags: LagAxis, chosen: BandAndCoda, settings: Mapping[str, Any]
    ) -> None:
        (low, high), (start, end) = chosen.band, chosen.coda
        # The direct wave's time is rounded up to whole periods, so that pairs can share a window.
        delays = np.ceil(rows.distance_m / (settings["coda_velocity"] or math.inf) * low) / low
        last = (lags.max_lag - 1) / lags.sampling_rate / (1 + settings["max_percent"] / 100)
        self._starts, self._ends = start + delays, np.minimum(end + delays, last)
        self._usable = (self._ends - self._starts) * high >= FEWEST_PERIODS
        self.columns = chosen.columns | {
            "coda_start_s": self._starts[:, None],
            "coda_end_s": self._ends[:, None],
            "coda_number": chosen.coda_number,
        }

    def __iter__(self) -> Iterator[tuple[NDArray[np.intp], tuple[float, float]]]:
        """The rows that share a window, and that window. Those with too short a one are in none."""
        for start in np.unique(self._starts[self._usable]):
            alike = np.flatnonzero(self._starts == start)
            yield alike, (start, self._ends[alike[0]])


def is_symmetric(rows: Rows) -> NDArray[np.bool_]:
    """Whether the two sides of each row are copies."""
    same_axis = np.array([component[0] == component[1] for component in rows.components])
    return np.asarray((rows.a == rows.b) & same_axis[rows.component])
