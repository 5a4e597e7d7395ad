"""Clock corrections, applied to time stamps before anything else."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from groundhum.motion.records import Record
from groundhum.stations.clocks import ClockHistory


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
