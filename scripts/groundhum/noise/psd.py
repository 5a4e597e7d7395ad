"""Power spectral densities on a logarithmic frequency axis."""

import numpy as np
from numpy.typing import NDArray

from groundhum.noise.periodograms import periodograms

STEPS_PER_OCTAVE = 16
AVERAGED_OCTAVES = 1 / 8
# The decibels of a mean of few lines are biased low: by 0.15 dB for this many. At the longest
# periods the average therefore widens, but to no more than half an octave.
FEWEST_LINES = 16
WIDEST_OCTAVES = 1 / 2


class PsdEstimator:
    """PSDs of windows of `length` samples whose ground motion is true within `band` (Hz)."""

    def __init__(self, length: int, sampling_rate: float, band: tuple[float, float]) -> None:
        self.sampling_rate = sampling_rate
        low, high = np.log2([band[0] / 2, sampling_rate / 2]) * STEPS_PER_OCTAVE
        self.frequencies = 2 ** (np.arange(np.ceil(low), np.floor(high) + 1) / STEPS_PER_OCTAVE)
        lines_per_hz = length / sampling_rate
        centre = self.frequencies * lines_per_hz
        octaves = np.clip(FEWEST_LINES / (centre * np.log(2)), AVERAGED_OCTAVES, WIDEST_OCTAVES)
        lowest, highest = np.array(band) * lines_per_hz
        self._first = np.ceil(np.maximum(centre * 2 ** (-octaves / 2), lowest)).astype(int)
        self._stop = np.floor(np.minimum(centre * 2 ** (octaves / 2), highest)).astype(int) + 1
        self._known = (centre >= lowest) & (centre <= highest) & (self._stop > self._first)

    def __call__(self, windows: NDArray[np.float32]) -> NDArray[np.float32]:
        """dB re 1 unit²/Hz, (windows, frequencies). NaN outside the band and for a gap."""
        decibels = np.full((len(windows), len(self.frequencies)), np.nan, np.float32)
        first, stop = self._first[self._known], self._stop[self._known]
        if len(first):
            power = periodograms(windows, self.sampling_rate, slice(0, stop.max() + 1))
            # Sums over each range, not differences of a running sum: spectra span 100 dB.
            sums = np.add.reduceat(power, np.column_stack([first, stop]).ravel(), axis=1)[:, ::2]
            decibels[:, self._known] = 10 * np.log10(
                np.where(sums > 0, sums, np.nan) / (stop - first)
            )
        return decibels
