"""Dips in one station's stationarity, and what the level does in them.

Series have a value for every STEP_S, NaN where there is none. Spans are slices of those steps.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from groundhum.noise.stationarity import FEWEST_SPECTRA, STEP_S, STEPS_PER_DAY

DAYS_BEFORE = 10
# A coefficient that hovers about the threshold is one dip, not many.
JOINED_WITHIN_S = 3600.0
LEVEL, SHAPE, BRIEF, UNKNOWN = "level", "shape", "brief", "unknown"


@dataclass(frozen=True)
class Dip:
    """`unbroken_s` is its longest stretch under the threshold."""

    steps: slice
    unbroken_s: float
    lowest: float
    level_change_db: float


def find_dips(
    coefficients: NDArray[np.float32], levels: NDArray[np.float32], threshold: float
) -> list[Dip]:
    """Every stretch under the threshold, in order of time. `levels` are in dB."""
    under = coefficients < threshold
    starts, stops = np.flatnonzero(np.diff(under, prepend=False, append=False)).reshape(-1, 2).T
    if not len(starts):
        return []
    breaks = np.flatnonzero((starts[1:] - stops[:-1]) * STEP_S > JOINED_WITHIN_S) + 1
    dips = []
    for begins, ends in zip(np.split(starts, breaks), np.split(stops, breaks), strict=True):
        steps = slice(int(begins[0]), int(ends[-1]))
        unbroken, lowest = (ends - begins).max() * STEP_S, coefficients[steps][under[steps]].min()
        dips.append(Dip(steps, float(unbroken), float(lowest), level_change(levels, steps)))
    return dips


def level_change(levels: NDArray[np.float32], steps: slice) -> float:
    """The median level in a span less that of the ten days before it, or what there is of them.

    Medians, since one earthquake can hold more power than all the rest of ten days.
    """
    before = levels[max(0, steps.start - DAYS_BEFORE * STEPS_PER_DAY) : steps.start]
    during, before = (values[np.isfinite(values)] for values in (levels[steps], before))
    if not len(during) or len(before) < FEWEST_SPECTRA:
        return math.nan
    return float(np.median(during) - np.median(before))


def kind_of(level_change_db: float, rise_db: float) -> str:
    """The paper's two kinds of event: the level rises, or the shape changes with no such rise."""
    if math.isnan(level_change_db):
        return UNKNOWN
    return LEVEL if level_change_db >= rise_db else SHAPE
