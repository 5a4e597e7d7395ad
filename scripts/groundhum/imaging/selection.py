"""Give picks their whole errors, and decline those that other paths or sides speak against."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from groundhum.imaging.array_model import ArrayModel, PairPaths
from groundhum.imaging.ftan import Candidates, FtanSettings, Picks, Ridge, Side, pick_ridge
from groundhum.imaging.mean_curve import MeanCurve, well_sampled
from groundhum.imaging.phase import group_anomalies, phase_velocities
from groundhum.imaging.pick_errors import distortion_shifts, smoothing_shift
from groundhum.imaging.reasons import Reason, with_faults
from groundhum.imaging.ridge import find_jumps, joined_to
from groundhum.imaging.slowness_model import Anomalies
from groundhum.imaging.usual_errors import fit_values

# A pick that an overtone or uneven noise is expected to move by more than this is declined.
LARGEST_SHIFT = 0.02
# So is one under an overtone that turns its phase by this much (rad), as the cycle may slip there.
LARGEST_TURN = 0.4
# Two values disagree if they differ by this many errors, and by this share.
DISAGREEING_ERRORS, DISAGREEING_SHARE = 3.0, 0.04
# What is left of the bias from uneven noise once the user's own description has corrected it.
LEFT_BY_CORRECTION = 0.4
# A filter over a hole in the spectrum passes both its banks, which shortens all stacks' pulses
# by more than this. Filters up to this many away still reach across.
HOLE_DISTORTION, HOLE_REACH = -0.45, 2


@dataclass(frozen=True)
class SideReading:
    """One side's group picks, with random errors alone, and the ridge that they lie on."""

    side: Side
    group: Picks
    ridge: Ridge | None


def read_fundamental(
    side: Side,
    found: Candidates,
    settings: FtanSettings,
    model: ArrayModel,
    neighbours: Anomalies | None,
) -> SideReading:
    """Follow the ridge, clear of the overtone. `neighbours` are the predicted group anomalies."""
    if model.overtone is None or found.peaks is None:
        return SideReading(side, *pick_ridge(found, settings))
    anomaly = np.nan_to_num(neighbours.at(found.centres_hz)[0]) if neighbours else np.zeros(1)
    marks = model.overtone.marks(found.peaks, found.centres_hz, found.distances_m, anomaly)
    group, ridge = pick_ridge(found, settings, marks)
    assert ridge is not None
    turn = model.overtone.overlap(ridge.peaks.time_s, found.centres_hz, settings.alpha)[1]
    return SideReading(side, group, replace(ridge, clear=ridge.clear & (turn <= LARGEST_TURN)))


def group_departures(
    reading: SideReading,
    paths: PairPaths,
    curve: MeanCurve,
    group: Anomalies | None,
    frequencies: np.ndarray,
) -> np.ndarray:
    """Each path's group anomaly less that of its neighbours, (pairs, frequencies), or zero."""
    if reading.ridge is None or group is None:
        return np.zeros((len(paths.distance_m), len(frequencies)))
    own = group_anomalies(reading.ridge, paths.distance_m[:, None], curve, frequencies)
    return np.nan_to_num(own - group.at(frequencies)[0])


def read_phase(
    reading: SideReading,
    paths: PairPaths,
    near_field: np.ndarray,
    curve: MeanCurve,
    model: ArrayModel,
    neighbours: Mapping[str, Anomalies | None],
    settings: FtanSettings,
) -> Picks:
    """Phase velocities, on the cycles that the `neighbours` of each kind lead one to expect."""
    expected = neighbours["phase"]
    if model.phase and expected:
        departures = group_departures(
            reading, paths, curve, neighbours["group"], expected.frequencies
        )
        expected = model.phase.with_departures(expected, departures)
    group, ridge = reading.group, reading.ridge
    return phase_velocities(group, ridge, paths.distance_m, near_field, curve, settings, expected)


def is_isolated(reading: SideReading, curve: MeanCurve, min_snr: float) -> np.ndarray:
    """Picks (pairs, frequencies) whose ridge does not reach a frequency where many pairs have one.

    Among thousands of filtered stacks of noise, some always have a high peak.
    """
    if reading.ridge is None or not curve.exists:
        return np.zeros(reading.group.reason.shape, bool)
    peaks = reading.ridge.peaks
    strong = (peaks.snr >= min_snr) & ~peaks.on_edge
    anchors = strong & curve.is_true(well_sampled(curve.picks), peaks.frequency_hz)
    links = strong[:, 1:] & strong[:, :-1] & ~find_jumps(peaks)
    return ~reading.ridge.between.either(joined_to(anchors, links))


