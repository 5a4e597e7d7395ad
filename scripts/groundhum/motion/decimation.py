"""A short low-pass that thins fast raw data before the long filter sees it.

Its one task is to keep aliases out. It droops to a half at the final Nyquist frequency, which
halves its length, and the long filter makes up for that. So the two together filter as the long
one would alone, with transforms that are several times shorter.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np
from ducc0.fft import good_size
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

# Fills a row with raw samples, from the given one on.
Source = Callable[[NDArray[np.float32], int], None]

# The thinned rate is at least this many times the final one, which leaves the filter room to fall.
HEADROOM = Fraction(5, 4)
# A smaller factor saves less than it costs.
LEAST_FACTOR = 4
# As far down as the rounding of single precision.
ATTENUATION_DB = 145
OUTPUTS_PER_ROW = 16
SAMPLES_AT_ONCE = 2**16


class Decimator:
    """For `ratio` raw samples to each final one. It keeps one in `factor`, which may be 1."""

    def __init__(self, ratio: Fraction) -> None:
        self.factor = factor = _largest_factor(ratio / HEADROOM)
        taps = _low_pass(float(ratio), factor) if factor > 1 else np.ones(1)
        self._half = len(taps) // 2
        self._gain = np.abs(np.fft.rfft(taps, 2**12 * factor))
        # Each column is the filter, moved on by one output, so that BLAS does the convolution.
        self._matrix = np.zeros((len(taps) + (OUTPUTS_PER_ROW - 1) * factor, OUTPUTS_PER_ROW), "f4")
        for column in range(OUTPUTS_PER_ROW):
            self._matrix[column * factor :][: len(taps), column] = taps

    def gain(self, cycles_per_sample: NDArray[np.float64]) -> NDArray[np.float64]:
        """At frequencies up to the final Nyquist frequency, in cycles per raw sample."""
        return np.interp(cycles_per_sample, np.linspace(0, 0.5, len(self._gain)), self._gain)

    def __call__(self, source: Source, first: int, count: int) -> NDArray[np.float32]:
        """`count` filtered values, at raw samples `first`, `first + factor` and so on."""
        if self.factor == 1:
            source(samples := np.empty(count, np.float32), first)
            return samples
        span, hop = len(self._matrix), OUTPUTS_PER_ROW * self.factor
        # Rows of input overlap, which BLAS does not allow. Every few of them do not.
        sets = -(-span // hop)
        rows = -(-count // (sets * OUTPUTS_PER_ROW))
        together = min(rows, max(8, SAMPLES_AT_ONCE // (sets * hop)))
        raw = np.empty((together * sets - 1) * hop + span, np.float32)
        inputs = sliding_window_view(raw, span)[::hop].reshape(together, sets, span).swapaxes(0, 1)
        thinned = np.empty((-(-rows // together), together, sets, OUTPUTS_PER_ROW), np.float32)
        for number, part in enumerate(thinned):
            source(raw, first - self._half + number * together * sets * hop)
            np.matmul(inputs, self._matrix, out=part.swapaxes(0, 1))
        return thinned.ravel()[:count]


@lru_cache(maxsize=32)
def decimator_for(ratio: Fraction) -> Decimator:
    return Decimator(ratio)


def _largest_factor(limit: Fraction) -> int:
    """With no prime over 5, since it enters the length of a transform."""
    candidates = range(math.floor(limit), LEAST_FACTOR - 1, -1)
    return next((factor for factor in candidates if good_size(factor, True) == factor), 1)


def _low_pass(ratio: float, factor: int) -> NDArray[np.float64]:
    """By Kaiser's formulas. It stops all that would fold to under the final Nyquist frequency."""
    transition = 2 * (1 / factor - 1 / ratio)
    half = math.ceil((ATTENUATION_DB - 7.95) / (2.285 * 2 * np.pi * transition) / 2)
    window = np.kaiser(2 * half + 1, 0.1102 * (ATTENUATION_DB - 8.7))
    taps = np.sinc(np.arange(-half, half + 1) / ratio) * window
    return np.asarray(taps / taps.sum())
