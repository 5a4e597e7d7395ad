"""The spectra that are multiplied to give correlations: made once per station, never per pair."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.correlation.windows import running_mean
from groundhum.fourier import fast_length, irfft, rfft, rows_at_once
from groundhum.tapers import cosine_ramp, cosine_taper

TAPER_FRACTION = 0.025
# The whitening band falls to zero over this share of its edge frequencies.
RAMP = 0.2
# The taper spreads a whitened window's spectrum. This many of its own widths hold all of that.
GUARD_WIDTHS = 3
# No bin is left higher than this over its neighbours' rms, which holds a machine's line down.
LINE_LIMIT = 2.5


@dataclass(frozen=True)
class Transform:
    """How windows of `length` samples become spectra that are good for lags up to `max_lag`.

    `whiten` is a band in Hz, `smoothing` the width in Hz over which power is averaged before
    its root divides a spectrum, and `water_level` a share of the band's mean power.
    """

    sampling_rate: float
    length: int
    max_lag: int
    method: str = "correlation"
    whiten: tuple[float, float] | None = None
    smoothing: float = 0.0
    water_level: float = 0.01

    @cached_property
    def padded(self) -> int:
        """The transform's length, at which no wanted lag wraps round."""
        return fast_length(self.length + self.max_lag)

    @cached_property
    def bins(self) -> slice:
        """The bins of the padded transform that hold energy."""
        if self.whiten is None:
            return slice(0, self.padded // 2 + 1)
        guard = GUARD_WIDTHS / TAPER_FRACTION
        low, high = (self._whitened_bins[0] - guard), (self._whitened_bins[1] + guard)
        scale = self.padded / self.length
        return slice(max(0, int(low * scale)), min(self.padded // 2, math.ceil(high * scale)) + 1)

    def spectra(self, samples: NDArray[np.float32]) -> list[NDArray[np.complex64]]:
        """Spectra, (axes, windows, bins), for the station as A and, if they differ, as B."""
        axes, windows, _ = samples.shape
        roles = 2 if self.method == "deconvolution" else 1
        # In memory the windows come last, as the correlator wants them, so storing copies nothing.
        spectra = np.empty((roles, axes, self.bins.stop - self.bins.start, windows), np.complex64)
        for piece in self.pieces(windows):
            for role, rows in enumerate(self.prepared(samples[:, piece])):
                spectra[role, ..., piece] = rfft(rows, self.padded, self.bins).swapaxes(1, 2)
        return list(spectra.swapaxes(2, 3))

    def pieces(self, windows: int) -> list[slice]:
        """The windows, as many at a time as stay in the cache."""
        step = rows_at_once(self.padded)
        return [slice(first, first + step) for first in range(0, windows, step)]

    def prepared(self, samples: NDArray[np.float32]) -> list[NDArray[np.float32]]:
        """The tapered and whitened windows whose lagged products are summed.

        Each is whitened at its own length and padded afterwards. Whitening a padded window would
        fill the padding, and the correlation would wrap round.
        """
        tapered = samples * self._taper
        if self.whiten is None:
            return [tapered]
        first, stop = self._whitened_bins
        spectra = rfft(tapered)
        spectra[..., :first] = spectra[..., stop:] = 0
        inside = spectra[..., first:stop]
        gain = self._gain / self._amplitude(inside)
        if self.method == "deconvolution":
            # Only A's spectrum divides, twice, which leaves the transfer function from A to B.
            as_b = irfft(spectra, self.length) * self._taper
            inside *= np.square(gain)
            return [irfft(spectra, self.length) * self._taper, as_b]
        inside *= gain
        whitened = irfft(spectra, self.length)
        ends = math.ceil(TAPER_FRACTION * self.length)
        for end in slice(ends), slice(max(ends, self.length - ends), None):
            whitened[..., end] *= self._taper[end]
        return [whitened]

    def _amplitude(self, spectra: NDArray[np.complex64]) -> NDArray[np.float32]:
        """What a window's spectra are divided by, (windows, bins), infinite for an empty one."""
        amplitude = np.abs(spectra[0])
        for other in spectra[1:]:
            amplitude = np.hypot(amplitude, np.abs(other))
        if (width := round(self.smoothing * self.length / self.sampling_rate)) > 1:
            amplitude = np.maximum(_running_rms(amplitude, width), amplitude / LINE_LIMIT)
        if self.method != "correlation":
            mean_power = np.square(amplitude, dtype=float).mean(axis=-1, keepdims=True)
            amplitude = np.hypot(amplitude, np.sqrt(self.water_level * mean_power).astype("f4"))
        amplitude[amplitude == 0] = np.inf
        return amplitude

    @cached_property
    def _taper(self) -> NDArray[np.float32]:
        return cosine_taper(self.length, TAPER_FRACTION)

    @cached_property
    def _band_shape(self) -> NDArray[np.float64]:
        assert self.whiten is not None
        low, high = self.whiten
        frequencies = np.fft.rfftfreq(self.length, 1 / self.sampling_rate)
        top = min(high * (1 + RAMP), self.sampling_rate / 2)
        rise = cosine_ramp(frequencies, low * (1 - RAMP), low)
        return rise * cosine_ramp(frequencies, top, min(high, 0.99 * top))

    @cached_property
    def _whitened_bins(self) -> tuple[int, int]:
        passed = np.flatnonzero(self._band_shape)
        return int(passed[0]), int(passed[-1]) + 1

    @cached_property
    def _gain(self) -> NDArray[np.float32]:
        """The band's shape, scaled to give a whitened window a mean square of one."""
        shape = self._band_shape[slice(*self._whitened_bins)]
        return (shape * self.length / np.sqrt(2 * np.sum(shape**2))).astype(np.float32)


def transform_of(settings: Mapping[str, Any]) -> Transform:
    """From the settings of the stages `motion` and `windows`."""
    windows = settings["windows"]
    return Transform(
        settings["motion"]["sampling_rate"],
        windows["grid"]["length"],
        windows["max_lag"],
        windows["method"],
        windows["whiten"] and tuple(windows["whiten"]),
        windows["whiten_smoothing"],
        windows["water_level"],
    )


def _running_rms(amplitude: NDArray[np.float32], width: int) -> NDArray[np.float32]:
    # Scaled first, since the square of a ground velocity can be too small for single precision.
    scale = np.maximum(amplitude.max(axis=-1, keepdims=True), np.finfo(np.float32).tiny)
    return np.sqrt(running_mean(np.square(amplitude / scale), width)) * scale
