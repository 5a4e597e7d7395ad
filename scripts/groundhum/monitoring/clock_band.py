"""The band in which one pair's correlations are compared.

Traces are held as the part of their spectrum that lies in the band, scaled to unit energy, so that
they can be shifted by any fraction of a sample.
"""

import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.checks.equalising import equalised, local_power, smoothed
from groundhum.fourier import fast_length, irfft, rfft
from groundhum.tapers import cosine_ramp

Floats = NDArray[np.float64]
Spectra = NDArray[np.complex128]

TRIALS_PER_PERIOD = 8
# Gain control follows the envelope over this many periods: about the length of one arrival.
EQUALISING_PERIODS = 3
# The coherence between spans is averaged over this share of the band.
COHERENCE_SMOOTHING = 0.12
# No frequency is given up wholly, as the coherence is itself an estimate.
LEAST_COHERENCE = 0.02


class Band:
    """The frequencies and trial shifts for correlations of `lags` samples, centred on zero."""

    def __init__(self, lags: int, rate: float, band: tuple[float, float], max_offset: float):
        (low, high), self.max_offset = band, max_offset
        self.length, self.period = fast_length(lags + lags // 2 + 1), 2 / (low + high)
        self.padding = self.length / lags
        frequencies = np.fft.rfftfreq(self.length, 1 / rate)
        self.bins = np.flatnonzero((frequencies > low) & (frequencies < high))
        inside = frequencies[self.bins]
        edge = (high - low) / 8
        rise = cosine_ramp(inside, low, low + min(edge, low / 2))
        self._taper = rise * cosine_ramp(inside, high, high - edge)
        self._gain, self.omega = self._taper, 2 * np.pi * inside
        # Envelopes need far fewer samples than the traces have.
        self._short_length = fast_length(2 * len(self.bins))
        self._step_s, max_lag_s = self.length / rate / self._short_length, lags // 2 / rate
        self._lags = np.arange(-max_lag_s, max_lag_s, self._step_s)
        self._fine_length = fast_length(int(TRIALS_PER_PERIOD * high * self.length / rate))
        step = self.length / rate / self._fine_length
        # Beyond max_offset too, or a larger shift would pass for the best of the smaller ones.
        self._steps = np.arange(-int(max_lag_s / step), int(max_lag_s / step) + 1)
        self.trials = np.asarray(self._steps * step, np.float64)

    def suited_to(self, traces: NDArray[Any]) -> "Band":
        """The band weighted for one path, by how well its successive spans (spans, lags) agree.

        The weight is coherence over power, the maximum-likelihood one for weak signals (Knapp and
        Carter, 1976). A long path thus keeps its long periods, and a short one its short periods.
        """
        spectra = unit(rfft(traces, self.length)[..., self.bins])
        width = COHERENCE_SMOOTHING * len(self.bins)
        power = local_power(np.sqrt((np.abs(spectra) ** 2).mean(axis=0)), width)
        repeated = (spectra[1:] * spectra[:-1].conj()).real.mean(axis=0) / power
        coherence = np.maximum(smoothed(repeated, width), LEAST_COHERENCE)
        suited = copy.copy(self)
        suited._gain = self._taper * np.sqrt(coherence / power)
        suited.period = 2 * np.pi / np.average(self.omega, weights=(self._taper * coherence) ** 2)
        return suited

    def spectra(self, traces: NDArray[Any]) -> Spectra:
        return unit(rfft(traces, self.length)[..., self.bins] * self._gain)

    def equalised(self, spectra: Spectra) -> Spectra:
        """The same traces after automatic gain control."""
        samples = EQUALISING_PERIODS * self.period / self._step_s
        return self._spectra_of(equalised(self.envelopes(spectra), samples))

    def advanced(self, spectra: Spectra, seconds: Floats) -> Spectra:
        return np.asarray(spectra * np.exp(1j * self.omega * seconds[..., None]))

    def at_trials(self, cross: Spectra) -> Floats:
        """The coefficient at each trial shift, from the cross-spectrum of two unit traces."""
        whole = np.pad(cross, [(0, 0)] * (cross.ndim - 1) + [(self.bins[0], 0)])
        values = irfft(whole.astype(np.complex64), self._fine_length)
        return np.asarray(values[..., self._steps] * (self._fine_length / 2), float)

    def envelopes(self, spectra: Spectra) -> Spectra:
        """Complex envelopes, (..., coarse lags): analytic signals less a carrier."""
        return np.fft.ifft(spectra, self._short_length)[..., : len(self._lags)]

    def sides(self, spectra: Spectra) -> tuple[Spectra, Floats]:
        """The causal and acausal part, (2, ...), and the lag at which each has its energy."""
        envelopes = self.envelopes(spectra)
        causal = cosine_ramp(self._lags, -self.period / 2, self.period / 2)
        parts = np.array([envelopes * causal, envelopes * (1 - causal)])
        # The fourth power keeps the noise at long lags from counting.
        weight = np.abs(parts) ** 4
        centres = weight @ self._lags / np.maximum(weight.sum(axis=-1), 1e-300)
        return self._spectra_of(parts), centres

    def chance_variance(self, cross: Spectra) -> Floats:
        """The variance of the coefficient of unrelated traces that have these spectra."""
        return np.asarray((np.abs(cross) ** 2).sum(axis=-1) * self.padding / 2 + 1e-300)

    def _spectra_of(self, envelopes: Spectra) -> Spectra:
        return unit(np.fft.fft(envelopes, self._short_length)[..., : len(self.bins)])


def unit(spectra: Spectra) -> Spectra:
    return np.asarray(spectra / np.maximum(np.linalg.norm(spectra, axis=-1, keepdims=True), 1e-300))