def with_systematic_errors(
    picks: Picks,
    kind: str,
    reading: SideReading,
    paths: PairPaths,
    curve: MeanCurve,
    model: ArrayModel,
    settings: FtanSettings,
    directions_corrected: bool = False,
) -> Picks:
    """Add what the pulse's shape, the filter's width, an overtone and uneven noise may do."""
    if reading.ridge is None:
        return picks
    frequencies, distances_m = np.asarray(settings.frequencies, float), paths.distance_m[:, None]
    time_s = distances_m / picks.velocity_m_s

    def as_share(shift_s: np.ndarray, turn: np.ndarray) -> np.ndarray:
        return (shift_s if kind == "group" else turn / (2 * np.pi * frequencies)) / time_s

    usual = model.usual
    shared = np.interp(reading.ridge.centres_hz, usual.centres_hz, usual.distortion)
    distortion = as_share(*distortion_shifts(reading.ridge, frequencies, settings.alpha, shared))
    overtone, turn, directions = np.zeros((3, *time_s.shape))
    if model.overtone:
        group_s = distances_m / reading.group.velocity_m_s
        shift_s, turn = model.overtone.overlap(group_s, frequencies, settings.alpha)
        overtone = as_share(shift_s, turn)
    if model.noise:
        directions = model.noise.shifts(
            kind, paths.distance_m, paths.back_azimuths(reading.side), frequencies
        )
        directions *= LEFT_BY_CORRECTION if directions_corrected else 1
    # The distortion is another view of the overtone and the noise, so the larger one counts.
    share = np.maximum(distortion, np.hypot(overtone, directions))
    excess = usual.group_excess if kind == "group" else usual.phase_excess
    share = np.hypot(share, excess / np.sqrt(time_s * frequencies))
    if kind == "group":
        share = np.hypot(share, smoothing_shift(curve, frequencies, settings.alpha))
    overlapped = (overtone > LARGEST_SHIFT) | (turn > LARGEST_TURN)
    # An overlap is the cause of the unsure cycle that comes with it.
    reason = np.where(overlapped & (picks.reason == Reason.UNSURE_CYCLE), Reason.FIT, picks.reason)
    hole = np.convolve(shared < HOLE_DISTORTION, np.ones(2 * HOLE_REACH + 1))[HOLE_REACH:] > 0
    faults = {
        Reason.SPECTRAL_HOLE: hole[
            reading.ridge.between.lower + (reading.ridge.between.fraction > 0.5)
        ],
        Reason.OVERTONE_OVERLAPS: overlapped,
        Reason.UNEVEN_NOISE: directions > LARGEST_SHIFT,
    }
    error = np.hypot(picks.error_m_s, share * picks.velocity_m_s)
    return replace(picks, error_m_s=error, reason=with_faults(reason, faults))


def compare_sides(sides: list[Picks], expected_m_s: np.ndarray, sigma: np.ndarray) -> list[Picks]:
    """Judge the one or two sides of some pairs by each other, and by their neighbours.

    These predict `expected_m_s`, to within the share `sigma`. Both are NaN where they do not.
    """
    velocity, errors = fit_values(sides)
    other, other_errors = (v[::-1] if len(sides) == 2 else np.nan * v for v in (velocity, errors))
    difference = np.abs(np.log(velocity / other))
    disagree = _disagree(difference, np.hypot(errors, other_errors))
    confirmed = np.isfinite(difference) & ~disagree
    departure = np.where(confirmed, np.nan, np.abs(np.log(velocity / expected_m_s)))
    unlike = _disagree(departure, np.maximum(errors, sigma))
    # A side is not held to another that is known to be wrong.
    difference = np.where(unlike[::-1], np.nan, difference)
    unexplained = np.nan_to_num(np.maximum(difference**2 - errors**2 - other_errors**2, 0))
    # It is laid on the two sides in proportion to their variances.
    extra = np.sqrt(unexplained * np.nan_to_num(errors**2 / (errors**2 + other_errors**2)))
    # With no other side, what lies over two sigmas from the neighbours may be the pick's own fault.
    extra = np.fmax(
        extra, np.sqrt(np.maximum(departure**2 - 4 * np.maximum(errors, sigma) ** 2, 0))
    )
    return [
        replace(
            picks,
            error_m_s=np.hypot(picks.error_m_s, extra[n] * picks.velocity_m_s),
            reason=with_faults(
                picks.reason,
                {
                    Reason.UNLIKE_NEIGHBOURS: unlike[n],
                    Reason.SIDES_DISAGREE: disagree[n] & ~unlike[-1 - n],
                },
            ),
        )
        for n, picks in enumerate(sides)
    ]


def _disagree(difference: np.ndarray, error: np.ndarray) -> np.ndarray:
    return difference > np.maximum(DISAGREEING_ERRORS * error, DISAGREEING_SHARE)
