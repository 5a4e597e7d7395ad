"""From ground motion to the gathers of one span of time."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from groundhum.arrays.gathers import Binning, Gathers
from groundhum.arrays.multitaper import TAPERS, Multitaper, window_starts
from groundhum.jobs.array_motion import ArrayMotion, plane_xy
from groundhum.store.hdf5 import Stations
from groundhum.timeline import first_sample_from, split_at_midnights, true_runs

BYTES_AT_ONCE = 2**27


def binning_of(stations: Stations, settings: Mapping[str, Any]) -> Binning | None:
    """None if no two stations are within reach."""
    if len(stations) < 2:
        return None
    binning = Binning(plane_xy(stations), settings["max_distance"], settings["smoothing"])
    return binning if len(binning.offsets_m) else None


def nodes_of(settings: Mapping[str, Any]) -> np.ndarray:
    """The evenly spaced frequencies of the gathers."""
    first, last, count = settings["nodes"]
    return np.linspace(first, last, count)


def sum_gathers(
    motion: ArrayMotion, binning: Binning, span: tuple[float, float], settings: Mapping[str, Any]
) -> Gathers | None:
    """Over the part of the span that lies in the motion's block. None if it holds no window."""
    rate, nodes, total = motion.frame.sampling_rate, nodes_of(settings), None
    multitaper = Multitaper(round(settings["window"] * rate), rate, nodes)
    per_window = len(motion.stations) * max(4 * multitaper.length, 12 * TAPERS * len(nodes))
    for first, stop in _pieces(
        motion, span, max(4, BYTES_AT_ONCE // per_window) * multitaper.length
    ):
        samples = motion.read(first, stop)
        # Windows are laid within each stretch that most stations recorded.
        counts = np.isfinite(samples).sum(axis=0)
        runs = true_runs(counts >= max(2, counts.max(initial=0) / 2))
        runs = runs[runs[:, 1] - runs[:, 0] >= multitaper.length]
        starts = np.concatenate([[], *(window_starts(a, b, multitaper.length) for a, b in runs)])
        if len(starts) and (found := multitaper.coefficients(samples, starts.astype(int))).any():
            seconds = np.diff(runs).sum() / rate
            own = binning.gathers(found, nodes, seconds, settings["fk_velocity"])
            total = total + own if total else own
    return total


def _pieces(motion: ArrayMotion, span: tuple[float, float], most: int) -> Iterator[tuple[int, int]]:
    """Cut at midnights, so that blocks do not matter, and evenly within each day."""
    frame = motion.frame
    edges = [first_sample_from(edge, frame.sampling_rate) for edge in span]
    first, stop = max(edges[0], frame.first), min(edges[1], frame.stop)
    for begin, end in split_at_midnights(first, stop, frame.sampling_rate) if first < stop else ():
        cuts = np.linspace(begin, end, 2 + (end - begin - 1) // most).round().astype(int).tolist()
        yield from pairwise(cuts)
