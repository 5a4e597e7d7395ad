"""The window of lags that each row of a tile is measured in."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.monitoring import arrivals, spans
from groundhum.monitoring.changes import FINE_SEARCH
from groundhum.store.correlations import LagAxis, Rows

FEWEST_PERIODS = 3
# A window waits this many periods at most for an autocorrelation's central peak to ring out.
LONGEST_WAIT = 15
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


def reference_times(times: np.ndarray, settings: Mapping[str, Any]) -> NDArray[np.bool_]:
    """Which of the kept correlations, that start at `times`, are in `dvv.reference`."""
    members = spans.span_members(times, settings["period_s"], settings["reference"])
    return np.asarray(members.toarray()[0] > 0)


class CodaWindows:
    """Windows that follow the direct wave, if asked to, and end where a stretch leaves the lags.

    The direct waves are looked for in `reference`, its correlations (rows, times, lags).
    """

    def __init__(
        self,
        rows: Rows,
        lags: LagAxis,
        reference: np.ndarray,
        chosen: BandAndCoda,
        settings: Mapping[str, Any],
    ) -> None:
        (low, high), (start, end) = chosen.band, chosen.coda
        envelope = arrivals.envelopes(reference.sum(axis=1), lags.sampling_rate, chosen.band)
        lags_s, is_single = lags.seconds[lags.max_lag :], rows.a == rows.b
        if is_single.any():
            days = reference[is_single]
            envelope[is_single] = arrivals.daily_envelope(days, lags.sampling_rate, chosen.band)
        arrival_s = arrivals.direct_waves_end(envelope, lags_s, rows.distance_m)
        ringing_s = arrivals.ringing_end(envelope, lags_s, high - low)
        if settings["coda_velocity"] == "auto":
            usual_s = arrivals.usual_travel_time(rows.distance_m)
            travel_s = np.where(np.isnan(arrival_s), usual_s, arrival_s)
            wait_s = np.clip(ringing_s - start, 0, LONGEST_WAIT / low)
            delays = np.where(is_single, wait_s, travel_s)
        else:
            delays = rows.distance_m / (settings["coda_velocity"] or math.inf)
        # Delays are rounded up to whole periods, so that pairs can share a window.
        delays = np.ceil(delays * low) / low
        last = (lags.max_lag - 1) / lags.sampling_rate / (1 + FINE_SEARCH)
        self._starts, self._ends = start + delays, np.minimum(end + delays, last)
        self._usable = (self._ends - self._starts) * high >= FEWEST_PERIODS
        # A pulse in the band is an inverse bandwidth long.
        early_s = np.where(is_single, ringing_s, arrival_s + 1 / (high - low))
        windows_s = self._starts, self._ends
        self.early_share = arrivals.early_share(envelope, lags_s, early_s, windows_s)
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
