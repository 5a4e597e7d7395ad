"""The noise's power by azimuth, from the heights of the direct waves, and the bias that it causes.

One side of a stack is a sum of plane waves from about the direction of its path. A wave at an angle
p to the path comes early by 1 - cos(p) of the travel time.
Heights are used, and not phases, because uneven ground changes them little.
"""

from dataclasses import dataclass

import numpy as np

from groundhum.fourier import rfft
from groundhum.imaging.filter_bank import TINY, duration_s, narrow_band
from groundhum.imaging.regression import robust_fit
from groundhum.imaging.slowness_model import interpolation_weights

AZIMUTHS = np.arange(360.0)
# Beyond the last, steps of a degree no longer follow the waves' phase.
WAVELENGTHS = np.geomspace(1, 50, 28)
HARMONICS = np.arange(1, 25)
# No height is expected nearer than this (ln) to the model.
LEAST_MISFIT = 0.03
ITERATIONS = 10
# The longest step of one iteration, and one so short that it ends them, in ln(power).
LONGEST_STEP, LAST_STEP = 1.5, 0.05
BLUR_DEGREES, SAMPLED_DEGREES = 4.0, 10.0
# Off the path by more than these, a lobe's arrival is far too early to pass for the direct wave.
LOBE_ANGLES = np.arange(12, 53, 5)
_ANGLES = np.arange(-89, 90)


@dataclass(frozen=True)
class UnevenNoise:
    """The power by frequency and back-azimuth, with a mean of one, and what it does to a pick.

    The shifts are rms values, as shares of the group and phase times, each (frequencies,
    WAVELENGTHS, AZIMUTHS). They are not signed, since they serve as errors.
    """

    frequencies: np.ndarray
    phase_m_s: np.ndarray
    power: np.ndarray
    sampled: np.ndarray  # like `power`: whether some path runs within SAMPLED_DEGREES
    group_shift: np.ndarray
    phase_shift: np.ndarray

    def shifts(
        self,
        kind: str,
        distances_m: np.ndarray,
        back_azimuths: list[np.ndarray],
        frequencies: np.ndarray,
    ) -> np.ndarray:
        """(paths, frequencies), for the sum of the waves from one or two back-azimuths each.

        A path with an unknown azimuth gets the median over azimuth.
        """
        table = self.group_shift if kind == "group" else self.phase_shift
        weights = interpolation_weights(frequencies, self.frequencies)
        counts = np.nan_to_num(distances_m)[:, None] * frequencies / (self.phase_m_s @ weights)
        rows = np.interp(counts, WAVELENGTHS, np.arange(len(WAVELENGTHS))).round().astype(int)
        columns = np.nan_to_num(back_azimuths).round().astype(int) % len(AZIMUTHS)
        each = [np.einsum("npf,nf->pf", table[:, rows, own[:, None]], weights) for own in columns]
        shifts = np.average(each, axis=0, weights=(self.power.T @ weights)[columns])
        if (unknown := np.isnan(back_azimuths[0])).any():
            usual = np.median(table, axis=2)[:, rows[unknown]]
            shifts[unknown] = np.einsum("npf,nf->pf", usual, weights)
        return shifts * WAVELENGTHS[-1] / np.maximum(counts, WAVELENGTHS[-1])


@dataclass(frozen=True)
class DirectWaves:
    """At one frequency, a value for each side: its envelope where the direct wave is due."""

    wavelengths: np.ndarray  # in the path
    back_azimuth: np.ndarray
    height: np.ndarray
    noise: np.ndarray  # the rms envelope of the late lags


