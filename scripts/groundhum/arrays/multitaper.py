"""Fourier coefficients under Slepian tapers, from which cross-spectra are summed."""

import numpy as np

# The time-bandwidth product, and how many tapers are used. The next two would leak.
HALF_BANDWIDTH, TAPERS = 4.0, 5
# A station's window may be this many times louder than is usual for it. More is scaled down.
LOUDEST = 4.0


def window_starts(first: int, stop: int, length: int) -> np.ndarray:
    """Windows that fill the samples first..stop evenly, and overlap by a third or more."""
    if stop - first < length:
        return np.empty(0, np.int64)
    count = 1 + int(np.ceil((stop - first - length) / (2 * length / 3)))
    return np.rint(np.linspace(first, stop - length, count)).astype(np.int64)


def slepian_tapers(length: int) -> np.ndarray:
    """(TAPERS, length), each of unit energy."""
    from scipy.signal.windows import dpss

    return dpss(length, HALF_BANDWIDTH, TAPERS)


def lag_window(window_s: float, lags_s: np.ndarray) -> np.ndarray:
    """The share of its coherence that the tapers leave to a wave with this delay."""
    tapers = slepian_tapers(512)
    overlap = np.mean([np.correlate(taper, taper, "full")[511:] for taper in tapers], axis=0)
    return np.interp(np.abs(lags_s) / window_s, np.arange(512) / 512, overlap)


class Multitaper:
    """For windows of `length` samples, at any frequencies."""

    def __init__(self, length: int, sampling_rate: float, frequencies: np.ndarray) -> None:
        self.length, self.frequencies = length, frequencies
        waves = np.exp(-2j * np.pi * np.outer(np.arange(length) / sampling_rate, frequencies))
        tapers = slepian_tapers(length).T.astype(np.float32)
        kernel = waves.astype(np.complex64)[:, :, None] * tapers[:, None, :]
        self._kernel = np.ascontiguousarray(kernel.reshape(length, -1)).view(np.float32)

    def coefficients(self, samples: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """(frequencies, stations, windows, tapers), from samples (stations, n).

        They are zero for a window that has a NaN. Each window is scaled by the array's median
        power, so that loud times do not outweigh the rest, and each station by its usual level.
        """
        shape = len(samples), len(self.frequencies), TAPERS
        found = np.empty((len(self.frequencies), len(samples), len(starts), TAPERS), np.complex64)
        for number, start in enumerate(starts):
            window = samples[:, start : start + self.length]
            peak = np.abs(window).max(axis=1, keepdims=True)
            window = np.nan_to_num(window / np.where(peak > 0, peak, np.nan))
            values = (window @ self._kernel).view(np.complex64).reshape(shape)
            # The scale is put back relative to the array, to stay within single precision.
            peak = np.nan_to_num(peak)
            found[:, :, number] = values.swapaxes(0, 1) * (
                peak / max(_median(peak, 0)[0, 0], 1e-37)
            )
        return _levelled(found)


def _levelled(coefficients: np.ndarray) -> np.ndarray:
    power = np.mean(np.abs(coefficients) ** 2, axis=3, dtype=float)
    scale = np.ones(power.shape)
    for axis in 2, 1, 2:
        # Windows are judged with the stations' gains out of the way, and the gains again after.
        scale /= _median(power * scale, axis)
    scale /= np.maximum(power * scale / LOUDEST, 1)
    return coefficients * np.sqrt(scale).astype(np.float32)[..., None]


def _median(values: np.ndarray, axis: int) -> np.ndarray:
    """Of the values over zero, with the axis kept. It is one where there are none."""
    ordered, count = np.sort(values, axis), np.count_nonzero(values, axis, keepdims=True)
    middle = np.take_along_axis(ordered, values.shape[axis] - 1 - count // 2, axis)
    return np.where(middle > 0, middle, 1)
