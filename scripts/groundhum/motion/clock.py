"""Clock corrections, applied to time stamps before anything else."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from groundhum.motion.records import Record


@dataclass(frozen=True)
class ClockHistory:
    """One clock's offsets (s, positive when ahead) at rising times (s since 1970)."""

    times: list[float]
    offsets_s: list[float]

    def offset_at(self, times: ArrayLike) -> NDArray[np.float64]:
        """The offset (s) at each time. At the very time of a step it is the new one."""
        return np.asarray(np.interp(np.asarray(times, float), self.times, self.offsets_s))

    def between(self, start: float, end: float) -> "ClockHistory":
        """The same offsets from `start` to `end`, with no trace of what lies outside."""
        points = [p for p in zip(self.times, self.offsets_s, strict=True) if start < p[0] <= end]
        first, last = self.offset_at([start, end]).tolist()
        points = list(dict.fromkeys([(start, first), *points, (end, last)]))
        offsets = [offset for _, offset in points]
        kept = [p for n, p in enumerate(points) if len(set(offsets[max(n - 1, 0) : n + 2])) > 1]
        kept = kept or points[:1]
        return ClockHistory([time for time, _ in kept], [offset for _, offset in kept])


def correct_clock(record: Record, clock: ClockHistory) -> list[Record]:
    """The record in true time, cut at each row of the table, where drift may change or jump."""
    rows = sorted({time for time in clock.times if record.start < time < record.end})
    pieces = (record.between(*span) for span in pairwise([record.start, *rows, record.end]))
    return [_shift(piece, clock) for piece in pieces if piece is not None]


def _shift(piece: Record, clock: ClockHistory) -> Record:
    # The offset is a straight line within a piece. Sampling it inside avoids a jump at either end.
    duration = piece.end - piece.start
    early, late = clock.offset_at(piece.start + duration * np.array([0.25, 0.75]))
    along = (piece.knot_times - piece.start) / duration
    offsets = early + (late - early) * (along - 0.25) / 0.5
    return replace(piece, knot_times=piece.knot_times - offsets)
