"""Following a large change of velocity from day to day.

Days that differ by a good part of a cycle cannot be stacked, nor be measured against a reference
that mixes them. So each day's rough change is found first, as the likeliest path through the days'
curves of coefficient against stretch (Viterbi's algorithm), and is taken out of its correlation.
A path adds up the evidence of many days, and so works where one day alone shows nothing.
"""

from dataclasses import dataclass

import numpy as np

from groundhum.fourier import fast_length, irfft, rfft
from groundhum.monitoring.log_lags import LogLags, energy, log_likelihood

# What a path pays, in log-likelihood, to turn the coda by a radian from one day to the next, and
# the most that it pays for any jump: odds of 1 in 400.
COST_PER_RADIAN = 2.0
JUMP_COST = 6.0
# Changes under both of these are left alone: such days stack well, and the fine search holds them.
SMALL_RAD = 0.6
SMALL_SHIFT = 0.01
# The reference is cut into this many runs of days, the steadiest of which is the anchor.
RUNS = 6
ROUNDS = 4
# Linear interpolation is good to 1% of the amplitude after this, up to 0.4 of the sampling rate.
UPSAMPLING = 8


@dataclass(frozen=True)
class Track:
    """Arrays (pairs, times) of ln(1 + dv/v). They are zero for a pair with no large change."""

    shifts: np.ndarray  # from the reference's median day
    doubt: np.ndarray  # the expected miss, from the chance that the day lies on another cycle


