"""dv/v through time for some rows of a tile."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.correlation.stacking import moving_stack, stack
from groundhum.jobs.pair_columns import pair_columns
from groundhum.monitoring import stretching
from groundhum.store.correlations import Rows, TileFiles
from groundhum.store.tables import Coded

FEWEST_PERIODS = 3
REASONS = (
    *stretching.REASONS,
    "no window was correlated in this time",
    "no window was correlated in the reference's time",
    "there is only one stack, which is its own reference",
    "too little of the coda lies within correlation.max_lag",
)
NO_WINDOWS, NO_REFERENCE, OWN_REFERENCE, NO_CODA = range(len(stretching.REASONS), len(REASONS))


def measure_rows(
    tile: TileFiles, chosen: slice, settings: Mapping[str, Any]
) -> Iterator[dict[str, Any]]:
    """Yields columns of the table `dvv`, each of shape (rows, times) or broadcasting to it."""
    rows, correlations, windows = tile.rows[chosen], tile.correlations(chosen), tile.windows(chosen)
    start, end = settings["reference"]
    in_reference = windows * ((tile.times + settings["period_s"] > start) & (tile.times < end))
    reference = stack(correlations, in_reference)
    current, behind = moving_stack(correlations, windows, settings["stack_periods"])
    total = windows.sum(axis=1, keepdims=True)
    alone = (behind == total) & (in_reference.sum(axis=1, keepdims=True) == total)
    faults = np.select(
        [behind == 0, ~in_reference.any(axis=1, keepdims=True), alone],
        [NO_WINDOWS, NO_REFERENCE, OWN_REFERENCE],
    )
    for band, (number, coda) in product(settings["bands"], enumerate(settings["coda"])):
        delays = _coda_delays(rows, band, settings["coda_velocity"])
        last = (
            (tile.lags.max_lag - 1) / tile.lags.sampling_rate / (1 + settings["max_percent"] / 100)
        )
        starts, ends = coda[0] + delays, np.minimum(coda[1] + delays, last)
        dvv, error, coefficient = np.full((3, *windows.shape), np.nan)
        reason = np.full(windows.shape, NO_CODA)
        for delay in np.unique(delays[(ends - starts) * band[1] >= FEWEST_PERIODS]):
            alike = np.flatnonzero(delays == delay)
            found = stretching.measure_stretch(
                current[alike],
                reference[alike],
                tile.lags.sampling_rate,
                tuple(band),
                (starts[alike[0]], ends[alike[0]]),
                max_stretch=settings["max_percent"] / 100,
                autocorrelation=_is_symmetric(rows)[alike],
            )
            dvv[alike], error[alike] = found.dvv_percent, found.error_percent
            coefficient[alike], reason[alike] = found.coefficient, found.reason
        dvv[faults > 0] = error[faults > 0] = np.nan
        yield {
            **pair_columns(rows),
            "method": "stretching",
            "side": "both",
            "band_min_hz": band[0],
            "band_max_hz": band[1],
            "coda_start_s": starts[:, None],
            "coda_end_s": ends[:, None],
            "coda_number": number,
            "time": tile.times,
            "dvv_percent": dvv,
            "error_percent": error,
            "coefficient": coefficient,
            "windows": behind,
            "reason": Coded(np.where(faults > 0, faults, reason), REASONS),
        }


def _coda_delays(rows: Rows, band: list[float], velocity: float | None) -> NDArray[np.float64]:
    """The direct wave's time, rounded up to whole periods so that pairs can share a window."""
    return np.ceil(rows.distance_m / (velocity or math.inf) * band[0]) / band[0]


def _is_symmetric(rows: Rows) -> NDArray[np.bool_]:
    same_axis = np.array([component[0] == component[1] for component in rows.components])
    return np.asarray((rows.a == rows.b) & same_axis[rows.component])
