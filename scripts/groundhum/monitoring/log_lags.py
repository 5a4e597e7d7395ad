"""Codas against the logarithm of their lag, where a stretch is a plain shift.

One Fourier transform then gives a trace's coefficient at every stretch, and a turn of the phases
undoes a stretch. That is cheap enough for a search many cycles wide. It finds the cycle; the value
is measured by stretching or mwcs. A `shift` is ln(1 + dv/v).
"""

import math
from dataclasses import replace

import numpy as np
from ducc0.fft import good_size

from groundhum.fourier import irfft, rfft
from groundhum.monitoring.coda import CodaFilter

# Half as much again as the largest dvv.max_percent, so that a change beyond it is seen to be so.
WIDEST_SHIFT = 0.15
# Samples per period at the highest frequency: on the logarithmic axis at the latest lag, of the
# coefficient's curve, and of the trace that is interpolated.
AXIS_SAMPLES = 2.5
CURVE_SAMPLES = 10
TRACE_SAMPLES = 6
# A short window is lengthened to this many times its start, or a shift would empty it.
LEAST_LAG_RATIO = 2.0
# Earlier lags hardly move, and would take most of the axis.
MOST_LAG_RATIO = 20.0


class LogLags:
    """For traces of `lags` samples, in `band` (Hz) and `coda` (s). Sides are acausal, causal."""

    def __init__(
        self, lags: int, sampling_rate: float, band: tuple[float, float], coda: tuple[float, float]
    ) -> None:
        end = min(max(coda[1], LEAST_LAG_RATIO * coda[0]), lags // 2 / sampling_rate)
        start = max(coda[0], end / MOST_LAG_RATIO)
        band_pass = CodaFilter.design(lags, sampling_rate, band, (start, end), (-1, 1))
        upsampling = math.ceil(TRACE_SAMPLES * band[1] / sampling_rate)
        self._filter = replace(band_pass, upsampling=upsampling)

        step = 1 / (AXIS_SAMPLES * band[1] * end)
        lags_s = np.exp(np.arange(math.log(start), math.log(end), step))
        self._reader = self._filter.reader(np.outer((-1, 1), lags_s))
        # dt = t d(ln t), so that energies are those of the plain traces.
        self._weights = np.sqrt(lags_s / end).astype(np.float32)
        self._length = good_size(len(lags_s) + math.ceil(2 * WIDEST_SHIFT / step), True)
        self._levers = 2 * np.pi * np.fft.rfftfreq(self._length, step)

        self._finer = round(CURVE_SAMPLES / AXIS_SAMPLES)
        reach = math.ceil(WIDEST_SHIFT / step * self._finer)
        self._trials = np.arange(-reach, reach + 1)
        self.shifts = self._trials * step / self._finer
        # For a coda of even strength that fills the band: the rms of w t, and one side's values.
        mean_square_lag = (end**3 - start**3) / (3 * (end - start))
        self.lever = np.pi * (band[0] + band[1]) * math.sqrt(mean_square_lag)
        self.freedom = 2 * (band[1] - band[0]) * (end - start)

    def spectra(self, traces: np.ndarray) -> np.ndarray:
        """(pairs, times, sides, bins) of traces (pairs, times, lags), in their true proportions."""
        scales = self._filter.scales(traces)
        largest = scales.max(axis=1, keepdims=True)
        scales = (scales / np.where(largest > 0, largest, 1)).astype(np.float32)
        fine = self._filter.apply(traces, fine=True)
        codas = (self._reader @ fine.reshape(-1, fine.shape[-1]).T).T
        codas = codas.reshape(*traces.shape[:2], 2, -1) * self._weights
        return rfft(codas * scales[..., None, None], self._length)

    def unshifted(self, spectra: np.ndarray, shifts: np.ndarray) -> np.ndarray:
        """The spectra as they would be without their `shifts` (pairs, times)."""
        turns = np.exp(-1j * shifts[..., None, None] * self._levers)
        return np.asarray(spectra * turns.astype(np.complex64))

    def coefficients(self, spectra: np.ndarray, references: np.ndarray) -> np.ndarray:
        """(pairs, times, shifts), each trace against its own reference. Zero for an empty one."""
        cross = (spectra.conj() * references).sum(axis=-2)
        curves = irfft(cross, self._finer * self._length)[..., self._trials]
        norms = np.sqrt(energy(spectra)) * np.sqrt(energy(references))
        # The inverse transform counts each bin twice, and divides by its length.
        scale = self._finer * self._length / 2 / np.where(norms > 0, norms, np.inf)
        return np.asarray(curves * scale[..., None])


def energy(spectra: np.ndarray) -> np.ndarray:
    return np.asarray(np.vecdot(spectra, spectra).real.sum(axis=-1))


def log_likelihood(coefficient: np.ndarray, freedom: np.ndarray | float) -> np.ndarray:
    """Of a trace being its reference plus Gaussian noise, over its being noise alone."""
    # The cap keeps a trace that is its own reference finite.
    return np.asarray(-freedom / 2 * np.log1p(-np.square(np.clip(coefficient, 0, 0.9999))))
