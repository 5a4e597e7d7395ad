"""The stations' clock offsets, and why one may be unknown."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

REASONS = (
    "",
    "none of its pairs could be measured",
    "clocks disagree, and no majority says which is wrong",
    "its pairs contradict each other",
    "one pair shows an offset in this span alone",
    "a turn of the noise would shift its pairs in the same way",
    "its sensor is dead, or is not that of the reference",
    "its correlations have changed their shape, which no clock does",
)
NO_PAIRS, NO_MAJORITY, CONTRADICTED, UNCONFIRMED, NOISE_TURNED, OTHER_SENSOR, RESHAPED = range(1, 8)


@dataclass(frozen=True)
class Offsets:
    """Positive is ahead. `pairs` counts those behind a value, and `reason` indexes REASONS.

    `relative_s` is zero but where the reason is NO_MAJORITY. There it holds offsets that are right
    up to a constant, which is all that a correlation needs.
    """

    offset_s: Floats
    error_s: Floats
    faulty: Flags
    pairs: Indices
    reason: Indices
    relative_s: Floats

    @classmethod
    def none(cls, stations: int, spans: int) -> "Offsets":
        nan, zero = np.full((2, stations, spans), np.nan), np.zeros((stations, spans), np.int64)
        return cls(nan[0], nan[1], zero > 0, zero, zero + NO_PAIRS, np.zeros(zero.shape))

    def withdraw(self, chosen: Flags, reason: int) -> None:
        self.offset_s[chosen] = self.error_s[chosen] = np.nan
        self.faulty[chosen], self.reason[chosen] = False, reason