def envelope_heights(
    traces: np.ndarray,
    sampling_rate: float,
    frequencies: np.ndarray,
    alpha: float,
    window_s: tuple[np.ndarray, np.ndarray],
) -> tuple[np.ndarray, np.ndarray]:
    """The envelope's top between two times, and its rms well after them, (sides, frequencies).

    `traces` is (sides, lags) from zero lag. Both are NaN where too few lags follow the window.
    """
    length = 2 * traces.shape[1]
    spectra, max_lag_s = rfft(traces, length), (traces.shape[1] - 1) / sampling_rate
    heights, noise = np.full((2, len(traces), len(frequencies)), np.nan)
    for column, frequency in enumerate(frequencies):
        band = narrow_band(spectra, sampling_rate / length, frequency, alpha, max_lag_s)
        envelope = np.maximum(np.abs(band.signal), TINY)
        first, last = (times_s[:, column, None] / band.step_s for times_s in window_s)
        samples = np.arange(envelope.shape[1])
        late = samples > 1.3 * last + 3 * band.duration_s / band.step_s
        own = np.flatnonzero(late.sum(axis=1) >= 3)
        # The logarithm of a Gaussian pulse is a parabola, so three samples give it anywhere.
        due = first[own] + (last - first)[own] * np.linspace(0, 1, 5)
        middle = due.round().astype(int).clip(1, len(samples) - 2)
        before, at, after = (np.log(envelope[own[:, None], middle + i]) for i in (-1, 0, 1))
        offset = due - middle
        logs = at + offset * (after - before) / 2 + offset**2 * (after - 2 * at + before) / 2
        heights[own, column] = np.exp(logs.max(axis=1))
        noise[own, column] = np.sqrt(np.mean(envelope[own] ** 2, axis=1, where=late[own]))
    return heights, noise


def noise_from_heights(
    waves: DirectWaves, phase_over_group: float, alpha: float, start: np.ndarray
) -> tuple[np.ndarray, ...]:
    """One frequency's `power`, `sampled`, `group_shift` and `phase_shift`, as in UnevenNoise.

    ln(power) is a Fourier series, fitted with the attenuation by Gauss-Newton steps. It
    stays at the power `start` in what the heights cannot tell.
    """
    angles = np.radians(AZIMUTHS)[:, None] * HARMONICS
    series = np.hstack([np.cos(angles), np.sin(angles)]) / np.tile(HARMONICS, 2) ** 1.5
    seen = (waves.back_azimuth.round().astype(int)[:, None] + _ANGLES) % len(AZIMUTHS)
    weights = np.zeros((len(seen), len(AZIMUTHS)), complex)
    np.put_along_axis(weights, seen, _plane_waves(waves.wavelengths, phase_over_group, alpha), 1)
    # The level and the attenuation have a far wider prior than the directions.
    trend = 300 * np.column_stack([np.ones(len(seen)), waves.wavelengths / waves.wavelengths.max()])
    usual = np.median(waves.height * np.sqrt(waves.wavelengths)) / np.sqrt(waves.wavelengths)
    prior = np.r_[np.log(start) @ series / (series**2).sum(axis=0), 0, 0]
    coefficients, harmonics = prior.copy(), slice(series.shape[1])
    usual /= np.median(np.abs(weights @ np.exp(series @ prior[harmonics])))
    for _ in range(ITERATIONS):
        power = np.exp(series @ coefficients[harmonics])
        sums = weights @ power
        signal = np.abs(sums) * usual * np.exp(trend @ coefficients[-2:])
        height = np.hypot(signal, waves.noise)
        slopes = np.hstack([(weights @ (power[:, None] * series) / sums[:, None]).real, trend])
        slopes *= (signal / height)[:, None] ** 2
        data = np.log(waves.height / height) + slopes @ (coefficients - prior)
        fit = robust_fit(slopes, data, np.hypot(LEAST_MISFIT, 0.6 * waves.noise / height))
        step = prior + fit.mean - coefficients
        largest = max(np.abs(series @ step[harmonics]).max(), np.abs(trend @ step[-2:]).max())
        coefficients += step * LONGEST_STEP / max(largest, LONGEST_STEP)
        if largest < LAST_STEP:
            break
    power = np.exp(series @ coefficients[harmonics])
    # What the heights leave open counts too: the shifts of powers one standard deviation away.
    variances, directions = np.linalg.eigh(fit.covariance[harmonics, harmonics])
    changes = series @ (directions * np.sqrt(np.maximum(variances, 0)))
    sampled = (np.abs(_turns(AZIMUTHS, waves.back_azimuth)) <= SAMPLED_DEGREES).any(axis=1)
    return power / power.mean(), sampled, *_shifts(power, changes, phase_over_group, alpha)


