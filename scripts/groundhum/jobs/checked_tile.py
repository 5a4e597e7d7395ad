"""A tile's correlations with the checks' corrections, made as they are read."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from groundhum.checks.corrections import Corrections, advanced
from groundhum.checks.line_removal import subtract_lines
from groundhum.checks.lines import Line
from groundhum.store.corrections import load_corrections
from groundhum.store.correlations import Rows, TileFiles

LEFT_OUT = "the checks left a station out at this time; the table checks says why"
ROWS_AT_ONCE = 4096


class CheckedTile(TileFiles):
    """`checks` holds the path of the corrections, or nothing if the run has no checks.

    What the checks left out has no windows, and is NaN. The files are not changed.
    """

    def __init__(self, paths: Sequence[Path | str], checks: Sequence[Path | str] = ()) -> None:
        super().__init__(paths)
        found = Corrections.none([], "Z", 1)
        if checks:
            found, settings = load_corrections(checks[0])
            self.settings = self.settings | settings
        numbers = {name: number for number, name in enumerate(found.names)}
        own = np.array([numbers.get(name, -1) for name in self.rows.stations.names], int)

        def by_station(values: np.ndarray) -> np.ndarray:
            """The last row stands for the stations that were not checked."""
            chosen = np.pad(values, [(0, 1), (0, 0)])[own]
            return np.broadcast_to(chosen, (len(own), len(self.times)))

        self._offset_s, self._reversed = by_station(found.offset_s), by_station(found.reversed)
        self._left_out, self._rewired = by_station(found.left_out), by_station(found.rewired)
        self._is_checked_axis = np.array(
            [[letter in found.axes for letter in name] for name in self.rows.components], bool
        ).reshape(-1, 2)
        self._lines: dict[str, list[Line]] = defaultdict(list)
        for line in found.lines:
            for_all_time = found.offset_s.shape[1] == 1
            own_line = replace(line, stop=len(self.times)) if for_all_time else line
            self._lines[found.names[line.station]].append(own_line)

    def left_out(self, rows: slice | None = None) -> NDArray[np.bool_]:
        """(rows, times): where there were windows, but the checks allow none of them."""
        return self._unwanted(self.rows[rows or slice(None)]) & (super().windows(rows) > 0)

    def windows(self, rows: slice | None = None) -> NDArray[np.int32]:
        return np.where(self._unwanted(self.rows[rows or slice(None)]), 0, super().windows(rows))

    def total_windows(self) -> NDArray[np.int32]:
        if not (self._left_out.any() or self._rewired.any()):
            return super().total_windows()
        starts = range(0, len(self.rows), ROWS_AT_ONCE)
        totals = [self.windows(slice(s, s + ROWS_AT_ONCE)).sum(axis=1) for s in starts]
        return np.concatenate([np.zeros(0), *totals]).astype(np.int32)

    def correlations(self, rows: slice) -> NDArray[np.float32]:
        values, chosen = super().correlations(rows), self.rows[rows]
        values[self._unwanted(chosen)] = np.nan
        present = ~np.isnan(values[..., 0])
        if self._lines:
            self._subtract_lines(values, chosen)
        at_a, at_b = self._is_checked_axis[chosen.component].T[..., None]
        values[(self._reversed[chosen.a] & at_a) ^ (self._reversed[chosen.b] & at_b)] *= -1
        # A clock that runs ahead at B moves the correlation to later lags.
        late_s = self._offset_s[chosen.b] - self._offset_s[chosen.a]
        if (moved := present & (late_s != 0)).any():
            values[moved] = advanced(values[moved], late_s[moved] * self.lags.sampling_rate)
        return values

    def _unwanted(self, rows: Rows) -> NDArray[np.bool_]:
        other_at_a, other_at_b = ~self._is_checked_axis[rows.component].T[..., None]
        in_doubt = (self._rewired[rows.a] & other_at_a) | (self._rewired[rows.b] & other_at_b)
        return np.asarray(self._left_out[rows.a] | self._left_out[rows.b] | in_doubt)

    def _subtract_lines(self, values: np.ndarray, rows: Rows) -> None:
        """A line at either station rings in the pair, if only as the notch that whitening left."""
        names = rows.stations.names
        for traces, a, b in zip(values, rows.a, rows.b, strict=True):
            lines = [line for end in {a, b} for line in self._lines.get(names[end], ())]
            lines = [line for line in lines if a == b or not line.alone]
            subtract_lines(traces, self.lags.sampling_rate, lines)
