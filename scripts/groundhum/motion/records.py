"""A run of evenly spaced samples, with a map from sample number to true time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# miniSEED 2 rounds its time stamps to 0.1 ms; a smaller disagreement is no drift.
STAMP_TOLERANCE_S = 2e-4


@dataclass(frozen=True)
class Record:
    """Samples whose times are linear between knots.

    The knots carry everything that bends time: a rate slightly off its nominal value, tears of
    less than a sample between files, and clock corrections. They start at sample 0 and end at
    `len(samples)`, one interval after the last sample.
    """

    samples: NDArray[Any]
    sampling_rate: float
    knot_samples: NDArray[np.float64]
    knot_times: NDArray[np.float64]
    file: str = ""

    @classmethod
    def from_stamps(
        cls, samples: NDArray[Any], sampling_rate: float, start: float, last: float, file: str
    ) -> "Record":
        """Timed by the file's first and last stamps, where these disagree with its stated rate."""
        count = len(samples)
        interval = 1 / sampling_rate
        drift = last - start - (count - 1) * interval
        if count > 1 and abs(drift) > STAMP_TOLERANCE_S:
            interval += drift / (count - 1)
        knots = np.array([0.0, count])
        times = start + knots * interval
        return cls(samples, sampling_rate, knots, times, file)

    @property
    def start(self) -> float:
        return float(self.knot_times[0])

    @property
    def end(self) -> float:
        return float(self.knot_times[-1])

    def time_of(self, sample: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.interp(np.asarray(sample), self.knot_samples, self.knot_times))

    def positions(self, origin: float, seconds: NDArray[np.float64]) -> NDArray[np.float64]:
        """Fractional sample numbers at `seconds` after `origin`, also beyond the ends."""
        knots = self.knot_times - origin
        beyond = seconds - np.clip(seconds, knots[0], knots[-1])
        return np.interp(seconds, knots, self.knot_samples) + beyond * self.sampling_rate

    def cut(self, first: int, stop: int) -> "Record":
        """Samples first..stop, with no copy."""
        inner = self.knot_samples[(self.knot_samples > first) & (self.knot_samples < stop)]
        knots = np.concatenate([[first], inner, [stop]]).astype(float)
        return replace(
            self,
            samples=self.samples[first:stop],
            knot_samples=knots - first,
            knot_times=self.time_of(knots),
        )

    def between(self, start: float, end: float) -> "Record | None":
        """The samples from `start` up to `end`, or None if there are none."""
        bounds = np.interp([start, end], self.knot_times, self.knot_samples)
        first, stop = np.ceil(bounds - 1e-3).astype(int)
        return self.cut(first, stop) if stop > first else None
