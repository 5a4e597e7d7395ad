"""Group velocity by frequency-time analysis (FTAN)."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np

from groundhum.errors import GroundhumError
from groundhum.imaging.filter_bank import Peaks, centre_frequencies, find_peaks, relative_sigma
from groundhum.imaging.ridge import find_jumps, find_strays, follow_ridge

Side = Literal["causal", "acausal", "folded"]

BATCH_SAMPLES = 2**19
BATCH_PAIRS = 1024
# An arrival closer than this many envelope widths to the largest lag is cut short, and seems early.
END_WIDTHS = 2.0
# Instantaneous frequencies further apart than this many filter sigmas straddle a spectral hole.
HOLE_SIGMAS = 2.0
# Where fewer independent samples than this give the noise level, a higher SNR is asked for.
TRUSTED_NOISE_SAMPLES = 5.0


class Reason(IntEnum):
    """Why a pick is not fit to use. The lowest code that applies is given."""

    FIT = 0
    NO_DATA = 1
    NO_DISTANCE = 2
    OUTSIDE_BAND = 3
    BEYOND_LAGS = 4
    WINDOW_EDGE = 5
    NO_ENERGY = 6
    JUMP = 7
    TOO_CLOSE = 8
    LOW_SNR = 9
    SHORT_NOISE = 10
    OFF_RIDGE = 11


REASONS = (
    "",
    "the correlation is empty or not finite",
    "the distance is zero or unknown",
    "the frequency is outside the band of the correlations",
    "the arrival is too near or beyond the largest lag",
    "the envelope peaks on the edge of the velocity window",
    "no arrival has this frequency",
    "the ridge jumps at this frequency",
    "the stations are too few wavelengths apart",
    "the signal-to-noise ratio is too low",
    "the lags are too short to tell the arrival from noise",
    "the arrival is off the main ridge",
)


@dataclass(frozen=True)
class FtanSettings:
    frequencies: Sequence[float] | np.ndarray  # Hz
    velocity: tuple[float, float]  # slowest and fastest, m/s
    alpha: float = 20.0  # the filters are exp(-alpha ((f - f0) / f0)^2)
    min_snr: float = 5.0
    min_wavelengths: float = 3.0
    band: tuple[float, float] | None = None  # Hz, in which the correlations hold signal

    def __post_init__(self) -> None:
        if len(self.frequencies) == 0 or not np.all(np.asarray(self.frequencies) > 0):
            raise GroundhumError("FTAN needs one or more frequencies, all above 0 Hz.")
        if not 0 < self.velocity[0] < self.velocity[1]:
            raise GroundhumError(
                f"FTAN's velocity range is {self.velocity}. Give the slowest, then the fastest, "
                "both above 0 m/s."
            )
        if not self.alpha > 0:
            raise GroundhumError(f"FTAN's alpha is {self.alpha}. Give a positive one, such as 20.")
        if self.band is not None and not 0 < self.band[0] < self.band[1]:
            raise GroundhumError(f"FTAN's band is {self.band}. Give two rising positive values.")


@dataclass(frozen=True)
class GroupPicks:
    """Arrays (pairs, frequencies). Values are NaN for the reasons before `Reason.TOO_CLOSE`."""

    velocity_m_s: np.ndarray
    error_m_s: np.ndarray  # the standard error that the noise causes
    snr: np.ndarray  # the envelope's peak over the rms of the filtered trace away from it
    reason: np.ndarray  # an index into REASONS; 0 is fit to use


def group_velocities(
    correlations: np.ndarray,
    sampling_rate: float,
    distances_m: np.ndarray,
    side: Side,
    settings: FtanSettings,
) -> GroupPicks:
    """Measure correlations (pairs, lags), whose middle sample is zero lag, on one side.

    The filters cover the whole band, so no pick depends on which other frequencies are asked for.
    """
    correlations, distances_m = np.asarray(correlations), np.asarray(distances_m, dtype=float)
    _check(correlations, distances_m, side)
    shape = (len(correlations), len(settings.frequencies))
    velocity, error, snr = np.full((3, *shape), np.nan)
    reason = np.empty(shape, dtype=np.uint8)
    batch = int(np.clip(2 * BATCH_SAMPLES // correlations.shape[1], 1, BATCH_PAIRS))
    for start in range(0, len(correlations), batch):
        rows = slice(start, start + batch)
        traces = one_side(correlations[rows], side)
        picks = _measure(traces, sampling_rate, distances_m[rows], settings)
        velocity[rows], error[rows] = picks.velocity_m_s, picks.error_m_s
        snr[rows], reason[rows] = picks.snr, picks.reason
    return GroupPicks(velocity, error, snr, reason)


def one_side(correlations: np.ndarray, side: Side) -> np.ndarray:
    """One side from zero lag outwards, scaled to a peak of one. Rows not finite become zero."""
    middle = correlations.shape[1] // 2
    causal, acausal = correlations[:, middle:], correlations[:, middle::-1]
    halves = {"causal": [causal], "acausal": [acausal], "folded": [causal, acausal]}[side]
    with np.errstate(invalid="ignore"):
        traces = np.array(halves, dtype=np.float64).sum(axis=0)
    traces[~np.isfinite(traces).all(axis=1)] = 0
    traces[:, 0] /= 2  # zero lag is shared by the two sides
    peak = np.abs(traces).max(axis=1, keepdims=True)
    return (traces / np.where(peak > 0, peak, 1)).astype(np.float32)


def _check(correlations: np.ndarray, distances_m: np.ndarray, side: str) -> None:
    if side not in ("causal", "acausal", "folded"):
        raise GroundhumError(f"FTAN has no side {side!r}. Use causal, acausal or folded.")
    if correlations.ndim != 2 or correlations.shape[1] % 2 == 0 or correlations.shape[1] < 3:
        raise GroundhumError(
            f"FTAN got correlations of shape {correlations.shape}. Give (pairs, lags), with an "
            "odd number of lags and zero lag in the middle."
        )
    if distances_m.shape != correlations.shape[:1]:
        raise GroundhumError(
            f"FTAN got {len(correlations)} correlations and distances of shape "
            f"{distances_m.shape}. Give one distance for each pair."
        )


def _measure(
    traces: np.ndarray, sampling_rate: float, distances_m: np.ndarray, settings: FtanSettings
) -> GroupPicks:
    frequencies = np.asarray(settings.frequencies, dtype=float)
    max_lag_s = (traces.shape[1] - 1) / sampling_rate
    has_distance = np.isfinite(distances_m) & (distances_m > 0)
    distances_m = np.where(has_distance, distances_m, 0)
    window_s = distances_m / settings.velocity[1], distances_m / settings.velocity[0]
    centres = centre_frequencies(sampling_rate, max_lag_s, settings.alpha, settings.band)
    low, high = settings.band or (0, np.inf)
    outside = (frequencies < low) | (frequencies > high) | (frequencies >= sampling_rate / 2)
    faults: dict[Reason, np.ndarray] = {
        Reason.NO_DATA: np.count_nonzero(traces, axis=1, keepdims=True) == 0,
        Reason.NO_DISTANCE: ~has_distance[:, None],
        Reason.OUTSIDE_BAND: outside,
        Reason.BEYOND_LAGS: (window_s[0] >= max_lag_s)[:, None] | (centres.size < 2),
    }
    if centres.size < 2:
        nothing = np.full((len(traces), frequencies.size), np.nan)
        return GroupPicks(nothing, nothing, nothing, _first_of(faults))

    ridge = follow_ridge(find_peaks(traces, sampling_rate, centres, settings.alpha, window_s))
    between = _bracket(ridge, centres, frequencies, settings.alpha)
    time_s, snr = between.interpolate(ridge.time_s), between.interpolate(ridge.snr)
    cut_short = ridge.time_s + END_WIDTHS * np.minimum(ridge.width_s, ridge.time_s / 4) > max_lag_s
    usable = ~ridge.on_edge & ~cut_short & (ridge.snr >= settings.min_snr)
    usable &= ridge.time_s * ridge.frequency_hz >= settings.min_wavelengths
    usable &= (ridge.frequency_hz >= low) & (ridge.frequency_hz <= high)
    noise_samples = between.interpolate(ridge.noise_samples)

    faults[Reason.BEYOND_LAGS] = (
        faults[Reason.BEYOND_LAGS] | between.either(cut_short) | (frequencies < centres[0])
    )
    faults |= {
        Reason.WINDOW_EDGE: between.either(ridge.on_edge),
        Reason.NO_ENERGY: ~between.found,
        Reason.JUMP: np.take_along_axis(find_jumps(ridge), between.lower, axis=1),
        Reason.TOO_CLOSE: time_s * frequencies < settings.min_wavelengths,
        Reason.LOW_SNR: snr < settings.min_snr,
        Reason.SHORT_NOISE: _surprise(snr, noise_samples)
        < _surprise(settings.min_snr, TRUSTED_NOISE_SAMPLES),
        Reason.OFF_RIDGE: between.either(find_strays(ridge, usable)),
    }
    reason = _first_of(faults)
    measured = (reason == Reason.FIT) | (reason >= Reason.TOO_CLOSE)
    time_s = np.where(measured, time_s, np.nan)
    velocity = distances_m[:, None] / time_s
    error = velocity * between.interpolate(ridge.error_s) / time_s
    return GroupPicks(velocity, error, np.where(measured, snr, np.nan), reason)


def _first_of(faults: dict[Reason, np.ndarray]) -> np.ndarray:
    return np.select(list(faults.values()), [int(code) for code in faults]).astype(np.uint8)


def _surprise(snr: np.ndarray | float, noise_samples: np.ndarray | float) -> np.ndarray:
    """Minus the log of the chance that noise reaches this SNR, its level being an estimate."""
    return noise_samples * np.log1p(np.square(snr) / (2 * np.maximum(noise_samples, 1e-9)))


@dataclass(frozen=True)
class _Bracket:
    """The two neighbouring filters around each frequency asked for, (pairs, frequencies)."""

    lower: np.ndarray
    fraction: np.ndarray
    found: np.ndarray

    def ends(self, values: np.ndarray) -> list[np.ndarray]:
        return [np.take_along_axis(values, self.lower + shift, axis=1) for shift in (0, 1)]

    def interpolate(self, values: np.ndarray) -> np.ndarray:
        below, above = self.ends(values)
        return below + self.fraction * (above - below)

    def either(self, flags: np.ndarray) -> np.ndarray:
        below, above = self.ends(flags)
        return below | above


def _bracket(ridge: Peaks, centres: np.ndarray, frequencies: np.ndarray, alpha: float) -> _Bracket:
    """Bracket by instantaneous frequency. Where none does, the nearest filters say what failed."""
    below, above = ridge.frequency_hz[:, None, :-1], ridge.frequency_hz[:, None, 1:]
    wanted = frequencies[:, None]
    brackets = (below <= wanted) & (wanted < above)
    brackets &= above - below <= HOLE_SIGMAS * relative_sigma(alpha) * above
    brackets &= ((ridge.amplitude[:, :-1] > 0) & (ridge.amplitude[:, 1:] > 0))[:, None]
    detuning = np.abs(np.log(np.sqrt(centres[:-1] * centres[1:]) / wanted)).astype(np.float32)
    lower = np.where(brackets, detuning, detuning + 1000).argmin(axis=2)
    found = np.take_along_axis(brackets, lower[..., None], axis=2)[..., 0]
    start = np.take_along_axis(ridge.frequency_hz, lower, axis=1)
    span = np.take_along_axis(ridge.frequency_hz, lower + 1, axis=1) - start
    fraction = np.divide(frequencies - start, span, out=np.zeros_like(span), where=found)
    return _Bracket(lower, fraction, found)
