"""Spectral lines of machines, as correlations show them.

Whitening lowers a line but leaves it coherent, so it rings through all lags of a correlation. It
does not stretch with the ground: a steady line hides a change of velocity, and one that wanders
makes one. Once a trace is equalised, the spectrum of its coda is speckle about a smooth level, with
an exponential distribution of power, and a line stands far over that.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from groundhum.checks.equalising import equalised
from groundhum.fourier import fast_length, rfft
from groundhum.tapers import cosine_taper
from groundhum.timeline import true_runs

Floats = NDArray[np.float64]

# The level about a line is the median of this many independent frequencies on each side.
BACKGROUND_CELLS = 20
# Minus the logarithm of the chance that speckle passes for a line at one frequency, and the same
# near a line that other spans have shown. A station-year has about a million such chances.
SURPRISE, FOLLOWING_SURPRISE = 19.0, 7.0
# With fewer cycles than this in the lags, a line is no narrower than a natural peak.
LEAST_CYCLES = 25
# Swell gives an autocorrelation narrow peaks too, which move from day to day. A line there must
# stay for this many spans, or be this many times as surprising.
PERSISTENT_SPANS, UNMISTAKABLE = 4, 15
# The microseism itself may be a steady peak there. A line's edges are within this ratio.
WIDEST_ALONE = 1.15
# A line ends where it falls to this many times the level, plus a margin in independent frequencies.
SKIRT, MARGIN_CELLS = 3.0, 1.0
# A line that wanders over less than this many of its widths is removed alike from all its spans.
STEADY_WIDTHS = 2.0
# Traces are equalised over this share of their lags: shorter than a line rings.
EQUALISING_SHARE = 0.04


@dataclass(frozen=True)
class Line:
    """A band (Hz) that is removed at one station, in the spans from `first` up to `stop`.

    A line that is `alone` showed in the station's autocorrelation, and is removed only from that.
    """

    station: int
    first: int
    stop: int
    low_hz: float
    high_hz: float
    over_level_db: float = np.nan
    alone: bool = False


class LineSearch:
    """For correlations of `lags` samples that hold signal in `band` (Hz)."""

    def __init__(self, lags: int, rate: float, band: Sequence[float]) -> None:
        self._length, self._cell_hz = fast_length(lags * 3 // 2), rate / lags
        frequencies = np.fft.rfftfreq(self._length, 1 / rate)
        # The band's own edges ring too.
        low, high = band[0] + 4 * self._cell_hz, min(band[1], 0.48 * rate) - 4 * self._cell_hz
        self._bins = slice(*frequencies.searchsorted([low, high]))
        self.frequencies = frequencies[self._bins]
        self._block = round(BACKGROUND_CELLS * self._length / lags)
        self._taper = cosine_taper(lags, 0.1)

    def power(self, traces: NDArray[Any]) -> NDArray[np.float32]:
        """The spectra (..., frequencies) of equalised traces (..., lags). NaN counts as zero."""
        level = equalised(np.nan_to_num(traces), EQUALISING_SHARE * traces.shape[-1])
        spectra = rfft((level * self._taper).astype(np.float32), self._length, self._bins)
        return np.asarray(np.abs(spectra) ** 2 / traces.shape[-1])

    def find(self, station: int, power: NDArray[Any], pairs: NDArray[Any]) -> list[Line]:
        """From the `power` (spans, frequencies) that is summed over this many `pairs`, (spans,).

        An autocorrelation, whose sides are copies, counts as half a pair.
        """
        if len(self.frequencies) < 2 * self._block:
            return []
        # Pairs that share a station share some of their speckle.
        samples = np.where(pairs < 1, 0.5, np.sqrt(pairs))[:, None]
        ratio = self._over_level(power, samples)
        surprise = samples * (ratio - 1 - np.log(np.maximum(ratio, 1))) * (ratio > 1)
        sure = (surprise >= SURPRISE) & (self.frequencies > LEAST_CYCLES * self._cell_hz)
        if (alone := pairs.max() < 1) and len(ratio) > 1:
            sure = _persistent(sure, self._block // 8) | (
                sure & (surprise >= UNMISTAKABLE * SURPRISE)
            )
        if not sure.any():
            return []
        reach = self._covered(ratio, sure).any(axis=0)
        covered = self._covered(ratio, (surprise >= FOLLOWING_SURPRISE) & reach)
        return [
            line
            for low, high in true_runs(np.asarray(covered.any(axis=0)))
            if not alone or self.frequencies[high - 1] < WIDEST_ALONE * self.frequencies[low]
            for line in self._follow(station, covered[:, low:high], ratio[:, low:high], low)
        ]

    def _over_level(self, power: NDArray[Any], samples: Floats) -> Floats:
        """Power over the mean of the speckle, on whichever side of each frequency is higher."""
        starts = np.arange(0, power.shape[1] - self._block + 1, self._block // 2)
        blocks = power[:, starts[:, None] + np.arange(self._block)]
        # The median of a gamma distribution, over its mean.
        levels = np.median(blocks, axis=-1) / (1 - 1 / (9 * samples)) ** 3
        bins = np.arange(power.shape[1])
        below = np.searchsorted(starts + self._block, bins, "right") - 1
        above = np.searchsorted(starts, bins)
        sides = (levels[:, np.clip(side, 0, len(starts) - 1)] for side in (below, above))
        return np.asarray(power / (np.maximum(*sides) + 1e-30), float)

    def _covered(self, ratio: Floats, peaks: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """The frequencies of the lines that have these peaks, span by span."""
        covered = np.zeros(ratio.shape, bool)
        margin = int(np.ceil(MARGIN_CELLS * self._block / BACKGROUND_CELLS))
        for span in np.flatnonzero(peaks.any(axis=1)):
            for low, high in true_runs(ratio[span] > SKIRT):
                if peaks[span, low:high].any():
                    covered[span, max(low - margin, 0) : high + margin] = True
        return covered

    def _follow(
        self, station: int, covered: NDArray[np.bool_], ratio: Floats, first_bin: int
    ) -> list[Line]:
        """One line through time: as one band if it is steady, and else span by span."""

        def line(first: int, stop: int, low: int, high: int) -> Line:
            low_hz, high_hz = self.frequencies[[first_bin + low, first_bin + high - 1]].tolist()
            peak_db = 10 * np.log10(ratio[first:stop, low:high].max())
            return Line(station, int(first), int(stop), low_hz, high_hz, float(peak_db))

        spans = np.flatnonzero(covered.any(axis=1)).tolist()
        if covered.shape[1] <= STEADY_WIDTHS * np.median(covered[spans].sum(axis=1)):
            return [line(spans[0], spans[-1] + 1, 0, covered.shape[1])]
        return [line(span, span + 1, *run) for span in spans for run in true_runs(covered[span])]


def _persistent(peaks: NDArray[np.bool_], slack: int) -> NDArray[np.bool_]:
    """Those peaks (spans, frequencies) that begin a run of spans, within `slack` bins of them."""
    near = sliding_window_view(np.pad(peaks, [(0, 0), (slack, slack)]), 2 * slack + 1, 1).any(-1)
    spans = min(PERSISTENT_SPANS, len(peaks))
    stays = sliding_window_view(near, spans, 0).all(axis=-1)
    return np.asarray(peaks & np.pad(stays, [(0, spans - 1), (0, 0)]))
