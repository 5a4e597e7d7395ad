"""What changed at the stations during the run: sensors first, then clocks."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from groundhum.checks import faults, silence
from groundhum.checks.clock_course import clock_course
from groundhum.checks.corrections import Corrections
from groundhum.checks.faults import Action, Fault, Kind
from groundhum.checks.phase_network import solve_turns
from groundhum.jobs.array_survey import ArraySurvey
from groundhum.monitoring import clock_offsets, clock_shifts
from groundhum.monitoring.clock_network import solve_offsets
from groundhum.timeline import true_runs

# A sensor of another response turns the phase by at least this (rad), beyond any delay.
LEAST_TURN = 0.3
# Such a sensor can pass for a clock that is wrong by up to this many periods.
SENSOR_CYCLES = 0.75


class DatedChecks:
    """The flags are (stations, spans). `offsets` has no value where a sensor is at fault."""

    def __init__(self, survey: ArraySurvey, settings: Mapping[str, Any]) -> None:
        self._shifts, self._on = survey.shifts, settings["on"]
        self._network = len(survey.stations), survey.rows.a, survey.rows.b
        periods = self._station_means(survey.shifts.period_s[:, :1])[:, 0]
        self._period_s = np.nan_to_num(periods, nan=survey.shifts.period_s.mean())
        self._check_sensors()
        tolerance = settings["tolerance"]
        shifts_s = np.where(self._usable_pairs(), self._shifts.shift_s, np.nan)
        errors_s, rigid = self._shifts.error_s, self._shifts.rigid
        self.offsets = solve_offsets(
            *self._network, shifts_s, errors_s, tolerance, rigid, survey.xy
        )
        self._swapped |= self._sensors_among_clocks()
        self._reversed &= ~self._swapped
        other = self._swapped | self._dead
        self.offsets.offset_s[other] = self.offsets.error_s[other] = np.nan
        self.offsets.faulty[other], self.offsets.reason[other] = False, clock_offsets.OTHER_SENSOR
        _, a, b = self._network
        changed = (self._swapped[a] | self._swapped[b]) & (self._shifts.reason == 0)
        self._shifts.reason[changed] = clock_shifts.SENSOR_CHANGED
        self._shifts.shift_s[changed] = self._shifts.error_s[changed] = np.nan

    def apply(self, corrections: Corrections) -> list[Fault]:
        """Add the corrections of the checks that are on, and return what those found."""
        found: list[Fault] = []
        if self._on["sensors"]:
            corrections.left_out |= self._dead | self._swapped
            found += self._runs(self._dead, Kind.DEAD, Action.LEFT_OUT)
            found += self._runs(self._swapped, Kind.SWAPPED, Action.LEFT_OUT)
        if self._on["polarity"]:
            corrections.reversed ^= self._reversed
            corrections.rewired |= self._reversed
            found += self._runs(self._reversed, Kind.POLARITY, Action.CORRECTED)
        if self._on["clock"]:
            found += self._correct_clocks(corrections)
        return found

    def _check_sensors(self) -> None:
        shifts, network = self._shifts, self._network
        measured = shifts.reason == 0
        self._has_data = self._station_means(shifts.reason != clock_shifts.NO_WINDOWS) > 0
        self._dead = silence.find_dead(*network, shifts.repeats, measured)
        unlike = shifts.unlike & ~measured
        exchanged = silence.find_exchanged(*network, shifts.repeats, unlike, shifts.intact)
        # Doubling a phase makes it blind to polarity.
        doubled, either = solve_turns(*network, 2 * shifts.phase_rad, 2 * shifts.phase_error_rad)
        turned = silence.lasting(np.abs(doubled) > 2 * LEAST_TURN)
        self._swapped = (turned | exchanged) & ~self._dead
        half_turns = np.where(measured, np.pi * shifts.reversed, np.nan)
        polarity, either_reversed = solve_turns(*network, half_turns, 0 * half_turns)
        self._reversed = np.abs(polarity) > np.pi / 2
        # One pair's word is not enough for one span.
        lone = self._station_sums(measured) < 2
        self._reversed &= (silence.lasting(self._reversed) | ~lone) & ~self._dead
        self._doubts = {
            Kind.SWAPPED: (either & turned, faults.EITHER_SWAPPED),
            Kind.POLARITY: (either_reversed, faults.EITHER_REVERSED),
        }

    def _usable_pairs(self) -> np.ndarray:
        _, a, b = self._network
        other = self._swapped | self._dead
        as_solved = self._shifts.reversed == self._reversed[a] ^ self._reversed[b]
        return np.asarray(as_solved & ~other[a] & ~other[b])

    def _sensors_among_clocks(self) -> np.ndarray:
        """Small offsets that are a new sensor's: they come with a reversal, or turn the phase."""
        _, a, b = self._network
        offsets, swapped = self.offsets, np.zeros_like(self._swapped)
        for station in np.flatnonzero(offsets.faulty.any(axis=1)):
            own, small_s = (a == station) | (b == station), SENSOR_CYCLES * self._period_s[station]
            phases = self._shifts.phase_rad[own] * np.where(b[own] == station, 1, -1)[:, None]
            weights = np.where(np.isnan(phases), 0, self._shifts.phase_error_rad[own] ** -2.0)
            off = np.abs(offsets.offset_s[station]) > 2 * offsets.error_s[station]
            for first, stop in true_runs(off):
                run = slice(first, stop)
                if not offsets.faulty[station, run].any():
                    continue
                if np.abs(offsets.offset_s[station, run]).max() > small_s:
                    continue
                total = weights[:, run].sum() + 1e-9
                turn = np.nansum((phases * weights)[:, run]) / total
                reverses = (
                    self._reversed[station, first] != self._reversed[station, max(first - 1, 0)]
                )
                swapped[station, run] = reverses or abs(turn) > max(LEAST_TURN, 4 * total**-0.5)
        return swapped

    def _correct_clocks(self, corrections: Corrections) -> Iterator[Fault]:
        offsets, coefficients = self.offsets, self._station_means(self._shifts.coefficient)
        for station in np.flatnonzero(offsets.faulty.any(axis=1)).tolist():
            offset_s, error_s = offsets.offset_s[station], offsets.error_s[station]
            faulty, period_s = offsets.faulty[station], self._period_s[station]
            course_s, unknown = clock_course(
                offset_s, error_s, faulty, coefficients[station], period_s
            )
            unknown &= offsets.reason[station] != clock_offsets.OTHER_SENSOR
            corrections.offset_s[station] += course_s
            corrections.left_out[station] |= unknown
            for first, stop in true_runs((course_s != 0) | unknown).tolist():
                if faulty[first:stop].any():
                    worst = first + np.nanargmax(np.abs(offset_s[first:stop]))
                    size = {"offset_s": offset_s[worst], "error_s": error_s[worst]}
                    yield Fault(station, Kind.CLOCK, first, stop, Action.CORRECTED, **size)
            for first, stop in true_runs(unknown & self._has_data[station]).tolist():
                yield Fault(station, Kind.CLOCK, first, stop, Action.LEFT_OUT)
        relative = silence.lasting(offsets.relative_s != 0)
        undecided = (offsets.reason == clock_offsets.NO_MAJORITY) & relative.any(axis=0)
        corrections.offset_s[undecided] = offsets.relative_s[undecided]
        corrections.left_out[undecided] &= (self._dead | self._swapped)[undecided]
        for station in np.flatnonzero(undecided.any(axis=1)).tolist():
            for first, stop in true_runs(undecided[station]).tolist():
                yield Fault(
                    station, Kind.CLOCK, first, stop, Action.CORRECTED, False, faults.NO_MAJORITY
                )

    def _runs(self, flags: np.ndarray, kind: Kind, action: Action) -> Iterator[Fault]:
        doubted, reason = self._doubts.get(kind, (np.zeros_like(flags), ""))
        for station in np.flatnonzero(flags.any(axis=1)).tolist():
            for first, stop in true_runs(flags[station]).tolist():
                own = reason if doubted[station, first:stop].all() else ""
                yield Fault(station, kind, first, stop, action, reason=own)

    def _station_sums(self, values: np.ndarray) -> np.ndarray:
        stations, a, b = self._network
        sums = np.zeros((stations, values.shape[1]))
        for end in a, b:
            np.add.at(sums, end, values)
        return sums

    def _station_means(self, values: np.ndarray) -> np.ndarray:
        """Of each station's pairs, (stations, spans), and NaN where none has a value."""
        counts = self._station_sums(np.isfinite(values))
        return self._station_sums(np.nan_to_num(values)) / np.where(counts > 0, counts, np.nan)
