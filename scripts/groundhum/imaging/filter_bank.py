"""The Gaussian filters of FTAN, and the envelope peaks that each of them finds."""

from dataclasses import dataclass, fields

import numpy as np
from ducc0.fft import good_size

from groundhum.fourier import ifft_in_place, rfft

# Filters lie this many of their standard deviations apart, and are cut off at this many.
SPACING_SIGMAS = 0.5
CUTOFF_SIGMAS = 4.5
# A filter beyond the band's edge still measures inside it, where its energy is.
OVERHANG_SIGMAS = 2.0
PEAKS_PER_FILTER = 3
# Independent noise samples that the lags after the slowest arrival must hold to be used alone.
ENOUGH_NOISE_SAMPLES = 8.0
SIGNAL_HALF_WIDTHS = 3.0
# The lags that follow an arrival, in filter durations: about five independent samples.
FOLLOWING_DURATIONS = 12.0
TINY = 1e-30


@dataclass(frozen=True)
class Peaks:
    """Envelope peaks. All arrays share one shape, whose first axis is the pairs."""

    time_s: np.ndarray
    frequency_hz: np.ndarray  # instantaneous, at the peak
    phase: np.ndarray  # by how much the spectrum lags at that frequency, in rad, less whole cycles
    amplitude: np.ndarray  # zero where there is no peak
    spectrum: np.ndarray  # the size of the trace's discrete spectrum at that frequency
    width_s: np.ndarray  # standard deviation of the Gaussian that fits the envelope
    error_s: np.ndarray
    snr: np.ndarray
    noise_samples: np.ndarray  # independent samples behind the noise level
    prominence: np.ndarray  # like the SNR, but over the lags that follow the peak at once
    distortion: (
        np.ndarray
    )  # the pulse's squared duration, less its chirp, over the filter's, less 1
    on_edge: np.ndarray  # the envelope still rises at an end of the window

    def arrays(self) -> list[np.ndarray]:
        return [getattr(self, field.name) for field in fields(self)]


def relative_sigma(alpha: float) -> float:
    """A filter's standard deviation, as a fraction of its centre frequency."""
    return float(1 / np.sqrt(2 * alpha))


def duration_s(centre_hz: float, alpha: float) -> float:
    """The standard deviation of the envelope of a filter's impulse response."""
    return float(1 / (2 * np.pi * centre_hz * relative_sigma(alpha)))


def centre_frequencies(
    sampling_rate: float, max_lag_s: float, alpha: float, band: tuple[float, float] | None
) -> np.ndarray:
    """A geometric series through 1 Hz that covers all that the lags and the band can hold."""
    sigma = relative_sigma(alpha)
    lowest, highest = 3 * duration_s(1.0, alpha) / max_lag_s, sampling_rate / 2
    if band is not None:
        overhang = np.exp(OVERHANG_SIGMAS * sigma)
        lowest, highest = max(lowest, band[0] / overhang), min(highest, band[1] * overhang)
    step = SPACING_SIGMAS * sigma
    steps = np.arange(np.ceil(np.log(lowest) / step), np.floor(np.log(highest) / step) + 1)
    return np.exp(step * steps)


def find_peaks(
    traces: np.ndarray,
    sampling_rate: float,
    centres_hz: np.ndarray,
    alpha: float,
    window_s: tuple[np.ndarray, np.ndarray],
    noise_from_s: np.ndarray,
) -> Peaks:
    """The highest peaks (pairs, filters, peaks) between times that are each (pairs, filters).

    `traces` is (pairs, lags), starts at zero lag and is scaled to about one. No direct wave comes
    after `noise_from_s`, (pairs,).
    """
    length = good_size(2 * traces.shape[1], True)
    spectra = rfft(traces, length)
    max_lag_s = (traces.shape[1] - 1) / sampling_rate
    bands = (narrow_band(spectra, sampling_rate / length, f, alpha, max_lag_s) for f in centres_hz)
    found = [
        _peaks_of(band, earliest_s, latest_s, noise_from_s)
        for band, earliest_s, latest_s in zip(bands, window_s[0].T, window_s[1].T, strict=True)
    ]
    columns = zip(*(peaks.arrays() for peaks in found), strict=True)
    return Peaks(*(np.stack(column, axis=1) for column in columns))