def _plane_waves(
    wavelengths: np.ndarray, phase_over_group: float, alpha: float, before: float = 0.0
) -> np.ndarray:
    """Each angle's part in the filtered side, (paths, angles), a share `before` the direct time.

    At the direct time itself they sum to one.
    """
    counts = np.minimum(wavelengths, WAVELENGTHS[-1])[:, None]
    early = 1 - np.cos(np.radians(_ANGLES))
    durations = counts * phase_over_group / duration_s(1.0, alpha)
    turns = np.exp(2j * np.pi * counts * early)
    even = (turns * np.exp(-0.5 * (durations * early) ** 2)).sum(axis=1, keepdims=True)
    return turns * np.exp(-0.5 * (durations * (early - before)) ** 2) / even


def _shifts(
    power: np.ndarray, changes: np.ndarray, phase_over_group: float, alpha: float
) -> tuple[np.ndarray, np.ndarray]:
    """`changes`, (AZIMUTHS, n), are independent errors of ln(power)."""
    waves = _plane_waves(WAVELENGTHS, phase_over_group, alpha)
    # A Gaussian pulse's peak moves by the weighted mean of its parts' delays.
    early = waves * (1 - np.cos(np.radians(_ANGLES)))
    early -= waves * early.sum(axis=1, keepdims=True)
    powers = power[:, None] * np.column_stack([np.ones(len(power)), changes])
    sums, moments = (_about_each_azimuth(weights, powers) for weights in (waves, early))
    turns, delays = sums[..., 1:] / sums[..., :1], moments / sums[..., :1]
    delays[..., 1:] -= delays[..., :1] * turns
    group = np.sqrt((delays.real**2).sum(axis=2))
    phase = np.sqrt(np.angle(sums[..., 0]) ** 2 + (turns.imag**2).sum(axis=2))
    phase /= 2 * np.pi * WAVELENGTHS[:, None]
    # Where the peak moves by a good part of its width, the phase may have turned by whole cycles.
    moved = np.abs(delays[..., 0]) * WAVELENGTHS[:, None] > duration_s(1.0, alpha)
    phase = np.where(moved, np.maximum(phase, np.abs(delays[..., 0])), phase)
    early = _stronger_arrival(power, np.abs(sums[..., 0]), phase_over_group, alpha)
    return _blurred(np.maximum(group, early)), _blurred(np.maximum(phase, early))


def _stronger_arrival(
    power: np.ndarray, direct: np.ndarray, phase_over_group: float, alpha: float
) -> np.ndarray:
    """How early, as a share, a lobe off the path gives a peak that FTAN may take instead, or 0."""
    highest, early = np.zeros((2, *direct.shape))
    for share in 1 - np.cos(np.radians(LOBE_ANGLES)):
        waves = _plane_waves(WAVELENGTHS, phase_over_group, alpha, share)
        height = np.abs(_about_each_azimuth(waves, power[:, None])[..., 0])
        apart = (share * WAVELENGTHS * phase_over_group > duration_s(1.0, alpha))[:, None]
        higher = apart & (height > np.maximum(highest, direct))
        highest, early = np.where(higher, height, highest), np.where(higher, share, early)
    return early


def _about_each_azimuth(weights: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """Sums of powers (AZIMUTHS, n) under weights (paths, angles), as (paths, AZIMUTHS, n)."""
    padded = np.zeros((len(weights), len(AZIMUTHS)), complex)
    padded[:, -_ANGLES] = weights
    return np.fft.ifft(np.fft.fft(padded)[..., None] * np.fft.fft(powers, axis=0), axis=1)


def _turns(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The angle between every two azimuths, from -180 to 180 degrees."""
    return (rows[:, None] - columns + 180) % 360 - 180


def _blurred(shifts: np.ndarray) -> np.ndarray:
    """The rms over neighbouring azimuths, since the model cannot place a shift's zeros."""
    near = np.exp(-0.5 * (_turns(AZIMUTHS, AZIMUTHS) / BLUR_DEGREES) ** 2)
    return np.sqrt(shifts**2 @ near / near.sum(axis=0)).astype(np.float32)
