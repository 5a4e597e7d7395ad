"""Group velocity by frequency-time analysis (FTAN)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from groundhum.errors import GroundhumError
from groundhum.imaging.bracket import Bracket, bracket
from groundhum.imaging.filter_bank import Peaks, centre_frequencies, find_peaks
from groundhum.imaging.reasons import Reason, first_of, has_value
from groundhum.imaging.ridge import find_jumps, find_strays, follow_ridge

Side = Literal["causal", "acausal", "folded"]

BATCH_SAMPLES = 2**19
BATCH_PAIRS = 1024
# An arrival closer than this many envelope widths to the largest lag is cut short, and seems early.
END_WIDTHS = 2.0
# Where fewer independent samples than this give the noise level, a higher SNR is asked for.
TRUSTED_NOISE_SAMPLES = 5.0
# Earthquakes leave a hump of noise about zero lag, whose peaks are high over the late lags. An
# arrival must also have this share of the least SNR over the lags that follow it.
PROMINENCE_SHARE = 0.7
# Rounding follows the size of the samples, so it peaks where the arrival does and passes for one.
# It is below this share of the spectrum's top, also for stacks that were once text of five digits.
ROUNDING = 1e-4


@dataclass(frozen=True)
class FtanSettings:
    frequencies: Sequence[float] | np.ndarray  # Hz
    velocity: tuple[float, float]  # slowest and fastest, m/s
    alpha: float = 20.0  # the filters are exp(-alpha ((f - f0) / f0)^2)
    min_snr: float = 5.0
    min_wavelengths: float = 3.0
    band: tuple[float, float] | None = None  # Hz, in which the correlations hold signal
    expected_window: float = 0.3  # a share of the expected velocity, each way
    instantaneous_frequency: bool = True  # if not, a pick has its filter's centre frequency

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
class Picks:
    """Arrays (pairs, frequencies). Values are NaN for the reasons before `Reason.TOO_CLOSE`."""

    velocity_m_s: np.ndarray
    error_m_s: np.ndarray  # a standard error; from FTAN alone, that of the random noise
    snr: np.ndarray  # the envelope's peak over the rms of the filtered trace away from it
    amplitude: np.ndarray  # the arrival's spectrum, in the correlation's units per Hz
    reason: np.ndarray  # an index into REASONS; 0 is fit to use


@dataclass(frozen=True)
class Ridge:
    """One arrival through the filters, (pairs, filters), and the way to the frequencies wanted."""

    peaks: Peaks
    centres_hz: np.ndarray
    clear: np.ndarray  # on the main ridge and over the noise, at any distance
    between: Bracket


@dataclass(frozen=True)
class Candidates:
    """The highest envelope peaks of one side, (pairs, filters, peaks), before one is chosen."""

    peaks: Peaks | None  # None where the lags or the band hold under two filters
    centres_hz: np.ndarray
    distances_m: np.ndarray  # (pairs, 1), zero where unknown
    empty: np.ndarray  # (pairs, 1)
    scales: np.ndarray  # (pairs, 1), by which the traces were divided
    sampling_rate: float
    max_lag_s: float


def group_velocities(
    correlations: np.ndarray,
    sampling_rate: float,
    distances_m: np.ndarray,
    side: Side,
    settings: FtanSettings,
) -> Picks:
    """Measure any number of correlations (pairs, lags), as `read_side` does a few."""
    correlations, distances_m = np.asarray(correlations), np.asarray(distances_m, dtype=float)
    _check(correlations, distances_m, side)
    found = [
        read_side(correlations[rows], sampling_rate, distances_m[rows], side, settings)[0]
        for rows in batches(*correlations.shape)
    ]
    return Picks(*map(np.concatenate, zip(*(vars(part).values() for part in found), strict=True)))


def batches(pairs: int, lags: int) -> list[slice]:
    """The pairs, as many at a time as stay in the cache."""
    step = int(np.clip(2 * BATCH_SAMPLES // lags, 1, BATCH_PAIRS))
    return [slice(first, first + step) for first in range(0, max(pairs, 1), step)]


def one_side(correlations: np.ndarray, side: Side) -> tuple[np.ndarray, np.ndarray]:
    """One side from zero lag outwards over its peak, and that peak. Rows not finite become zero."""
    middle = correlations.shape[1] // 2
    causal, acausal = correlations[:, middle:], correlations[:, middle::-1]
    halves = {"causal": [causal], "acausal": [acausal], "folded": [causal, acausal]}[side]
    with np.errstate(invalid="ignore"):
        traces = np.array(halves, dtype=np.float64).mean(axis=0)
    traces[~np.isfinite(traces).all(axis=1)] = 0
    traces[:, 0] /= 2  # zero lag is shared by the two sides
    peak = np.abs(traces).max(axis=1, keepdims=True)
    return (traces / np.where(peak > 0, peak, 1)).astype(np.float32), peak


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


def read_side(
    correlations: np.ndarray,
    sampling_rate: float,
    distances_m: np.ndarray,
    side: Side,
    settings: FtanSettings,
    expected: Callable[[np.ndarray], np.ndarray] | None = None,
) -> tuple[Picks, Ridge | None]:
    """Group velocities on one side of correlations (pairs, lags), with zero lag in the middle.

    The filters cover the whole band, so no pick depends on which other frequencies are asked for.
    `expected` gives a group velocity by frequency, within `expected_window` of which to look.
    """
    found = find_candidates(correlations, sampling_rate, distances_m, side, settings, expected)
    return pick_ridge(found, settings)


def find_candidates(
    correlations: np.ndarray,
    sampling_rate: float,
    distances_m: np.ndarray,
    side: Side,
    settings: FtanSettings,
    expected: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Candidates:
    """The first half of `read_side`: filter, and find the peaks inside the velocity window."""
    traces, scales = one_side(correlations, side)
    max_lag_s = (traces.shape[1] - 1) / sampling_rate
    distances_m = np.where(np.isfinite(distances_m) & (distances_m > 0), distances_m, 0)[:, None]
    centres = centre_frequencies(sampling_rate, max_lag_s, settings.alpha, settings.band)
    slowest, fastest = (np.full(centres.size, limit, float) for limit in settings.velocity)
    if expected:
        middle, factor = expected(centres), 1 + settings.expected_window
        slowest, fastest = (
            np.clip(v, slowest, fastest) for v in (middle / factor, middle * factor)
        )
    window_s = distances_m / fastest, distances_m / slowest
    noise_from_s = distances_m[:, 0] / settings.velocity[0]
    peaks = None
    if centres.size >= 2:
        peaks = find_peaks(traces, sampling_rate, centres, settings.alpha, window_s, noise_from_s)
    empty = np.count_nonzero(traces, axis=1, keepdims=True) == 0
    return Candidates(peaks, centres, distances_m, empty, scales, sampling_rate, max_lag_s)


def pick_ridge(
    found: Candidates, settings: FtanSettings, overtones: np.ndarray | None = None
) -> tuple[Picks, Ridge | None]:
    """The second half of `read_side`. `overtones` marks the peaks that are not the fundamental."""
    frequencies, centres = np.asarray(settings.frequencies, float), found.centres_hz
    distances_m, max_lag_s = found.distances_m, found.max_lag_s
    low, high = settings.band or (0, np.inf)
    outside = (frequencies < low) | (frequencies > high) | (frequencies >= found.sampling_rate / 2)
    faults: dict[Reason, np.ndarray] = {
        Reason.NO_DATA: found.empty,
        Reason.NO_DISTANCE: distances_m == 0,
        Reason.OUTSIDE_BAND: outside,
        Reason.BEYOND_LAGS: (distances_m / settings.velocity[1] >= max_lag_s) | (centres.size < 2),
    }
    if found.peaks is None:
        nothing = np.full((len(distances_m), frequencies.size), np.nan)
        return Picks(nothing, nothing, nothing, nothing, first_of(faults)), None

    shunned = np.zeros_like(found.peaks.on_edge) if overtones is None else overtones
    peaks, on_overtone = follow_ridge(found.peaks, shunned)
    spectrum = peaks.spectrum * ~peaks.on_edge
    top = np.max(spectrum * (peaks.snr >= settings.min_snr), axis=1, keepdims=True)
    rounding = (spectrum > 0) & (spectrum < ROUNDING * top)
    least_prominence = PROMINENCE_SHARE * settings.min_snr
    assigned = peaks.frequency_hz if settings.instantaneous_frequency else centres + 0 * peaks.snr
    between = bracket(assigned, peaks.amplitude > 0, centres, frequencies, settings.alpha)
    time_s, snr = between.interpolate(peaks.time_s), between.interpolate(peaks.snr)
    cut_short = peaks.time_s + END_WIDTHS * np.minimum(peaks.width_s, peaks.time_s / 4) > max_lag_s
    clear = ~peaks.on_edge & ~cut_short & (peaks.snr >= settings.min_snr)
    clear &= (peaks.frequency_hz >= low) & (peaks.frequency_hz <= high)
    clear &= ~rounding & ~on_overtone & (peaks.prominence >= least_prominence)
    cycles = peaks.time_s * peaks.frequency_hz
    strays = find_strays(peaks, clear & (cycles >= settings.min_wavelengths))
    noise_samples = between.interpolate(peaks.noise_samples)

    faults[Reason.BEYOND_LAGS] = (
        faults[Reason.BEYOND_LAGS] | between.either(cut_short) | (frequencies < centres[0])
    )
    faults |= {
        Reason.ONLY_ROUNDING: between.either(rounding),
        Reason.WINDOW_EDGE: between.either(peaks.on_edge),
        Reason.NO_ENERGY: ~between.found,
        Reason.JUMP: np.take_along_axis(find_jumps(peaks), between.lower, axis=1),
        Reason.TOO_CLOSE: time_s * frequencies < settings.min_wavelengths,
        Reason.LOW_SNR: snr < settings.min_snr,
        Reason.SHORT_NOISE: _surprise(snr, noise_samples)
        < _surprise(settings.min_snr, TRUSTED_NOISE_SAMPLES),
        Reason.OVERTONE: between.either(on_overtone),
        Reason.NOT_PROMINENT: between.interpolate(peaks.prominence) < least_prominence,
        Reason.OFF_RIDGE: between.either(strays),
    }
    reason = first_of(faults)
    time_s = np.where(has_value(reason), time_s, np.nan)
    velocity = distances_m / time_s
    error = velocity * between.interpolate(peaks.error_s) / time_s
    amplitude = between.interpolate(peaks.spectrum) * found.scales / found.sampling_rate
    picks = Picks(velocity, error, snr + 0 * time_s, amplitude + 0 * time_s, reason)
    return picks, Ridge(peaks, centres, clear & ~strays, between)


def _surprise(snr: np.ndarray | float, noise_samples: np.ndarray | float) -> np.ndarray:
    """Minus the log of the chance that noise reaches this SNR, its level being an estimate."""
    return noise_samples * np.log1p(np.square(snr) / (2 * np.maximum(noise_samples, 1e-9)))