@dataclass(frozen=True)
class NarrowBand:
    """One filter's analytic signals (pairs, times), with the centre frequency's carrier removed."""

    signal: np.ndarray
    step_s: float
    centre_hz: float
    duration_s: float


def narrow_band(
    spectra: np.ndarray, bin_hz: float, centre_hz: float, alpha: float, max_lag_s: float
) -> NarrowBand:
    """Filter one-sided spectra. Only the filter's own bins are transformed, which decimates."""
    reach_hz = CUTOFF_SIGMAS * relative_sigma(alpha) * centre_hz
    first = max(int((centre_hz - reach_hz) / bin_hz), 0)
    stop = min(int((centre_hz + reach_hz) / bin_hz) + 1, spectra.shape[1])
    gain = np.exp(-alpha * (np.arange(first, stop) * bin_hz / centre_hz - 1) ** 2)
    length = good_size(int(2 * reach_hz / bin_hz) + 2)
    step_s = 1 / (length * bin_hz)
    times = np.arange(int(max_lag_s / step_s) + 1) * step_s
    filtered = np.zeros((len(spectra), length), dtype=np.complex64)
    np.multiply(spectra[:, first:stop], gain.astype(np.complex64), out=filtered[:, : gain.size])
    signal = ifft_in_place(filtered)[:, : times.size]
    carrier = np.exp(2j * np.pi * (first * bin_hz - centre_hz) * times).astype(np.complex64)
    return NarrowBand(signal * carrier, step_s, centre_hz, duration_s(centre_hz, alpha))


def _peaks_of(
    band: NarrowBand, earliest_s: np.ndarray, latest_s: np.ndarray, noise_from_s: np.ndarray
) -> Peaks:
    power = band.signal.real**2 + band.signal.imag**2
    index, exists = _highest_maxima(power, earliest_s / band.step_s, latest_s / band.step_s)

    # A dispersed Gaussian pulse has a parabola for its complex logarithm, so three samples give
    # the peak's time, height, width and frequency.
    middle = np.clip(index, 1, power.shape[1] - 2)
    flat = middle + power.shape[1] * np.arange(len(power))[:, None]
    before, at, after = (band.signal.take(flat + i).astype(complex) + TINY for i in (-1, 0, 1))
    rise, fall = _complex_log(at / before), _complex_log(after / at)
    slope, curvature = (rise + fall) / 2, rise - fall
    sharpness = np.maximum(curvature.real, 1e-6)
    offset = slope.real / sharpness
    is_summit = (index == middle) & (np.abs(offset) <= 0.501)
    offset = np.where(is_summit, offset, index - middle)

    time_s = (middle + offset) * band.step_s
    climb = offset * (slope - curvature * offset / 2)
    amplitude = exists * np.abs(at) * np.exp(climb.real)
    width_s = np.where(is_summit, band.step_s / np.sqrt(sharpness), band.duration_s)
    noise, noise_samples, following = _noise_level(band, power, time_s, width_s, noise_from_s)
    snr = amplitude / noise
    # Noise tilts the logarithm at a rate set by its bandwidth. The complex curvature turns that
    # into a delay at fixed frequency, which includes the error of the instantaneous frequency.
    tilt = 1 / (np.sqrt(2) * band.duration_s * np.maximum(snr, TINY))
    turn = (slope - curvature * offset).imag
    # Dispersion turns the pulse's phase by half the angle of the curvature.
    own_phase = np.angle(at.astype(np.complex64)) + climb.imag
    chirp = np.arctan2(curvature.imag, sharpness, dtype=np.float32) / 2
    bend, detuning = np.maximum(np.abs(curvature), 1e-6), turn * band.duration_s / band.step_s
    return Peaks(
        time_s=time_s,
        frequency_hz=band.centre_hz + turn / (2 * np.pi * band.step_s),
        phase=turn * (middle + offset) - own_phase + chirp,
        amplitude=amplitude,
        # Dispersion lowers the peak as it lengthens the pulse, and so does the filter's flank.
        spectrum=amplitude * np.exp(np.minimum(detuning**2 / 2, 20)) * np.sqrt(2 * np.pi / bend),
        width_s=width_s,
        error_s=tilt * band.step_s**2 / bend,
        snr=snr,
        noise_samples=noise_samples,
        prominence=amplitude / following,
        distortion=(band.step_s / band.duration_s) ** 2 * curvature.real / bend**2 - 1,
        on_edge=~is_summit | (time_s < earliest_s[:, None]) | (time_s > latest_s[:, None]),
    )


