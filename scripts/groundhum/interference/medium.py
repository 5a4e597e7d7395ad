"""The array's mean dispersion curve, from the phases of the direct waves and of the sources."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from groundhum.fourier import fast_length
from groundhum.imaging.branch import (
    follow_branch,
    geometric_series,
    slowness_grid,
    smooth_curve,
    sum_along_paths,
)
from groundhum.interference.geometry import Pairs

# Both in ln(frequency).
FREQUENCY_STEP, SMOOTHING = 0.05, 0.09
# A mean of n random phasors is seldom longer than this over sqrt(n).
CHANCE = 3.5
# The curve must agree this well with the velocity of the envelopes.
AGREEMENT = 0.2


@dataclass(frozen=True)
class Medium:
    """Phase slowness at rising frequencies. Beyond them it stays as at the ends."""

    frequencies: np.ndarray
    slowness_s_m: np.ndarray

    @classmethod
    def uniform(cls, velocity_m_s: float) -> "Medium":
        return cls(np.array([1.0, 2.0]), np.full(2, 1 / velocity_m_s))

    @classmethod
    def of_group(cls, frequencies: np.ndarray, group_m_s: np.ndarray) -> "Medium":
        """With these group velocities. Its phases are off by a constant, which envelopes ignore."""
        cycles_per_m = cumulative_trapezoid(1 / group_m_s, frequencies, initial=0)
        return cls(frequencies, (cycles_per_m + frequencies[0] / group_m_s[0]) / frequencies)

    def wavenumber(self, frequencies: np.ndarray | float) -> np.ndarray:
        """In rad/m."""
        return 2 * np.pi * frequencies * np.interp(frequencies, self.frequencies, self.slowness_s_m)

    def group_slowness(self, frequencies: np.ndarray | float) -> np.ndarray:
        cycles_per_m = self.frequencies * self.slowness_s_m
        return np.interp(frequencies, self.frequencies, np.gradient(cycles_per_m, self.frequencies))

    def travel(self, paths_m: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
        """exp(-i k path), (..., frequencies): the spectrum of a pulse that has come this far."""
        phase = (paths_m[..., None] * -self.wavenumber(frequencies)).astype(np.float32)
        phasors = np.empty(phase.shape, np.complex64)
        phasors.real, phasors.imag = np.cos(phase), np.sin(phase)
        return phasors


@dataclass(frozen=True)
class LagTransform:
    """Between stacks of `lags` samples and their spectra in a band, with zero lag at time zero."""

    sampling_rate: float
    lags: int
    band: tuple[float, float]

    @property
    def frequencies(self) -> np.ndarray:
        return np.fft.rfftfreq(self._length, 1 / self.sampling_rate)[self._bins]

    @property
    def max_lag_s(self) -> float:
        return self.lags // 2 / self.sampling_rate

    def spectra(self, stacks: np.ndarray) -> np.ndarray:
        """(pairs, frequencies), per Hz."""
        spectra = np.fft.rfft(stacks.astype(float), self._length)[..., self._bins]
        return spectra * self._centring / self.sampling_rate

    def stacks(self, spectra: np.ndarray) -> np.ndarray:
        whole = np.zeros((*spectra.shape[:-1], self._length // 2 + 1), complex)
        whole[..., self._bins] = spectra * self._centring.conj() * self.sampling_rate
        return np.fft.irfft(whole, self._length)[..., : self.lags]

    @property
    def _length(self) -> int:
        return fast_length(2 * self.lags)

    @property
    def _bins(self) -> slice:
        low, high = (edge * self._length / self.sampling_rate for edge in self.band)
        return slice(max(1, int(low)), min(int(np.ceil(high)), self._length // 2) + 1)

    @property
    def _centring(self) -> np.ndarray:
        return np.exp(2j * np.pi * self.frequencies * self.max_lag_s)


def smoothing_matrix(frequencies: np.ndarray, nodes: np.ndarray, cycles: float) -> np.ndarray:
    """(frequencies, nodes). It keeps what lies within about `cycles` periods of zero lag."""
    width = np.maximum(nodes / (2 * np.pi * cycles), frequencies[1] - frequencies[0])
    kernel = np.exp(-0.5 * ((frequencies[:, None] - nodes) / width) ** 2)
    return (kernel / np.maximum(kernel.sum(axis=0), 1e-300)).astype(np.float32)


def measure_medium(
    stacks: np.ndarray,
    sampling_rate: float,
    pairs: Pairs,
    signal_band: tuple[float, float],
    frequency_hz: float,
    group_velocity_m_s: float,
) -> Medium | None:
    """None unless the phases agree on a curve that has about this velocity at this frequency."""
    frequencies = geometric_series(signal_band, FREQUENCY_STEP)
    lags_s = (np.arange(stacks.shape[1]) - stacks.shape[1] // 2) / sampling_rate
    phasors = np.exp(1j * np.angle(stacks @ np.exp(-2j * np.pi * np.outer(lags_s, frequencies))))
    usual_cycles = 2 * np.median(pairs.distance_m) * frequency_hz / group_velocity_m_s
    slowness = slowness_grid((group_velocity_m_s / 2.5, group_velocity_m_s * 6), usual_cycles)
    power = np.zeros((len(frequencies), len(slowness)))
    for row, frequency in enumerate(frequencies):
        # The real part holds both direct waves.
        terms = [(phasors[:, row].real, pairs.distance_m)]
        terms += [(phasors[:, row], offsets_m) for offsets_m in pairs.offsets_m.T]
        for number, (values, paths_m) in enumerate(terms):
            sums = sum_along_paths(values, paths_m, 2 * np.pi * frequency * slowness) / len(stacks)
            power[row] += (np.maximum(sums.real, 0) if number else np.abs(sums)) ** 2
    branch = follow_branch(np.sqrt(power), frequencies, slowness, stiffness=0.2)
    weights = np.maximum(branch.score**2 - CHANCE**2 / len(stacks), 0) * ~branch.on_edge
    if not np.interp(frequency_hz, frequencies, weights):
        return None
    # The longer its paths are in wavelengths, the better a frequency fixes the slowness.
    weights *= np.minimum(frequencies / frequency_hz, 1) ** 2
    medium = Medium(frequencies, smooth_curve(frequencies, branch.slowness_s_m, weights, SMOOTHING))
    agrees = abs(medium.group_slowness(frequency_hz) * group_velocity_m_s - 1) < AGREEMENT
    return medium if agrees else None
