"""The shift that both sides of one pair's correlations share, span by span.

It is B's clock offset less A's, counted from that in the reference. Traces are held as the part
of their spectrum that lies in the band, so that they can be shifted by any fraction of a sample.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.fourier import fast_length
from groundhum.monitoring.clock_track import best_track
from groundhum.tapers import cosine_ramp

Floats = NDArray[np.float64]
Spectra = NDArray[np.complex128]

REASONS = (
    "",
    "no window was correlated in this time",
    "no other window was correlated in the reference's time",
    "the correlation does not match its reference at any shift",
    "the next cycle fits better than the one that continues the neighbouring spans",
    "the two sides shift too differently",
    "the noise may have changed sides, which looks the same as this shift",
    "the best match lies beyond clock.max_offset",
)
NO_WINDOWS, NO_REFERENCE, NO_MATCH, OTHER_CYCLE = range(1, 5)
SIDES_DIFFER, CHANGED_SIDES, TOO_LARGE = range(5, 8)

# Standard deviations over chance: for a shift that a search has found, and for each side used.
MATCH_SIGMAS, SIDE_SIGMAS = 5.0, 3.5
# The standard deviation of dv/v that is allowed for where one side alone cannot rule it out.
LIKELY_STRETCH = 0.005
MOST_CYCLES_BETWEEN_SIDES = 0.35
TRIALS_PER_PERIOD = 8
ALIGNMENTS = 2


@dataclass(frozen=True)
class Shifts:
    """By span. `sides` counts those measured, and `reason` indexes REASONS."""

    shift_s: Floats
    error_s: Floats
    coefficient: Floats
    sides: NDArray[np.int64]
    reason: NDArray[np.int64]


class Band:
    """The frequencies and trial shifts for correlations of `lags` samples, centred on zero."""

    def __init__(self, lags: int, rate: float, band: tuple[float, float], max_offset: float):
        (low, high), self.max_offset = band, max_offset
        self.lags = (np.arange(lags) - lags // 2) / rate
        self.length = fast_length(lags + lags // 2 + 1)
        frequencies = np.fft.rfftfreq(self.length, 1 / rate)
        self.bins = np.flatnonzero((frequencies > low) & (frequencies < high))
        inside, edge = frequencies[self.bins], (high - low) / 8
        self.gain = cosine_ramp(inside, low, low + edge) * cosine_ramp(inside, high, high - edge)
        self.omega, self.period = 2 * np.pi * inside, 2 / (low + high)
        self._fine_length = fast_length(int(TRIALS_PER_PERIOD * high * self.length / rate))
        step = self.length / rate / self._fine_length
        # Beyond max_offset too, or a larger shift would pass for the best of the smaller ones.
        self._steps = np.arange(-int(self.lags[-1] / step), int(self.lags[-1] / step) + 1)
        self.trials = np.asarray(self._steps * step, np.float64)

    def spectra(self, traces: NDArray[Any]) -> Spectra:
        return _unit(np.fft.rfft(traces, self.length)[..., self.bins] * self.gain)

    def advanced(self, spectra: Spectra, seconds: Floats) -> Spectra:
        return np.asarray(spectra * np.exp(1j * self.omega * seconds[..., None]))

    def at_trials(self, cross: Spectra) -> Floats:
        """The coefficient at each trial shift, from the cross-spectrum of two unit traces."""
        values = np.fft.irfft(self._whole(cross), self._fine_length)
        return values[..., self._steps] * self._fine_length / 2

    def sides(self, spectra: Spectra) -> tuple[Spectra, Floats]:
        """The causal and acausal part, (2, ...), and the lag at which each has its energy."""
        analytic = np.fft.ifft(self._whole(spectra), self.length)[..., : len(self.lags)]
        causal = cosine_ramp(self.lags, -self.period / 2, self.period / 2)
        parts = np.array([analytic * causal, analytic * (1 - causal)])
        # The fourth power keeps the noise at long lags from counting.
        weight = np.abs(parts) ** 4
        centres = weight @ self.lags / np.maximum(weight.sum(axis=-1), 1e-300)
        return _unit(np.fft.fft(parts, self.length)[..., self.bins]), centres

    def _whole(self, spectra: Spectra) -> Spectra:
        return np.pad(spectra, [(0, 0)] * (spectra.ndim - 1) + [(self.bins[0], 0)])


def measure_shifts(
    correlations: NDArray[Any], in_reference: NDArray[np.bool_], band: Band
) -> Shifts:
    """`correlations` is (spans, lags), and NaN where there is none."""
    spectra = band.spectra(np.nan_to_num(np.asarray(correlations, float)))
    present = spectra.any(axis=1)
    members = np.flatnonzero(in_reference & present)
    aligned = _aligned(spectra[members], band)
    # No span is compared with a stack that holds it: its own noise would match at zero shift.
    references = np.tile(aligned.sum(axis=0), (len(spectra), 1))
    references[members] -= aligned
    found = _compare(spectra, references, members, band)
    reason = np.select(
        [~present, ~references.any(axis=1)], [NO_WINDOWS, NO_REFERENCE], found.reason
    )
    shift, error = (np.where(reason == 0, v, np.nan) for v in (found.shift_s, found.error_s))
    if len(measured := members[reason[members] == 0]) >= 5:
        error *= _excess_scatter(shift[measured], error[measured])
    coefficient = np.where(present & references.any(axis=1), found.coefficient, np.nan)
    return Shifts(shift, error, coefficient, found.sides * (reason == 0), reason)


def _aligned(spectra: Spectra, band: Band) -> Spectra:
    """The reference's spans, shifted onto the middle one, in case a clock moved among them."""
    aligned = spectra
    for _ in range(ALIGNMENTS if len(spectra) > 2 else 0):
        found = _compare(spectra, aligned.sum(axis=0) - aligned, np.arange(len(spectra)), band)
        shifts = found.shift_s[good := found.reason == 0]
        if 2 * len(shifts) <= len(spectra):
            break
        middle = np.sort(shifts)[len(shifts) // 2]
        moves = np.interp(np.arange(len(spectra)), np.flatnonzero(good), shifts - middle)
        if np.abs(moves).max() < band.period / 8:
            return spectra
        aligned = band.advanced(spectra, moves)
    return aligned


def _compare(
    spectra: Spectra, references: Spectra, members: NDArray[np.int64], band: Band
) -> Shifts:
    sides, centres = band.sides(references)
    cross = spectra * sides.conj()
    # Each side may have any strength, since that changes with the weather.
    fits = (np.maximum(band.at_trials(cross), 0) ** 2).sum(axis=0)
    usual = np.median(fits[members].max(axis=1)) if len(members) else 0
    track = best_track(fits / (usual or 1), band.trials / band.period)
    coarse, fit = band.trials[track], fits[np.arange(len(track)), track]

    delays, errors, sigmas = _side_delays(cross, coarse, band)
    used = sigmas >= SIDE_SIGMAS
    shift, error = common_shift(delays, np.where(used, errors, np.inf), centres)
    nearby = np.abs(band.trials - coarse[:, None]) < 1.5 * band.period
    # A lone arrival that has moved to its own mirror image may be the other side, unshifted.
    lone = np.where(sigmas[0] > sigmas[1], *centres)
    mirrored = np.abs(2 * lone + shift) < np.minimum(1.5 * band.period, np.abs(lone))
    mirrored &= np.abs(shift) > band.period
    two_sided = _is_proven(coarse / band.period, sigmas.min(axis=0))
    proven = _is_proven(coarse / band.period, np.hypot(*(sigmas * used)))
    faults = {
        NO_MATCH: ~proven | ~used.any(axis=0),
        OTHER_CYCLE: (fits * nearby).max(axis=1) > 1.25 * fit,
        SIDES_DIFFER: used.all(axis=0)
        & (np.abs(delays[0] - delays[1]) > MOST_CYCLES_BETWEEN_SIDES * band.period),
        CHANGED_SIDES: mirrored & ~two_sided,
        TOO_LARGE: np.abs(shift) > band.max_offset,
    }
    reason = np.select(list(faults.values()), list(faults))
    return Shifts(shift, error, np.sqrt(np.minimum(fit, 1)), used.sum(axis=0), reason)


def _is_proven(cycles: Floats, sigmas: Floats) -> NDArray[np.bool_]:
    """Whether the spans on each leg of the track, between jumps, together show a true match."""
    legs = np.cumsum(np.abs(np.diff(cycles, prepend=0)) > 0.5)
    evidence = np.bincount(legs, np.maximum(sigmas**2 - SIDE_SIGMAS**2, 0))
    return np.asarray(evidence[legs] >= MATCH_SIGMAS**2 - SIDE_SIGMAS**2)


def _side_delays(cross: Spectra, coarse: Floats, band: Band) -> tuple[Floats, Floats, Floats]:
    """Each side's delay nearest to `coarse`, its error, and how far its match is over chance."""
    power = np.abs(cross) ** 2 + 1e-300
    omega = np.sqrt(power) @ band.omega / np.sqrt(power).sum(axis=-1)
    delays = np.array([coarse, coarse])
    for _ in range(3):
        match = band.advanced(cross, delays).sum(axis=-1)
        delays -= np.angle(match) / omega
    # The variance of the coefficient of unrelated traces with these spectra.
    chance = power.sum(axis=-1) * band.length / len(band.lags) / 2
    explained = np.abs(match) ** 2 + 1e-12
    unexplained = np.maximum(1 - explained.sum(axis=0), 1e-2)
    errors = np.sqrt(chance * unexplained / explained) / omega
    sigmas = np.sqrt(np.log1p(explained / unexplained) / chance) * (np.abs(match) > 0)
    return delays, errors, sigmas


def common_shift(delays: Floats, errors: Floats, lags: Floats) -> tuple[Floats, Floats]:
    """The shift s and its error in: delay = s + stretch * lag. All are (2 sides, spans).

    A side with an infinite error is not used. Two good sides cancel any stretch; otherwise the
    error holds what LIKELY_STRETCH would do.
    """
    weights = errors**-2.0
    moment = (weights * lags).sum(axis=0)
    stiffness = (weights * lags**2).sum(axis=0) + LIKELY_STRETCH**-2
    shares = weights * (1 - lags * moment / stiffness)
    total = np.maximum(shares.sum(axis=0), 1e-300)
    return (shares * delays).sum(axis=0) / total, total**-0.5


def _excess_scatter(shifts: Floats, errors: Floats) -> float:
    """How much more than their errors successive shifts differ, as the noise's sources move."""
    steps = np.diff(shifts)
    scaled = np.abs(steps - np.median(steps)) / np.hypot(errors[1:], errors[:-1])
    return max(1.0, 1.4826 * float(np.median(scaled)))


def _unit(spectra: Spectra) -> Spectra:
    return np.asarray(spectra / np.maximum(np.linalg.norm(spectra, axis=-1, keepdims=True), 1e-300))
