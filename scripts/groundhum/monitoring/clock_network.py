"""Each station's clock offset from the shifts of its pairs: shift = offset of B - offset of A.

Shifts fix offsets only up to a constant. It is chosen so that the most clocks are right, or are
as they were in the span before.
"""

import numpy as np

from groundhum.monitoring.clock_fit import Pairs, against_right_clocks, least_absolute
from groundhum.monitoring.clock_offsets import (
    CONTRADICTED,
    NO_MAJORITY,
    NO_PAIRS,
    NOISE_TURNED,
    UNCONFIRMED,
    Flags,
    Floats,
    Indices,
    Offsets,
)

FAULT_SIGMAS = 4.0
# Of a large array's wrong clocks, this many are tried as the right one.
MOST_CANDIDATES = 30
# An offset is no turn of the noise if this share of the station's pairs have moved rigidly: the
# first where several of its partners have moved too, and else the second.
RIGID_SHARES = (3 / 4, 1 / 3)
# Nor is it if a plane through it and its partners explains less than this share of their rms.
PLANE_SHARE = 0.6


def solve_offsets(
    stations: int,
    a: Indices,
    b: Indices,
    shifts: Floats,
    errors: Floats,
    tolerance: float,
    rigid: Flags | None = None,
    xy: Floats | None = None,
) -> Offsets:
    """Arrays of (stations, spans), from shifts and errors of (pairs, spans), NaN if unmeasured.

    A clock is faulty where its offset is over `tolerance` (s), and well over
    its error. Shifts that are not `rigid` may come from a turn of the noise, which the stations'
    positions `xy` (stations, 2) can rule out. Without `rigid`, all are taken to be so.
    """
    rigid = np.ones(shifts.shape, bool) if rigid is None else rigid
    xy = np.full((stations, 2), np.nan) if xy is None else xy
    spans, history = [], np.zeros((2, stations))
    for shift, error, own in zip(shifts.T, errors.T, rigid.T, strict=True):
        measured = Pairs(stations, a, b, shift, error, own).only(np.isfinite(shift))
        spans.append(found := _solve_span(measured, tolerance, history, xy))
        history = np.where(found.reason == 0, [history[1], found.offset_s], history)
    offset, error, faulty, pairs, reason, relative = (
        np.column_stack([getattr(span, name) for span in spans]) for name in vars(spans[0])
    )
    faulty &= reason == 0
    beside = np.pad(faulty, [(0, 0), (1, 1)])
    reason[faulty & (pairs == 1) & ~beside[:, :-2] & ~beside[:, 2:]] = UNCONFIRMED
    offset[reason > 0] = error[reason > 0] = np.nan
    return Offsets(offset, error, faulty & (reason == 0), pairs, reason, relative)


def _solve_span(measured: Pairs, tolerance: float, history: Floats, xy: Floats) -> Offsets:
    """`history` is (2, stations): the last two offsets that are known, the latest last."""
    rough = least_absolute(measured, tolerance)
    # The whole misclosure of a loop falls on one of its pairs, with the errors of the others.
    typical = measured.by_station(measured.error) / np.maximum(measured.by_station(), 1)
    loop_error = np.sqrt(measured.error**2 + typical[measured.a] ** 2 + typical[measured.b] ** 2)
    allowed = np.maximum(FAULT_SIGMAS * loop_error, tolerance)
    pairs = measured.only(np.abs(measured.misfit(rough)) <= allowed)
    count, sets = pairs.by_station(), pairs.linked_sets()
    slack, decided = np.maximum(2 * typical, tolerance / 2), np.zeros(pairs.stations, bool)
    for number in np.flatnonzero(np.bincount(sets) > 1):
        own = sets == number
        zero, decided[own] = _true_time(rough[own], slack[own], tolerance, history[:, own])
        rough[own] -= zero
    right = np.abs(rough) <= slack
    anchored = np.bincount(sets, right)[sets] > 0
    offset, error = against_right_clocks(pairs, ~right & anchored)
    error = np.hypot(error, _common_scatter(offset, error, count > 0, tolerance))
    faulty = np.abs(offset) > np.maximum(FAULT_SIGMAS * error, tolerance)
    # To agree with a right clock is evidence in itself, so a tie of pairs is enough for that.
    outvoted = 2 * count < measured.by_station() + faulty
    turned = _turned(faulty, pairs, offset, xy)
    reason = np.select(
        [measured.by_station() == 0, outvoted, turned, ~(decided & anchored)],
        [NO_PAIRS, CONTRADICTED, NOISE_TURNED, NO_MAJORITY],
    )
    relative = np.where((reason == NO_MAJORITY) & faulty, offset, 0)
    return Offsets(offset, error, faulty, count.astype(np.int64), reason, relative)


