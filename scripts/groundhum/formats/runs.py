"""Joins pieces of one channel into continuous runs, whatever their order."""

import heapq

import numpy as np
from numpy.typing import NDArray

from groundhum.formats.segments import Extent

Floats = NDArray[np.float64]

# Both as in libmseed.
TOLERANCE_SAMPLES = 0.5
_RATE_TOLERANCE = 1e-4


def split_in_order(start: Floats, end: Floats, rate: Floats) -> list[slice]:
    """The stretches in which each piece continues the one before it."""
    joined = (np.abs(start[1:] - end[:-1]) * rate[1:] <= TOLERANCE_SAMPLES) & (
        np.abs(np.diff(rate)) <= _RATE_TOLERANCE * rate[1:]
    )
    edges = [0, *(np.flatnonzero(~joined) + 1).tolist(), len(start)]
    return list(map(slice, edges[:-1], edges[1:])) if len(start) else []


def chain(extents: list[Extent]) -> list[list[int]]:
    """The indices of each continuous run, in order of time. Duplicates make runs of their own."""
    runs: list[list[int]] = []
    open_ends: list[tuple[float, int]] = []
    channel = None
    for index in sorted(range(len(extents)), key=lambda i: (extents[i].channel, extents[i].start)):
        piece = extents[index]
        if piece.channel != channel:
            channel, open_ends = piece.channel, []
        slack = TOLERANCE_SAMPLES / piece.sampling_rate
        run = len(runs)
        while run == len(runs) and open_ends and open_ends[0][0] <= piece.start + slack:
            end, candidate = heapq.heappop(open_ends)
            ratio = extents[runs[candidate][-1]].sampling_rate / piece.sampling_rate
            if end >= piece.start - slack and abs(ratio - 1) <= _RATE_TOLERANCE:
                run = candidate
        if run == len(runs):
            runs.append([])
        runs[run].append(index)
        heapq.heappush(open_ends, (piece.end, run))
    return runs


def join_extents(extents: list[Extent]) -> list[Extent]:
    """One extent for each continuous run, sorted by channel and start."""
    ends = ((extents[run[0]], extents[run[-1]]) for run in chain(extents))
    return [Extent(a.channel, a.start, b.end, a.sampling_rate) for a, b in ends]
