"""The shift that both sides of one pair's correlations share, span by span.

It is B's clock offset less A's, counted from that in the reference. A clock moves the whole trace,
whereas a turn of the noise moves the strongest arrival and leaves or changes the rest. So traces
are first compared after automatic gain control, in which no one arrival prevails. Where they hold
too little for that, they are compared as they are.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.monitoring.clock_band import Band, Floats, Spectra
from groundhum.monitoring.clock_delays import common_shift, side_delays
from groundhum.monitoring.clock_track import best_track

Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]

REASONS = (
    "",
    "no window was correlated in this time",
    "no other window was correlated in the reference's time",
    "the correlation does not match its reference at any shift",
    "the next cycle fits better than the one that continues the neighbouring spans",
    "the two sides shift too differently",
    "the noise may have changed sides, which looks the same as this shift",
    "the best match lies beyond clock.max_offset",
    "one arrival has moved and the rest of the trace has not, as when the noise turns",
    "a sensor has changed, which turns the phase as no clock does",
)
NO_WINDOWS, NO_REFERENCE, NO_MATCH, OTHER_CYCLE = range(1, 5)
SIDES_DIFFER, CHANGED_SIDES, TOO_LARGE, NOISE_TURNED, SENSOR_CHANGED = range(5, 10)

# Standard deviations over chance: for a shift that a search has found, and for each side used.
MATCH_SIGMAS, SIDE_SIGMAS = 5.0, 3.5
MOST_CYCLES_BETWEEN_SIDES = 0.35
# The shares of the coefficient of the reference's own spans that an equalised trace must keep, to
# match as a whole and to count as unchanged.
WHOLE_LIKENESS, INTACT_LIKENESS = 0.6, 0.85
# A shift under this many periods is hardly a move at all.
STILL_CYCLES = 1 / 8
# Sides whose energy lies closer than this many periods may be two halves of one arrival.
APART_PERIODS = 2.5
ALIGNMENTS = 2


@dataclass(frozen=True)
class Shifts:
    """By span. `sides` counts those measured, and `reason` indexes REASONS.

    `rigid` says that both sides have moved, and not one arrival alone. `intact` says that the trace
    is as like the reference as ever, and `reversed` that it matches upside down. The phase is that
    of `SideDelays`. `repeats` is how many standard deviations over chance a span is like the one
    before or after it, and `likeness` is its coefficient over that of the reference's own spans.
    A pair with nothing in the reference takes its first spans instead, which `own_reference` marks.
    """

    shift_s: Floats
    error_s: Floats
    coefficient: Floats
    sides: Indices
    reason: Indices
    rigid: Flags
    intact: Flags
    reversed: Flags
    phase_rad: Floats
    phase_error_rad: Floats
    repeats: Floats
    likeness: Floats
    period_s: Floats
    own_reference: Flags

    @classmethod
    def none(cls, present: Flags, period_s: Floats | float) -> "Shifts":
        """For spans that have nothing to be compared with."""
        nan, no = np.full(present.shape, np.nan), np.zeros(present.shape, bool)
        reason, zero = np.where(present, NO_REFERENCE, NO_WINDOWS), no.astype(np.int64)
        periods_s = np.full(present.shape, period_s)
        return cls(nan, nan, nan, zero, reason, no, no, no, nan, nan, nan, nan, periods_s, no)

    def where(self, chosen: Flags, other: "Shifts") -> "Shifts":
        both = zip(vars(self).values(), vars(other).values(), strict=True)
        return Shifts(*(np.where(chosen, own, others) for own, others in both))


def measure_shifts(correlations: NDArray[Any], in_reference: Flags, band: Band) -> Shifts:
    """`correlations` is (spans, lags), and NaN where there is none."""
    traces = np.nan_to_num(np.asarray(correlations, float))
    present = traces.any(axis=1)
    if present.sum() < 2 or len(band.bins) < 4:
        return Shifts.none(present, band.period)
    band = band.suited_to(traces[present])
    spectra = band.spectra(traces)
    members = np.flatnonzero(in_reference & present)
    own_reference = np.zeros(len(traces), bool)
    if not len(members):
        members = np.flatnonzero(present)[: min(in_reference.sum(), present.sum() // 2)]
        own_reference[members] = True
    plain = _against_reference(spectra, members, band)
    level = _against_reference(band.equalised(spectra), members, band)
    found = _better_of(level, plain, members, band.period)

    measured = found.reason == 0
    shift, error = (np.where(measured, v, np.nan) for v in (found.shift_s, found.error_s))
    if len(usual := members[measured[members]]) >= 5:
        error *= _excess_scatter(shift[usual], error[usual])
    usual_coefficient = np.median(plain.coefficient[members]) if len(members) else 0
    compared = ~np.isin(found.reason, (NO_WINDOWS, NO_REFERENCE))
    return replace(
        found,
        shift_s=shift,
        error_s=error,
        coefficient=np.where(compared, plain.coefficient, np.nan),
        sides=found.sides * measured,
        reversed=found.reversed & measured,
        own_reference=own_reference,
        repeats=_repeats(spectra, present, band),
        likeness=np.where(compared, plain.coefficient / max(usual_coefficient, 1e-9), np.nan),
    )


def _better_of(level: Shifts, plain: Shifts, members: Indices, period_s: float) -> Shifts:
    """The match of the equalised traces where there is one, and else that of the plain ones."""
    matched = members[level.reason[members] == 0]
    usual = np.median(level.coefficient[matched]) if len(matched) else 0
    whole = (level.reason == 0) & (level.coefficient >= WHOLE_LIKENESS * usual)
    still = np.abs(plain.shift_s) < STILL_CYCLES * period_s
    found = level.where(level.reason != NO_MATCH, plain)
    found = plain.where((plain.reason == 0) & (still | plain.rigid) & ~whole, found)
    agree = np.abs(found.shift_s - plain.shift_s) < period_s / 4
    rigid = (whole & level.rigid) | (plain.rigid & agree)
    # A pair whose whole trace matched well throughout has no excuse for matching in part only.
    always_whole = len(members) and np.mean(level.sides[members] == 2) > 0.7
    moved = np.abs(found.shift_s) >= STILL_CYCLES * period_s
    turned = (found.reason == 0) & moved & ~whole & ~rigid & (always_whole | found.reversed)
    reason = np.where(turned, NOISE_TURNED, found.reason)
    return replace(
        found,
        reason=reason,
        rigid=rigid & (reason == 0),
        intact=whole & (level.coefficient >= INTACT_LIKENESS * usual),
        phase_rad=np.where(whole, level.phase_rad, np.nan),
    )


def _against_reference(spectra: Spectra, members: Indices, band: Band) -> Shifts:
    aligned = _aligned(spectra[members], band)
    # No span is compared with a stack that holds it: its own noise would match at zero shift.
    references = np.tile(aligned.sum(axis=0), (len(spectra), 1))
    references[members] -= aligned
    found = _compare(spectra, references, members, band)
    absent = [~spectra.any(axis=1), ~references.any(axis=1)]
    return replace(found, reason=np.select(absent, [NO_WINDOWS, NO_REFERENCE], found.reason))


def _aligned(spectra: Spectra, band: Band) -> Spectra:
    """The reference's spans, brought onto the middle one, in case a station changed among them."""
    aligned, every = spectra, np.arange(len(spectra))
    for attempt in range(ALIGNMENTS if len(spectra) > 2 else 0):
        found = _compare(spectra, aligned.sum(axis=0) - aligned, every, band)
        shifts = found.shift_s[good := found.reason == 0]
        if 2 * len(shifts) <= len(spectra):
            break
        middle = np.sort(shifts)[len(shifts) // 2]
        moves = np.interp(every, np.flatnonzero(good), shifts - middle)
        flipped = np.interp(every, np.flatnonzero(good), found.reversed[good]) > 0.5
        flipped ^= attempt == 0 and 2 * flipped.sum() > len(flipped)
        if np.abs(moves).max() < STILL_CYCLES * band.period and not flipped.any():
            return spectra
        aligned = band.advanced(spectra, moves) * np.where(flipped, -1, 1)[:, None]
    return aligned


def _compare(spectra: Spectra, references: Spectra, members: Indices, band: Band) -> Shifts:
    sides, centres = band.sides(references)
    coefficients, spans = band.at_trials(spectra * sides.conj()), np.arange(len(spectra))
    # Each side may have any strength, since that changes with the weather.
    fits = np.stack([(np.maximum(sign * coefficients, 0) ** 2).sum(axis=0) for sign in (1, -1)], 1)
    usual = np.median(fits[members].max(axis=(1, 2))) if len(members) else 0
    polarity, track = best_track(fits / (usual or 1), band.trials / band.period)
    coarse, fit = band.trials[track], fits[spans, polarity, track]

    own = side_delays(spectra * (1 - 2 * polarity)[:, None], sides, coarse, band)
    used = own.sigmas >= SIDE_SIGMAS
    shift, error = common_shift(own.delay_s, np.where(used, own.error_s, np.inf), centres)
    nearby = np.abs(band.trials - coarse[:, None]) < 1.5 * band.period
    # A lone arrival that has moved to its own mirror image may be the other side, unshifted.
    lone = np.where(own.sigmas[0] > own.sigmas[1], *centres)
    mirrored = np.abs(2 * lone + shift) < np.minimum(1.5 * band.period, np.abs(lone))
    mirrored &= np.abs(shift) > band.period
    two_sided = _is_proven(coarse / band.period, own.sigmas.min(axis=0))
    proven = _is_proven(coarse / band.period, np.hypot(*(own.sigmas * used)))
    apart = np.abs(own.delay_s[0] - own.delay_s[1])
    faults = {
        NO_MATCH: ~proven | ~used.any(axis=0),
        OTHER_CYCLE: (fits.max(axis=1) * nearby).max(axis=1) > 1.25 * fit,
        SIDES_DIFFER: used.all(axis=0) & (apart > MOST_CYCLES_BETWEEN_SIDES * band.period),
        CHANGED_SIDES: mirrored & ~two_sided,
        TOO_LARGE: np.abs(shift) > band.max_offset,
    }
    precision = own.phase_error_rad**-2.0
    return replace(
        Shifts.none(spans >= 0, band.period),
        shift_s=shift,
        error_s=error,
        coefficient=np.sqrt(np.minimum(fit, 1)),
        sides=used.sum(axis=0),
        reason=np.select(list(faults.values()), list(faults)),
        rigid=two_sided & (centres[0] - centres[1] > APART_PERIODS * band.period),
        reversed=polarity == 1,
        phase_rad=(own.phase_rad * precision).sum(axis=0) / precision.sum(axis=0),
        phase_error_rad=precision.sum(axis=0) ** -0.5,
    )


def _is_proven(cycles: Floats, sigmas: Floats) -> Flags:
    """Whether the spans on each leg of the track, between jumps, together show a true match."""
    legs = np.cumsum(np.abs(np.diff(cycles, prepend=0)) > 0.5)
    evidence = np.bincount(legs, np.maximum(sigmas**2 - SIDE_SIGMAS**2, 0))
    return np.asarray(evidence[legs] >= MATCH_SIGMAS**2 - SIDE_SIGMAS**2)


def _repeats(spectra: Spectra, present: Flags, band: Band) -> Floats:
    """At the best shift, so that a clock which drifts fast does not pass for a dead sensor."""
    cross = spectra[present][1:] * spectra[present][:-1].conj()
    best = np.abs(band.at_trials(cross)).max(axis=-1) / np.sqrt(band.chance_variance(cross))
    repeats = np.full(len(spectra), np.nan)
    repeats[present] = np.maximum(np.append(best, 0), np.append(0, best))
    return repeats


def _excess_scatter(shifts: Floats, errors: Floats) -> float:
    """How much more than their errors successive shifts differ, as the noise's sources move."""
    steps = np.diff(shifts)
    scaled = np.abs(steps - np.median(steps)) / np.hypot(errors[1:], errors[:-1])
    return max(1.0, 1.4826 * float(np.median(scaled)))