def follow(
    axis: LogLags, spectra: np.ndarray, in_reference: np.ndarray, freedom: np.ndarray
) -> Track:
    """From `axis.spectra` of the kept correlations. `freedom` (pairs,) counts independent values.

    The search starts from the whole reference. If a change lasted half of it, each day matches that
    as it is, so the search also starts from a short anchor. The likelier end is kept.
    """
    freedom = freedom.astype(np.float32)[:, None, None]
    counted = in_reference & (energy(spectra) > 0)
    shifts, doubt = np.zeros((2, *counted.shape))
    against_whole = _evidence(axis, spectra, spectra, counted, freedom)
    against_anchor = _evidence(axis, spectra, spectra, _anchor(spectra, counted), freedom)
    # A path must beat that of no change by as much as one more jump.
    best = against_whole[..., len(axis.shifts) // 2].sum(axis=1) + JUMP_COST / 2
    for evidence in against_whole, against_anchor:
        rows = np.flatnonzero(_shows_large_change(axis, evidence) & counted.any(axis=1))
        if len(rows):
            track, score = _refine(
                axis, spectra[rows], counted[rows], freedom[rows], evidence[rows]
            )
            better = score > best[rows]
            rows = rows[better]
            shifts[rows], doubt[rows] = track.shifts[better], track.doubt[better]
            best[rows] = score[better]
    return Track(shifts, doubt)


def unstretch(traces: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """Traces (pairs, times, lags) as they would be without their shifts. Unknown lags are zero."""
    if not shifts.any():
        return traces
    traces, half = traces.copy(), traces.shape[-1] // 2
    length, lags = fast_length(traces.shape[-1]), np.arange(-half, half + 1)
    for pair, time in np.argwhere(shifts):
        fine = UPSAMPLING * irfft(rfft(traces[pair, time], length), UPSAMPLING * length)
        fine = fine[: 2 * half * UPSAMPLING + 1]
        wanted = UPSAMPLING * (half + lags * np.exp(-shifts[pair, time]))
        traces[pair, time] = np.interp(wanted, np.arange(len(fine)), fine, left=0, right=0)
    return traces


def _evidence(
    axis: LogLags,
    spectra: np.ndarray,
    aligned: np.ndarray,
    counted: np.ndarray,
    freedom: np.ndarray,
) -> np.ndarray:
    """Log-likelihoods (pairs, times, shifts), against the aligned days that are `counted`.

    A day is left out of its own reference, unless it is all of it.
    """
    parts = aligned * counted[..., None, None]
    has_others = counted.sum(axis=1) > 1
    references = parts.sum(axis=1, keepdims=True) - parts * has_others[:, None, None, None]
    return log_likelihood(axis.coefficients(spectra, references), freedom)


def _anchor(spectra: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """(pairs, times): the run of the reference in which days are most like the day before."""
    norms = np.sqrt(energy(spectra))
    products = np.vecdot(spectra[:, 1:], spectra[:, :-1]).real.sum(axis=-1)
    likeness = products / np.maximum(norms[:, 1:] * norms[:, :-1], 1e-30)
    likeness = np.pad(likeness, [(0, 0), (1, 0)])
    days = np.maximum(counted.sum(axis=1, keepdims=True), 1)
    run = (counted.cumsum(axis=1) - 1) * RUNS // days
    members = counted[:, None] & (run[:, None] == np.arange(RUNS)[:, None])
    sizes = members.sum(axis=-1)
    means = np.where(sizes, (members * likeness[:, None]).sum(axis=-1) / np.maximum(sizes, 1), -2)
    return np.asarray(members[np.arange(len(members)), means.argmax(axis=1)])


def _shows_large_change(axis: LogLags, evidence: np.ndarray) -> np.ndarray:
    """Whether some run of days prefers one large shift to all small ones, by the cost of a jump."""
    small = np.abs(axis.shifts) <= min(SMALL_RAD / axis.lever, SMALL_SHIFT)
    gains = evidence[..., ~small] - evidence[..., small].max(axis=-1, keepdims=True)
    totals = np.cumsum(gains, axis=1)
    best_runs = totals - np.minimum(np.minimum.accumulate(totals, axis=1), 0)
    return np.asarray(best_runs.max(axis=(1, 2)) > JUMP_COST / 2)


def _refine(
    axis: LogLags,
    spectra: np.ndarray,
    counted: np.ndarray,
    freedom: np.ndarray,
    evidence: np.ndarray,
) -> tuple[Track, np.ndarray]:
    """Find the path, stack the reference along it, and again. Also gives the path's score."""
    step_cost = COST_PER_RADIAN * axis.lever * (axis.shifts[1] - axis.shifts[0])
    for round_number in range(ROUNDS):
        scores = _path_scores(evidence, step_cost)
        path = axis.shifts[scores.argmax(axis=-1)]
        of_reference = np.where(counted, path, np.nan)
        shifts = path - np.nanquantile(of_reference, 0.5, axis=1, method="lower")[:, None]
        if round_number < ROUNDS - 1:
            evidence = _evidence(axis, spectra, axis.unshifted(spectra, shifts), counted, freedom)
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    misses = np.abs(axis.shifts - path[..., None])
    # Within half a cycle, the fine search mends a miss.
    doubt = (odds * misses * (misses * axis.lever > np.pi)).sum(axis=-1) / odds.sum(axis=-1)
    return Track(shifts, doubt), scores[:, 0].max(axis=-1)


def _path_scores(evidence: np.ndarray, step_cost: float) -> np.ndarray:
    """(pairs, times, shifts): the score of the best path that goes through each."""
    ramp = step_cost * np.arange(evidence.shape[-1])
    # The pass from the first day and that from the last are made together.
    both_ways = np.stack([evidence, evidence[:, ::-1]])
    arriving = np.zeros(both_ways.shape)
    for time in range(1, evidence.shape[1]):
        before = arriving[:, :, time - 1] + both_ways[:, :, time - 1]
        rising = np.maximum.accumulate(before + ramp, axis=-1) - ramp
        falling = np.maximum.accumulate((before - ramp)[..., ::-1], axis=-1)[..., ::-1] + ramp
        jumping = before.max(axis=-1, keepdims=True) - JUMP_COST
        arriving[:, :, time] = np.maximum(np.maximum(rising, falling), jumping)
    return np.asarray(arriving[0] + evidence + arriving[1, :, ::-1])