def _true_time(
    offsets: Floats, slack: Floats, tolerance: float, history: Floats
) -> tuple[float, bool]:
    """Which of a linked set's offsets is true time, and whether that beats every other choice.

    A clock votes for the choice by which it is right, and again for that by which it goes on as it
    did, still or drifting. So two clocks that agree outvote any that disagree with each other, and
    a clock that was already wrong helps to say which of the others has jumped.
    """
    apart = np.maximum(2 * slack, tolerance)
    wrong = np.flatnonzero(np.abs(offsets) > apart)[:MOST_CANDIDATES]
    choices = np.concatenate([[0], offsets[wrong]])
    then = offsets - choices[:, None]
    courses = history[1], 2 * history[1] - history[0]
    goes_on = np.minimum(*(np.abs(then - course) for course in courses)) <= apart
    is_right = np.abs(then) <= apart
    votes = (is_right.sum(axis=1) + goes_on.sum(axis=1)) * is_right.any(axis=1)
    best = int(votes.argmax())
    rivals = np.abs(choices - choices[best]) > 2 * np.median(apart)
    witnesses = (is_right | goes_on)[best].sum()
    return choices[best], bool(witnesses > 1 and votes[best] > votes[rivals].max(initial=0))


def _common_scatter(offsets: Floats, errors: Floats, measured: Flags, tolerance: float) -> float:
    """By how much the right clocks scatter beyond their errors: that is the noise's doing."""
    right = measured & (np.abs(offsets) <= 2 * np.maximum(tolerance, errors))
    if right.sum() < 3:
        return 0.0
    scatter = 1.4826 * np.median(np.abs(offsets[right]))
    return float(np.sqrt(max(scatter**2 - 2 * np.median(errors[right]) ** 2, 0)))


def _turned(faulty: Flags, pairs: Pairs, offsets: Floats, xy: Floats) -> Flags:
    """The faults that may be a turn of the noise, as they or a partner's fit a plane wave."""
    # A turn moves most stations, and among so many pairs some will seem rigid by chance.
    partners_faulty = pairs.by_station(1.0 * (faulty[pairs.a] & faulty[pairs.b]))
    rigid_share = np.where(partners_faulty > 1, *RIGID_SHARES)
    open_to_doubt = faulty & (
        pairs.by_station(1.0 * pairs.rigid) < rigid_share * pairs.by_station()
    )
    turned = np.zeros(pairs.stations, bool)
    for station in np.flatnonzero(open_to_doubt).tolist():
        turned[station] = _fits_a_plane(station, pairs, offsets, xy)
    return np.asarray(
        open_to_doubt & (pairs.by_station(1.0 * (turned[pairs.a] | turned[pairs.b])) > 0)
    )


def _fits_a_plane(station: int, pairs: Pairs, offsets: Floats, xy: Floats) -> bool:
    """Whether a plane wave that has turned could give this offset.

    It delays each station in proportion to its position. The test is a plane through the offsets of
    the station and its partners, which always fits where they are only three.
    """
    own = (pairs.a == station) | (pairs.b == station)
    near = np.union1d(pairs.a[own], pairs.b[own])
    if len(near) < 4:
        around = np.isin(pairs.a, near) | np.isin(pairs.b, near)
        near = np.union1d(pairs.a[around], pairs.b[around])
    if np.isnan(xy[near]).any():
        return True
    plane = np.column_stack([np.ones(len(near)), xy[near] - xy[station]])
    fitted = plane @ np.linalg.lstsq(plane, offsets[near])[0]
    departures = offsets[near] - offsets[near].mean()
    return bool(
        ((offsets[near] - fitted) ** 2).sum() < (1 - PLANE_SHARE) ** 2 * (departures**2).sum()
    )
