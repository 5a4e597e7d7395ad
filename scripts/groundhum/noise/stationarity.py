"""The stationarity coefficient of Stehly et al. (2024), doi 10.5802/crgeos.241.

It compares the shape of the latest spectrum, whatever its level, with that of the days before.
"""

import math

import numpy as np
from numpy.typing import NDArray

from groundhum.noise.periodograms import periodograms
from groundhum.times import DAY

WINDOW_S = 1800.0
STEP_S = 300.0
STEPS_PER_DAY = round(DAY / STEP_S)
# A smoothed spectrum holds no detail finer than its Gaussian, so a few points per sigma suffice.
POINTS_PER_SIGMA = 4
GAUSSIAN_REACH = 4
# After a long gap, a mean of fewer spectra than this is not a fair picture of the days before.
FEWEST_SPECTRA = STEPS_PER_DAY // 4


class ShapeEstimator:
    """Smoothed spectra within `band` (Hz). `smoothing` is the Gaussian's sigma in Hz."""

    def __init__(self, sampling_rate: float, band: tuple[float, float], smoothing: float) -> None:
        self.sampling_rate = sampling_rate
        points = max(8, math.ceil(POINTS_PER_SIGMA * (band[1] - band[0]) / smoothing))
        self.frequencies = band[0] + (np.arange(points) + 0.5) * (band[1] - band[0]) / points
        lines = np.fft.rfftfreq(round(WINDOW_S * sampling_rate), 1 / sampling_rate)
        reach = GAUSSIAN_REACH * smoothing
        self._bins = slice(*lines.searchsorted([band[0] - reach, band[1] + reach]))
        sigmas = (lines[self._bins, None] - self.frequencies) / smoothing
        weights = np.exp(-0.5 * sigmas**2) * (np.abs(sigmas) <= GAUSSIAN_REACH)
        self._weights = weights / weights.sum(axis=0)

    def __call__(
        self, windows: NDArray[np.float32]
    ) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Shapes with a mean of one, (windows, frequencies), and their mean levels in dB."""
        smooth = periodograms(windows, self.sampling_rate, self._bins) @ self._weights
        level = smooth.mean(axis=1)
        level[~(level > 0)] = np.nan
        return (smooth / level[:, None]).astype("f4"), (10 * np.log10(level)).astype("f4")


def stationarity(
    shapes: NDArray[np.float32], days: int
) -> tuple[NDArray[np.float32], NDArray[np.int16]]:
    """The coefficient at each step, and how many of the `days` time scales stand behind it.

    `shapes` has a row for every step of STEP_S, NaN where there is none.
    """
    known = np.isfinite(shapes[:, 0])
    current = np.where(known[:, None], shapes, 0).astype(np.float64)
    # Row i of these sums covers the steps before i.
    total = np.cumsum(current, axis=0) - current
    count = np.cumsum(known) - known
    norm = np.linalg.norm(current, axis=1)
    lowest = np.full(len(shapes), np.nan)
    scales = np.zeros(len(shapes), np.int16)
    begin = int(known.argmax())
    for back in range(STEPS_PER_DAY, days * STEPS_PER_DAY + 1, STEPS_PER_DAY):
        if begin + back >= len(shapes):
            break
        now, then = slice(begin + back, None), slice(begin, -back)
        past = total[now] - total[then]
        usable = known[now] & (count[now] - count[then] >= FEWEST_SPECTRA)
        lengths = norm[now] * np.sqrt(np.einsum("ij,ij->i", past, past))
        similarity = np.einsum("ij,ij->i", current[now], past) / np.where(usable, lengths, np.nan)
        lowest[now] = np.fmin(lowest[now], similarity)
        scales[now] += usable
    return np.minimum(lowest, 1).astype(np.float32), scales
