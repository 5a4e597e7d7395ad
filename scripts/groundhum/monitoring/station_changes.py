"""What has changed at each station since the reference: its sensor, its polarity or its clock.

Each explanation is tried only on the pairs that the ones before it have left, so that a dead or
reversed sensor is never called a clock.
"""

from collections.abc import Iterator

import numpy as np

from groundhum.checks.blame import blamed, extended, lasting, vouched_for
from groundhum.checks.pair_network import Flags, Floats, PairNetwork
from groundhum.checks.phase_network import solve_turns
from groundhum.monitoring.clock_network import FAULT_SIGMAS, solve_offsets
from groundhum.monitoring.clock_offsets import (
    CONTRADICTED,
    NO_MAJORITY,
    OTHER_SENSOR,
    RESHAPED,
    Indices,
)
from groundhum.monitoring.clock_shifts import NO_WINDOWS, Shifts
from groundhum.timeline import true_runs

# How alike successive spans are, in standard deviations. The best of all shifts gives unrelated
# traces up to the first. From the second on, a pair surely holds signal.
CHANCE_SIGMAS, SIGNAL_SIGMAS = 4.5, 7.5
# A sensor of another response turns the phase by at least this (rad), beyond any delay.
LEAST_TURN = 0.3
# Such a sensor can pass for a clock that is wrong by up to this many periods.
SENSOR_CYCLES = 0.75
# Under the first share of its usual coefficient, a pair's strongest arrivals have changed. A small
# offset must keep the second share of what the other pairs keep, or it is more than a shift.
ALIKE, SHAPE_KEPT = 0.8, 0.92


def find_changes(
    network: PairNetwork, shifts: Shifts, tolerance_s: float, xy: Floats
) -> "StationChanges":
    """The changes, from the pairs whose reference is one that all can share.

    A pair that began late has a reference of its own. That serves only if the station which was
    there before it is known to have been sound at the time. `shifts` loses the other pairs.
    """
    late = np.asarray(shifts.own_reference.any(axis=1, keepdims=True))
    if late.any() and not late.all():
        unchecked = Shifts.none(shifts.reason != NO_WINDOWS, shifts.period_s)
        early = StationChanges(network, unchecked.where(late, shifts), tolerance_s, xy)
        was_there = network.sums(~late) > 0
        wrong = early.offsets.faulty | early.reversed | early.dead | early.swapped
        wrong |= (early.offsets.reason == NO_MAJORITY) & was_there
        unfit = (network.touching(wrong) & shifts.own_reference).any(axis=1)
        for name, values in vars(shifts).items():
            values[unfit] = getattr(unchecked, name)[unfit]
    return StationChanges(network, shifts, tolerance_s, xy)


