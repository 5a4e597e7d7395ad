"""The sample grid that all stations share, and windows on it.

Sample n lies n / sampling_rate seconds after 1970. A day is a whole number of samples, so every
midnight is a sample, and all window arithmetic is done in integers.
"""

import bisect
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.times import DAY


def first_sample_from(seconds: float, sampling_rate: float) -> int:
    """The first sample at or after this time, forgiving a microsecond of rounding."""
    days, rest = divmod(seconds, DAY)
    return int(days) * round(DAY * sampling_rate) + math.ceil((rest - 1e-6) * sampling_rate)


def split_at_midnights(first: int, stop: int, sampling_rate: float) -> Iterator[tuple[int, int]]:
    """The samples first..stop (stop excluded) as one such range per UTC day."""
    day = round(DAY * sampling_rate)
    for midnight in range(first - first % day, stop, day):
        yield max(first, midnight), min(stop, midnight + day)


def true_runs(mask: NDArray[np.bool_]) -> NDArray[np.int64]:
    """The (first, stop) index of each run of True, shape (runs, 2)."""
    if not mask.any():
        return np.empty((0, 2), np.int64)
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


@dataclass(frozen=True)
class WindowGrid:
    """Windows of `length` samples that start at `offset` plus every multiple of `step`."""

    length: int
    step: int
    offset: int = 0

    @classmethod
    def from_seconds(
        cls, window: float, overlap: float, origin: float, sampling_rate: float
    ) -> "WindowGrid":
        """The grid on which one window starts at the time `origin`."""
        length = round(window * sampling_rate)
        step = max(1, round(length * (1 - overlap)))
        return cls(length, step, first_sample_from(origin, sampling_rate) % step)

    def starts(self, first: int, stop: int, data_stop: int) -> NDArray[np.int64]:
        """The windows that start in first..stop and end by `data_stop`."""
        begin = first + (self.offset - first) % self.step
        return np.arange(begin, min(stop, data_stop - self.length + 1), self.step, dtype=np.int64)

    def crosses_midnight(self, sampling_rate: float) -> bool:
        """Whether any window needs samples of the day after that on which it starts."""
        day = round(DAY * sampling_rate)
        return bool(self.offset or day % self.step or self.length > self.step)

    def cut(self, samples: NDArray[Any]) -> NDArray[Any]:
        """A view, (..., windows, length), of samples that begin with a window."""
        # Windows that share samples must not be written to.
        view = np.lib.stride_tricks.sliding_window_view(
            samples, self.length, axis=-1, writeable=self.step >= self.length
        )
        return view[..., :: self.step, :]


def period_starts(span: Sequence[float], period_s: float | None) -> list[float]:
    """When each kept span between these times starts. Without a period there is just one."""
    start, end = span
    if period_s is None:
        return [start]
    return [n * period_s for n in range(math.floor(start / period_s), math.ceil(end / period_s))]


def period_at(starts: Sequence[float], time: float) -> int:
    """The index of the span that holds this time, or of the first if it is earlier."""
    return max(bisect.bisect(starts, time + 1e-3) - 1, 0)
