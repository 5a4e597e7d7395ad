"""How much of each station's time some spans cover. Time covered twice counts once."""

import numpy as np
from numpy.typing import NDArray

from groundhum.figures.style import Floats, Span


class Coverage:
    """Sums spans a batch at a time. Each station's spans must come in order of their start."""

    def __init__(self, stations: int, span: Span, steps: int) -> None:
        self._start, self._step = span[0], (span[1] - span[0]) / steps
        self._steps = steps
        self._reached = np.zeros(stations)
        self._changes = np.zeros((stations, steps + 2))

    def add(self, stations: NDArray[np.int64], starts: Floats, ends: Floats) -> None:
        order = np.lexsort((starts, stations))
        stations = stations[order]
        starts, ends = (
            np.clip((times[order] - self._start) / self._step, 0, self._steps)
            for times in (starts, ends)
        )
        # Lifting each station above the one before lets one running maximum serve them all.
        lift = stations * (self._steps + 1.0)
        before = np.append(0, np.maximum.accumulate(ends + lift))[:-1] - lift
        starts = np.maximum(starts, np.maximum(before, self._reached[stations]))
        ends = np.maximum(starts, ends)
        np.maximum.at(self._reached, stations, ends)
        for times, sign in (starts, 1), (ends, -1):
            steps, part = np.divmod(times, 1)
            np.add.at(self._changes, (stations, steps.astype(int)), sign * (1 - part))
            np.add.at(self._changes, (stations, steps.astype(int) + 1), sign * part)

    @property
    def shares(self) -> Floats:
        """The share of each step that is covered, (stations, steps)."""
        return np.cumsum(self._changes[:, : self._steps], axis=1).round(9).clip(0, 1)