def _complex_log(values: np.ndarray) -> np.ndarray:
    """Several times faster than numpy's own."""
    return np.log(np.abs(values)) + 1j * np.angle(values)


def _highest_maxima(
    power: np.ndarray, first: np.ndarray, last: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Indices (pairs, peaks) of the maxima between two positions, ends included; which exist."""
    samples = np.arange(power.shape[1], dtype=np.float32)
    first, last = np.floor(first).astype(np.float32), np.ceil(last).astype(np.float32)
    inside = power * ((samples >= first[:, None]) & (samples <= last[:, None]))
    maxima = inside.copy()
    maxima[:, 1:] *= inside[:, 1:] > inside[:, :-1]
    maxima[:, :-1] *= inside[:, :-1] >= inside[:, 1:]
    rows = np.arange(len(power))
    index = np.empty((len(power), PEAKS_PER_FILTER), dtype=np.intp)
    exists = np.empty(index.shape, dtype=bool)
    for rank in range(PEAKS_PER_FILTER):
        index[:, rank] = best = maxima.argmax(axis=1)
        exists[:, rank] = maxima[rows, best] > 0
        maxima[rows, best] = 0
    return index, exists


def _noise_level(
    band: NarrowBand,
    power: np.ndarray,
    time_s: np.ndarray,
    width_s: np.ndarray,
    latest_s: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rms of the filtered trace away from each peak, its independent samples, and a local rms.

    The lags after the slowest arrival serve where there are enough, else all lags off the peak.
    The local rms is of those just after the peak, since overtones and off-axis noise come before.
    """
    count = power.shape[1]
    energy = np.zeros((len(power), count + 1))
    np.cumsum(power, axis=1, dtype=np.float64, out=energy[:, 1:])
    per_sample = band.step_s / (np.sqrt(2 * np.pi) * band.duration_s)

    def sample_at(seconds: np.ndarray) -> np.ndarray:
        return np.clip(np.ceil(seconds / band.step_s), 0, count).astype(np.intp)

    # A flat-topped envelope has a huge fitted width, which must not swallow every lag.
    reach_s = SIGNAL_HALF_WIDTHS * np.clip(width_s, band.duration_s, band.duration_s + time_s / 6)
    start, stop = sample_at(time_s - reach_s), sample_at(time_s + reach_s)
    end = sample_at(time_s + reach_s + FOLLOWING_DURATIONS * band.duration_s)
    following = np.take_along_axis(energy, end, axis=1) - np.take_along_axis(energy, stop, axis=1)
    following /= np.maximum(end - stop, 1)
    tail = np.maximum(stop, sample_at(latest_s)[:, None])
    has_tail = (count - tail) * per_sample >= ENOUGH_NOISE_SAMPLES
    start, stop = np.where(has_tail, 0, start), np.where(has_tail, tail, stop)
    total = energy[:, -1:] - np.take_along_axis(energy, stop, axis=1)
    total += np.take_along_axis(energy, start, axis=1)
    used = count - stop + start
    mean_power = np.where(used > 0, total / np.maximum(used, 1), energy[:, -1:] / count)
    # An envelope has twice the power of its trace.
    noise, local = (np.sqrt(np.maximum(level / 2, TINY)) for level in (mean_power, following))
    return noise, used * per_sample, local
