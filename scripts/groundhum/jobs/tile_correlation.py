"""All correlations of one tile over one block, from the spectra of its two groups."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.correlation.components import axis_weights
from groundhum.correlation.correlator import Correlator, LagGrid, SelfCorrelator
from groundhum.correlation.pairs import is_named, oriented_pairs
from groundhum.correlation.spectra import transform_of
from groundhum.geometry import paths_between
from groundhum.store.correlations import LagAxis, Rows
from groundhum.store.spectra import SpectraFile
from groundhum.timeline import period_at, period_starts

# Channels on a side of one matrix product, and the memory for all products under way.
SIDE = 128
SUMS_BYTES = 2**28
READ_BYTES = 2**23
LAGS_AT_ONCE = 2**19
# A product over fewer windows than this is slow, so two days that share a stack are joined.
ENOUGH_WINDOWS = 48


@dataclass
class _Rectangle:
    """Pairs that share a matrix product: for each side, its file and its channels there."""

    pairs: NDArray[np.int64]
    files: tuple[int, int]
    channels: tuple[slice, slice]
    correlator: Correlator


class TileCorrelation:
    """`rows`, `times` and `windows` (times, rows) are known before anything is correlated."""

    def __init__(
        self, files: Sequence[SpectraFile], span: tuple[float, float], settings: Mapping[str, Any]
    ) -> None:
        self._files, self._components = files, settings["components"]
        self._transform = transform = transform_of(files[0].settings)
        self._axes = files[0].settings["motion"]["axes"]
        self._grid = LagGrid(transform.padded, transform.bins, transform.max_lag)
        self.lags = LagAxis(transform.sampling_rate, transform.max_lag)
        self.times = period_starts(span, settings["period_s"])
        self._batches: list[list[int]] = [[] for _ in self.times]
        for batch in sorted(files[0].starts.keys() & files[-1].starts.keys()):
            self._batches[period_at(self.times, files[0].starts[batch])].append(batch)
        self._choose_pairs(settings["masters"], settings["max_distance"])

    @property
    def units(self) -> str:
        settings = self._files[0].settings
        if settings["windows"]["whiten"] or settings["windows"]["normalize"] not in (
            "none",
            "clip",
        ):
            return "1"
        return "counts^2" if settings["motion"]["response"] == "none" else "(m/s)^2"

    def strips(self) -> Iterator[slice]:
        """Runs of pairs whose sums fit in memory together, however few of a product are wanted."""
        widest = max(len(file.present) for file in self._files)
        per_station = 8 * self._grid.size * len(self._axes) ** 2 * max(widest, 1)
        lower = np.minimum(self._a, self._b)
        strip = self._slot[lower] // max(1, SUMS_BYTES // per_station)
        for number in np.unique(strip):
            yield slice(*strip.searchsorted([number, number + 1]))

    def correlations(self, pairs: slice) -> Iterator[tuple[int, slice, NDArray[np.float32]]]:
        """Yields the index of each time, the strip's rows, and their mean lagged products."""
        rectangles = list(self._rectangles(pairs))
        rows = slice(*self._pair_of_row.searchsorted([pairs.start, pairs.stop]))
        values = np.empty((rows.stop - rows.start, len(self.lags)), np.float32)
        for time, batches in enumerate(self._batches):
            for joined in self._joined(batches):
                self._add(rectangles, joined)
            samples = self.windows[time] * float(self._transform.length)
            scales = (1 / np.where(samples, samples, np.nan)).astype(np.float32)
            for rectangle in rectangles:
                for row, sums in self._finish(rectangle):
                    sums *= scales[row, None]
                    values[row - rows.start] = sums
                rectangle.correlator.clear()
            yield time, rows, values

    def _choose_pairs(self, masters: Sequence[str], max_distance: float | None) -> None:
        first, last = self._files[0], self._files[-1]
        stations = first.stations if first is last else first.stations + last.stations
        offsets = [0, len(stations) - len(last.stations)]
        # Where each station's spectra are: in which file, and in which slot of it.
        self._file, self._slot = np.zeros((2, len(stations)), np.int64)
        for number, file in enumerate(self._files):
            self._file[file.present + offsets[number]] = number
            self._slot[file.present + offsets[number]] = np.arange(len(file.present))
        leads = is_named(stations.long_names, masters) if masters else None
        a, b = oriented_pairs(stations.names, first.present, last.present + offsets[1], leads)
        paths = paths_between(stations.positions[a], stations.positions[b], stations.geographic)
        windows = self._count_windows(a, b)
        wanted = windows.any(axis=0) & (paths.distance_m <= (max_distance or np.inf))[:, None]
        used = wanted.any(axis=1)
        self._a, self._b, wanted = a[used], b[used], wanted[used]
        self._azimuths = paths.azimuth_at_a[used], paths.azimuth_at_b[used]
        self._pair_of_row, component = np.nonzero(wanted)
        self._row = np.where(wanted, np.cumsum(wanted).reshape(wanted.shape) - 1, -1)
        self.windows = windows[:, used][:, wanted]
        a, b = (values[self._pair_of_row] for values in (self._a, self._b))
        distances = paths.distance_m[used][self._pair_of_row]
        self.rows = Rows(stations, self._components, a, b, component, distances)
        # One product serves a pair both ways round, unless A and B were treated differently.
        # Keeping masters on the left keeps the product of a gather narrow.
        self._reversible = not masters and self._transform.method != "deconvolution"
        self._reversed = (self._a > self._b) & self._reversible
        self._left = np.where(self._reversed, self._b, self._a)
        self._right = np.where(self._reversed, self._a, self._b)

    def _count_windows(self, a: NDArray[np.int64], b: NDArray[np.int64]) -> NDArray[np.int32]:
        """(times, pairs, components). North stands for all horizontals."""
        counts = np.zeros((len(self.times), len(a), len(self._components)), np.int32)
        place = self._slot + self._file * len(self._files[0].present)
        for time, batches in enumerate(self._batches):
            for batch in batches:
                usable = np.concatenate([file.usable(batch) for file in self._files]).astype("f4")
                for column, component in enumerate(self._components):
                    at_a, at_b = (usable[:, int(letter != "Z")] for letter in component)
                    counts[time, :, column] += (at_a @ at_b.T)[place[a], place[b]].astype(np.int32)
        return counts

    def _rectangles(self, pairs: slice) -> Iterator[_Rectangle]:
        axes = len(self._axes)
        sides = self._left[pairs], self._right[pairs]
        alone = self._reversible and len(self._files) == 1
        side = max(1, SIDE // axes)
        cells = [2 * (self._slot[stations] // side) + self._file[stations] for stations in sides]
        cell = cells[0] * (cells[1].max() + 1) + cells[1]
        for number in np.unique(cell):
            members = np.flatnonzero(cell == number)
            left, right = (stations[members] for stations in sides)
            rows, columns = (
                slice(axes * int(slots.min()), axes * int(slots.max() + 1))
                for slots in (self._slot[left], self._slot[right])
            )
            files = int(self._file[left[0]]), int(self._file[right[0]])
            height, width = rows.stop - rows.start, columns.stop - columns.start
            if alone and (columns.stop - rows.start) ** 2 < 2 * height * width:
                rows = columns = slice(rows.start, columns.stop)
                correlator: Correlator = SelfCorrelator(self._grid, *2 * [rows.stop - rows.start])
            else:
                correlator = Correlator(self._grid, height, width)
            yield _Rectangle(members + pairs.start, files, (rows, columns), correlator)

    def _windows_in(self, batches: Sequence[int]) -> int:
        """The most in any of them."""
        return max((self._files[0].shape(batch)[3] for batch in batches), default=0)

    def _joined(self, batches: Sequence[int]) -> list[Sequence[int]]:
        step = 2 if self._windows_in(batches) < ENOUGH_WINDOWS else 1
        return [batches[first : first + step] for first in range(0, len(batches), step)]

    def _add(self, rectangles: Sequence[_Rectangle], batches: Sequence[int]) -> None:
        """Read the batches' spectra once, a band at a time, and feed every rectangle."""
        roles, _, bins, _ = self._files[0].shape(batches[0])
        needed: dict[tuple[int, int], list[int]] = defaultdict(list)
        for rectangle in rectangles:
            for side, channels in enumerate(rectangle.channels):
                needed[rectangle.files[side], side % roles] += [channels.start, channels.stop]
        ranges = {source: slice(min(edges), max(edges)) for source, edges in needed.items()}
        channels_read = sum(span.stop - span.start for span in ranges.values())
        # An odd multiple of a slab: at a power of two, all channels would share one cache set.
        band = 16 * (READ_BYTES // (16 * 8 * self._windows_in(batches) * channels_read) | 1)
        for first in range(0, bins, band):
            spectra = {
                (file, role): [
                    self._files[file].band(batch, role, span, slice(first, first + band))
                    for batch in batches
                ]
                for (file, role), span in ranges.items()
            }
            for rectangle in rectangles:
                sides = []
                for side, channels in enumerate(rectangle.channels):
                    source = rectangle.files[side], side % roles
                    skip = ranges[source].start
                    own = slice(channels.start - skip, channels.stop - skip)
                    sides.append([values[own] for values in spectra[source]])
                rectangle.correlator.add(first, *sides)

    def _finish(
        self, rectangle: _Rectangle
    ) -> Iterator[tuple[NDArray[np.int64], NDArray[np.float32]]]:
        """Yields rows and their sums over windows, turned to the components asked for."""
        axes = np.arange(count := len(self._axes))
        step = max(1, LAGS_AT_ONCE // (self._grid.length * count**2))
        for first in range(0, len(rectangle.pairs), step):
            pairs = rectangle.pairs[first : first + step]
            left, right = (
                self._slot[stations[pairs], None] * count + axes - channels.start
                for stations, channels in zip(
                    (self._left, self._right), rectangle.channels, strict=True
                )
            )
            left, right = np.broadcast_arrays(left[:, :, None], right[:, None, :])
            tensor = rectangle.correlator.correlations(left.ravel(), right.ravel())
            tensor = tensor.reshape(*left.shape, -1)
            backwards = self._reversed[pairs]
            tensor[backwards] = tensor[backwards].swapaxes(1, 2)[..., ::-1]
            for column, component in enumerate(self._components):
                rows = self._row[pairs, column]
                sums = self._rotate(tensor, pairs, component)
                yield (rows, sums) if rows.min() >= 0 else (rows[rows >= 0], sums[rows >= 0])

    def _rotate(
        self, tensor: NDArray[np.float32], pairs: NDArray[np.int64], component: str
    ) -> NDArray[np.float32]:
        if self._axes == "Z":
            return tensor[:, 0, 0]
        at_a, at_b = (
            axis_weights(letter, azimuths[pairs], self._axes)
            for letter, azimuths in zip(component, self._azimuths, strict=True)
        )
        weights = (at_a[:, :, None] * at_b[:, None, :]).reshape(len(pairs), 1, -1)
        return (weights @ tensor.reshape(len(pairs), weights.shape[-1], -1))[:, 0]
