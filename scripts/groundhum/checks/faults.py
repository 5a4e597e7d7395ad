"""The faults that the checks name, and what is done about each."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np


class Kind(StrEnum):
    CLOCK = "clock"
    POLARITY = "polarity"
    DEAD = "dead_sensor"
    SWAPPED = "swapped_sensor"
    LINE = "spectral_line"


class Action(StrEnum):
    CORRECTED = "corrected"
    LEFT_OUT = "left out"
    NONE = "none"


NO_MAJORITY = "its clock and its partners' disagree, and nothing says which is wrong"
EITHER_REVERSED = "it or its partner is reversed, and nothing says which"
EITHER_SWAPPED = "it or its partner has another sensor, and nothing says which"


@dataclass(frozen=True)
class Fault:
    """One station's fault in the spans from `first` up to `stop`.

    `all_along` says that it was found in the total stacks. `reason` says why the station cannot be
    blamed for it, if so. A clock's offset is the largest, and positive when ahead.
    """

    station: int
    kind: Kind
    first: int
    stop: int
    action: Action
    all_along: bool = False
    reason: str = ""
    offset_s: float = np.nan
    error_s: float = np.nan
    band_min_hz: float = np.nan
    band_max_hz: float = np.nan
    over_level_db: float = np.nan
