"""The envelopes of stacks in a band, and the arrivals on them.

Stacks are (pairs, lags), with zero lag in the middle. A pulse is the inverse of the bandwidth.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from groundhum.errors import GroundhumError

BATCH_SAMPLES = 2**20
SAMPLES_PER_PULSE = 8
APART_PULSES = 2.0
# A peak lower than this share of a stack's highest may be a side lobe of it.
SIDE_LOBE = 0.03


def gaussian_band(frequencies: np.ndarray, band: tuple[float, float]) -> np.ndarray:
    """A filter with no side lobes, which keeps neighbouring arrivals apart."""
    return np.exp(-0.5 * (3 * (frequencies - np.mean(band)) / (band[1] - band[0])) ** 2)


@dataclass(frozen=True)
class Envelopes:
    """`values` (pairs, lags) are each scaled to a peak of one."""

    values: np.ndarray
    lags_s: np.ndarray
    noise: np.ndarray  # (pairs, 1), the rms of the filtered trace
    pulse_s: float

    @classmethod
    def of(cls, stacks: np.ndarray, sampling_rate: float, band: tuple[float, float]) -> "Envelopes":
        """The stacks must be finite, and none all zero."""
        if not 0 < band[0] < band[1] <= sampling_rate / 2:
            raise GroundhumError(
                f"The interference band is {band[0]:g} to {band[1]:g} Hz. Give two rising "
                f"frequencies between 0 and {sampling_rate / 2:g} Hz, half the sampling rate."
            )
        values, lags_s = _envelopes(stacks, sampling_rate, band)
        # The median of a noise envelope is sqrt(2 ln 2) times the rms of its trace.
        noise = np.maximum(np.median(values, axis=1, keepdims=True) / 1.177, 1e-7)
        return cls(values, lags_s, noise, 1 / (band[1] - band[0]))

    @property
    def step_s(self) -> float:
        return float(self.lags_s[1] - self.lags_s[0])

    def resolves(self, direct_s: np.ndarray) -> np.ndarray:
        """Whether a direct wave is apart from its mirror image and inside the lags."""
        lag_s = np.abs(direct_s)
        return (2 * lag_s >= APART_PULSES * self.pulse_s) & (lag_s + self.pulse_s < self.lags_s[-1])

    def apart(self, first_s: np.ndarray, second_s: np.ndarray) -> np.ndarray:
        """Whether arrivals (pairs, i) are clear of arrivals (pairs, j), as (pairs, i, j)."""
        return np.abs(first_s[:, :, None] - second_s[:, None, :]) >= APART_PULSES * self.pulse_s

    def index_of(self, lags_s: np.ndarray) -> np.ndarray:
        index = np.rint((lags_s - self.lags_s[0]) / self.step_s)
        return np.clip(index, 0, self.lags_s.size - 1).astype(np.intp)

    def at(self, lags_s: np.ndarray) -> np.ndarray:
        """The envelopes at lags (pairs, n), to the nearest sample."""
        return np.take_along_axis(self.values, self.index_of(lags_s), axis=1)

    def peak_near(self, lags_s: np.ndarray, spread: float) -> tuple[np.ndarray, ...]:
        """Lag and height of the highest point around lags (pairs, n), and whether it is a peak."""
        reach_s = np.maximum(spread * np.abs(lags_s), self.pulse_s / 2)
        best = np.empty(lags_s.shape, dtype=np.intp)
        for column in range(lags_s.shape[1]):
            near = np.abs(self.lags_s - lags_s[:, column, None]) <= reach_s[:, column, None]
            best[:, column] = (self.values * near).argmax(axis=1)
        offset, height, is_summit = summit(self.values, best)
        return self.lags_s[best] + offset * self.step_s, height, is_summit


def summit(rows: np.ndarray, index: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """At indices (rows, n): the way to the top between samples, its height, and if it is a peak."""
    before, at, after = (
        np.take_along_axis(rows, np.clip(index + i, 0, rows.shape[1] - 1), 1) for i in (-1, 0, 1)
    )
    is_summit = (at > before) & (at >= after) & (index < rows.shape[1] - 1)
    bend = (at - before) + (at - after)
    offset = np.divide(after - before, 2 * bend, out=np.zeros_like(at), where=is_summit)
    return offset, at + offset * (after - before) / 4, is_summit


def _envelopes(
    stacks: np.ndarray, sampling_rate: float, band: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    width, centre = band[1] - band[0], (band[0] + band[1]) / 2
    length = fft.next_fast_len(stacks.shape[1] + int(4 * sampling_rate / width), real=True)
    frequencies = fft.rfftfreq(length, 1 / sampling_rate)
    kept = np.abs(frequencies - centre) < 2 * width
    gain = gaussian_band(frequencies[kept], band)
    resampled = fft.next_fast_len(int(SAMPLES_PER_PULSE * width * length / sampling_rate))
    max_lag_s = stacks.shape[1] // 2 / sampling_rate
    lags_s = np.arange(resampled) * length / (resampled * sampling_rate) - max_lag_s
    lags_s = lags_s[: max(np.count_nonzero(lags_s <= max_lag_s), 3)]
    envelopes = np.empty((len(stacks), lags_s.size), dtype=np.float32)
    batch = max(BATCH_SAMPLES // max(length, resampled), 1)
    for start in range(0, len(stacks), batch):
        spectra = fft.rfft(stacks[start : start + batch].astype(np.float64), length)
        envelope = np.abs(fft.ifft(spectra[:, kept] * gain, resampled)[:, : lags_s.size])
        envelopes[start : start + batch] = envelope / envelope.max(axis=1, keepdims=True)
    return envelopes, lags_s