class StationChanges:
    """From `shifts` of (pairs, spans). All attributes but `period_s` are (stations, spans).

    `dead`, `swapped` and `reversed` are flags. `either_reversed` and `either_swapped` mark where
    the fault may as well be the partner's. `offsets` has no value where the sensor is at fault.
    """

    def __init__(self, network: PairNetwork, shifts: Shifts, tolerance_s: float, xy: Floats):
        self._network, self._shifts = network, shifts
        self._measured = shifts.reason == 0
        # A pair that holds signal and yet gives no shift speaks against any simple explanation.
        self._dissenting = ~self._measured & (shifts.repeats >= SIGNAL_SIGMAS)
        self._unlike = ~shifts.intact & (shifts.likeness < ALIKE)
        self._holding = np.where(shifts.intact, np.where(shifts.rigid, 1, 0.5), 0.0)
        periods_s = network.means(shifts.period_s[:, :1])[:, 0]
        self.period_s = np.nan_to_num(periods_s, nan=shifts.period_s.mean())

        self.dead = self._find_dead()
        self.swapped, self.either_swapped = self._find_turned_phases()
        self._solve(tolerance_s, xy)
        found = self._find_unexplained(tolerance_s) | self._find_sensors_among_clocks(tolerance_s)
        found |= self._find_nearly_reversed(tolerance_s)
        if (found := self._whole_epochs(found | self.swapped) & ~self.swapped).any():
            self.swapped |= found
            self._solve(tolerance_s, xy)
        self.offsets.withdraw(self._find_reshaped(), RESHAPED)

    def _find_dead(self) -> Flags:
        """Where pairs that hold signal at other times have only noise."""
        repeats = self._shifts.repeats
        best_spans = np.sort(np.nan_to_num(repeats), axis=1)[:, -2:]
        witnesses = (best_spans.min(axis=1, keepdims=True) >= SIGNAL_SIGMAS) & np.isfinite(repeats)
        silent = (repeats < CHANCE_SIGMAS) & ~self._measured
        return blamed(self._network, witnesses & silent, 1.0 * (witnesses & ~silent), 1)

    def _find_turned_phases(self) -> tuple[Flags, Flags]:
        shifts, network = self._shifts, self._network
        # Doubling a phase makes it blind to polarity.
        doubled, either = solve_turns(network, 2 * shifts.phase_rad, 2 * shifts.phase_error_rad)
        turned = (np.abs(doubled) > 2 * LEAST_TURN) & ~self.dead
        sure = vouched_for(network, turned, self._dissenting | self._unlike, self._holding)
        alone = either & (network.sums(shifts.rigid) > 0)
        return lasting(sure | (turned & alone)), either & turned

    def _solve(self, tolerance_s: float, xy: Floats) -> None:
        """Polarities and then clocks, from the pairs of sensors that are not known to be bad."""
        shifts, network, bad = self._shifts, self._network, self.dead | self.swapped
        usable, dissenting = (
            f & ~network.touching(bad) for f in (self._measured, self._dissenting)
        )
        half_turns = np.where(usable, np.pi * shifts.reversed, np.nan)
        turns, self.either_reversed = solve_turns(network, half_turns, 0 * half_turns)
        self.reversed = (np.abs(turns) > np.pi / 2) & ~bad
        self.reversed = extended(self.reversed & self._is_backed(usable, dissenting), self.reversed)
        usable &= shifts.reversed == self.reversed[network.a] ^ self.reversed[network.b]

        ends = network.stations, network.a, network.b
        shifts_s = np.where(usable, shifts.shift_s, np.nan)
        offsets = solve_offsets(*ends, shifts_s, shifts.error_s, tolerance_s, shifts.rigid, xy)
        outvoted = offsets.faulty & (offsets.pairs < network.sums(dissenting))
        offsets.withdraw(outvoted, CONTRADICTED)
        offsets.withdraw(bad, OTHER_SENSOR)
        self.offsets = offsets

    def _is_backed(self, usable: Flags, dissenting: Flags) -> Flags:
        """Whether most of a station's pairs are upside down and otherwise as they were."""
        backing = self._network.sums(usable & self._shifts.reversed & ~self._unlike)
        most = backing > self._network.sums(dissenting | (usable & self._unlike))
        # One pair's word is not enough for one span.
        return np.asarray(most & ((backing > 1) | lasting(most)))

    def _find_unexplained(self, tolerance_s: float) -> Flags:
        """Where pairs that were steady hold other signal, which no clock or reversal explains.

        Two stations' records have then changed names, a sensor has been moved or replaced, or a
        clock is too far out to be followed.
        """
        shifts, network, offsets = self._shifts, self._network, self.offsets
        misfit_s = shifts.shift_s - (offsets.offset_s[network.b] - offsets.offset_s[network.a])
        contradicting = np.abs(misfit_s) > np.maximum(FAULT_SIGMAS * shifts.error_s, tolerance_s)
        contradicting |= network.touching(offsets.reason == CONTRADICTED) & ~shifts.intact
        # Arrivals that are where they were, on both sides, have changed only in strength.
        in_place = shifts.rigid & (np.abs(shifts.shift_s) < tolerance_s)
        changed = (contradicting | self._unlike | (self._dissenting & ~shifts.intact)) & ~in_place
        witnesses = (shifts.intact.sum(axis=1, keepdims=True) >= 3) & ~network.touching(self.dead)
        witnesses &= shifts.repeats >= SIGNAL_SIGMAS
        holding = self._holding * (witnesses & ~changed)
        found = blamed(network, witnesses & changed, holding, 2)
        return lasting(vouched_for(network, found, witnesses & ~shifts.intact, holding))

    def _find_nearly_reversed(self, tolerance_s: float) -> Flags:
        """Where most pairs match upside down and a little shifted, and no clock was found to fit.

        That is a sensor whose corner lies in the band. It shows even while the noise changes.
        """
        shifts, sizes_s = self._shifts, np.abs(self._shifts.shift_s)
        slightly = (sizes_s > tolerance_s) & (sizes_s < SENSOR_CYCLES * shifts.period_s)
        pairs = self._network.sums(shifts.reversed & shifts.rigid & slightly)
        most = 2 * pairs >= self._network.sums(self._measured | self._dissenting)
        return lasting((pairs >= 3) & most & np.isnan(self.offsets.offset_s))

    def _find_sensors_among_clocks(self, tolerance_s: float) -> Flags:
        """Small offsets that are a new sensor's: they come with a reversal, or turn the phase.

        All the spans of an offset together show a turn that is too slight for any one.
        """
        shifts, network, offsets = self._shifts, self._network, self.offsets
        weights = np.where(np.isnan(shifts.phase_rad), 0, shifts.phase_error_rad**-2.0)
        weighted = np.nan_to_num(weights * shifts.phase_rad)
        turns, weights = network.sums(-weighted, weighted), network.sums(weights)
        swapped = np.zeros_like(self.swapped)
        for station, spans in self._small_faults():
            error = (weights[station, spans].sum() + 1e-9) ** -0.5
            turn = turns[station, spans].sum() * error**2
            swapped[station, spans] = abs(turn) > max(LEAST_TURN, FAULT_SIGMAS * error)
            measured = np.flatnonzero(np.isfinite(offsets.offset_s[station]))
            steps_s = np.abs(np.diff(offsets.offset_s[station, measured], prepend=0))
            reverses = np.diff(self.reversed[station, measured], prepend=False)
            together = measured[reverses & (steps_s > tolerance_s) & np.isin(measured, spans)]
            swapped[station, spans[spans >= together.min(initial=spans[-1] + 1)]] = True
        return swapped

    def _find_reshaped(self) -> Flags:
        """Small offsets that come with a change of shape, which the other pairs do not share."""
        network, likeness = self._network, self._shifts.likeness
        own, reshaped = network.means(likeness), np.zeros_like(self.swapped)
        for station, spans in self._small_faults():
            others = likeness[(network.a != station) & (network.b != station)][:, spans]
            kept = (
                np.quantile(others[np.isfinite(others)], 0.75) if np.isfinite(others).any() else 1
            )
            reshaped[station, spans] = np.median(own[station, spans]) < SHAPE_KEPT * min(kept, 1)
        return reshaped

    def _small_faults(self) -> Iterator[tuple[int, Indices]]:
        """Each station and run of measured spans whose offset is a fault, but a small one."""
        offsets = self.offsets
        for station in np.flatnonzero(offsets.faulty.any(axis=1)).tolist():
            sizes_s = np.abs(offsets.offset_s[station])
            measured = np.flatnonzero(np.isfinite(sizes_s))
            for first, stop in true_runs((sizes_s > 2 * offsets.error_s[station])[measured]):
                spans = measured[first:stop]
                small = sizes_s[spans].max() < SENSOR_CYCLES * self.period_s[station]
                if small and offsets.faulty[station, spans].any():
                    yield station, spans

    def _whole_epochs(self, swapped: Flags) -> Flags:
        """A new sensor is not caught in every span. It lasts while the station is not as it was."""
        offset_s, error_s = self.offsets.offset_s, self.offsets.error_s
        as_it_was = (np.abs(offset_s) < 3 * error_s) & ~self.reversed
        far_out = np.abs(offset_s) > SENSOR_CYCLES * self.period_s[:, None]
        has_data = self._network.sums(np.isfinite(self._shifts.repeats)) > 0
        return extended(swapped, has_data & ~as_it_was & ~far_out & ~self.dead)
