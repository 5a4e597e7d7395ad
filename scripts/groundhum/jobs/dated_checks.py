"""The faults that began or ended during the run, and their corrections."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from groundhum.checks import faults
from groundhum.checks.blame import lasting
from groundhum.checks.clock_course import clock_course
from groundhum.checks.corrections import Corrections
from groundhum.checks.faults import Action, Fault, Kind
from groundhum.checks.pair_network import Flags, Floats, PairNetwork
from groundhum.geometry import MapPlane
from groundhum.jobs.array_survey import ArraySurvey
from groundhum.monitoring import clock_offsets, clock_shifts
from groundhum.monitoring.station_changes import StationChanges, find_changes
from groundhum.store.hdf5 import Stations
from groundhum.timeline import true_runs


def dated_checks(
    survey: ArraySurvey, settings: Mapping[str, Any], corrections: Corrections
) -> tuple[clock_offsets.Offsets, list[Fault]]:
    """Add the corrections of the checks that are on. Returns the clocks, and what was found."""
    network = PairNetwork(len(survey.stations), survey.rows.a, survey.rows.b)
    shifts, on, found = survey.shifts, settings["on"], list[Fault]()
    changes = find_changes(network, shifts, settings["tolerance"], _on_a_plane(survey.stations))
    no_shift = network.touching(changes.swapped) & (shifts.reason == 0)
    shifts.shift_s[no_shift] = shifts.error_s[no_shift] = np.nan
    shifts.reason[no_shift] = clock_shifts.SENSOR_CHANGED
    if on["clock"]:
        found += _correct_clocks(changes, network, shifts, corrections)
        found += _align_undecided(changes.offsets, corrections)
    if on["polarity"]:
        corrections.reversed ^= changes.reversed
        corrections.rewired |= changes.reversed
        doubt = changes.either_reversed, faults.EITHER_REVERSED
        # A component of two axes does not say which of them is reversed.
        action = Action.CORRECTED if corrections.axes else Action.LEFT_OUT
        found += _runs(changes.reversed, Kind.POLARITY, action, *doubt)
    if on["sensors"]:
        corrections.left_out |= changes.dead | changes.swapped
        found += _runs(changes.dead, Kind.DEAD, Action.LEFT_OUT, changes.dead, "")
        doubt = changes.either_swapped, faults.EITHER_SWAPPED
        found += _runs(changes.swapped, Kind.SWAPPED, Action.LEFT_OUT, *doubt)
    return changes.offsets, found


def _on_a_plane(stations: Stations) -> Floats:
    """East and north in m, or NaN where a position is unknown."""
    placed = np.isfinite(stations.positions).all(axis=1)
    if not placed.any():
        return stations.positions
    plane = MapPlane.around(stations.positions[placed], stations.geographic)
    return plane.to_xy(stations.positions)


def _correct_clocks(
    changes: StationChanges,
    network: PairNetwork,
    shifts: clock_shifts.Shifts,
    corrections: Corrections,
) -> Iterator[Fault]:
    offsets, coefficients = changes.offsets, network.means(shifts.coefficient)
    has_data = network.sums(shifts.reason != clock_shifts.NO_WINDOWS) > 0
    for station in np.flatnonzero(offsets.faulty.any(axis=1)).tolist():
        offset_s, error_s = offsets.offset_s[station], offsets.error_s[station]
        faulty, period_s = offsets.faulty[station], changes.period_s[station]
        course_s, unknown = clock_course(offset_s, error_s, faulty, coefficients[station], period_s)
        unknown &= offsets.reason[station] != clock_offsets.OTHER_SENSOR
        corrections.offset_s[station] += course_s
        corrections.left_out[station] |= unknown
        for first, stop in true_runs((course_s != 0) | unknown).tolist():
            if faulty[first:stop].any():
                worst = first + np.nanargmax(np.abs(offset_s[first:stop]))
                size = {"offset_s": offset_s[worst], "error_s": error_s[worst]}
                yield Fault(station, Kind.CLOCK, first, stop, Action.CORRECTED, **size)
        for first, stop in true_runs(unknown & has_data[station]).tolist():
            yield Fault(station, Kind.CLOCK, first, stop, Action.LEFT_OUT)


def _align_undecided(offsets: clock_offsets.Offsets, corrections: Corrections) -> Iterator[Fault]:
    """Clocks that disagree can be brought into line without knowing which is wrong."""
    disagreeing = lasting(np.asarray((offsets.relative_s != 0).any(axis=0, keepdims=True)))
    undecided = (offsets.reason == clock_offsets.NO_MAJORITY) & disagreeing
    corrections.offset_s[undecided] = offsets.relative_s[undecided]
    corrections.left_out[undecided] = False
    for station in np.flatnonzero(undecided.any(axis=1)):
        # A span that was not measured, between two that disagree, follows the one before it.
        for first, stop in true_runs(offsets.reason[station] == clock_offsets.NO_PAIRS):
            if first > 0 and undecided[station, first - 1] and undecided[station, stop:][:1].all():
                corrections.offset_s[station, first:stop] = offsets.relative_s[station, first - 1]
                undecided[station, first:stop] = True
    return _runs(undecided, Kind.CLOCK, Action.CORRECTED, undecided, faults.NO_MAJORITY)


def _runs(flags: Flags, kind: Kind, action: Action, doubted: Flags, reason: str) -> Iterator[Fault]:
    """A fault for each run of flags (stations, spans), with the reason if all of it is doubted."""
    for station in np.flatnonzero(flags.any(axis=1)).tolist():
        for first, stop in true_runs(flags[station]).tolist():
            own = reason if doubted[station, first:stop].all() else ""
            yield Fault(station, kind, first, stop, action, reason=own)
