"""The mean curves and the model of the array, from the clean sides of a sample of the stacks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from groundhum.geometry import MapPlane
from groundhum.imaging.array_model import ArrayModel, PairPaths
from groundhum.imaging.branch import geometric_series
from groundhum.imaging.filter_bank import Peaks
from groundhum.imaging.ftan import Picks, Side, find_candidates
from groundhum.imaging.mean_curve import Arrivals, MeanCurve, mean_group_curve, with_phase_branch
from groundhum.imaging.overtone import Overtone, find_overtone
from groundhum.imaging.phase import FEWEST_CYCLES, NEAR_FIELD, wrapped_phases
from groundhum.imaging.reasons import Reason
from groundhum.imaging.selection import (
    SideReading,
    group_departures,
    read_fundamental,
    read_phase,
    with_systematic_errors,
)
from groundhum.imaging.slowness_model import SlownessModel, fit_slowness
from groundhum.imaging.usual_errors import (
    excess_of_sides,
    fit_values,
    largest_error,
    usual_distortion,
)
from groundhum.interference.avoidance import sides_with_sources
from groundhum.jobs.dispersion_picks import ftan_settings
from groundhum.jobs.noise_directions import measure_noise
from groundhum.jobs.stack_sample import StackSample
from groundhum.store.sources import Sources

FREQUENCY_STEP = 0.05
# The models are fitted at every fifth of the curve's frequencies: about three to an octave.
_NODES = slice(2, None, 5)
# With fewer clean sides than this share of the pairs, all sides are used.
FEWEST_CLEAN = 0.1
# Each round finds the noise's directions better, without the picks that the last found spoilt.
GROUP_ROUNDS = 4
# Each round of the phase model settles the cycles of longer paths than the last.
PHASE_ROUNDS = 6


def survey_sample(
    sample: StackSample, sides: list[Side], sources: Sources | None, settings: Mapping[str, Any]
) -> tuple[MeanCurve, ArrayModel]:
    """Look for an overtone, then fit group times and the noise's directions, then the phases."""
    survey = _Survey(sample, sides, sources, settings)
    model = ArrayModel(survey.plane, survey.overtone())
    curve, kept = MeanCurve(*np.empty((6, 0))), 0
    for _ in range(GROUP_ROUNDS):
        readings = survey.read(model)
        model = replace(model, usual=usual_distortion([own.ridge for own in readings if own.ridge]))
        random = [reading.group for reading in readings]
        groups = survey.judge(random, "group", readings, curve, model)
        before, kept = kept, _count_fit(groups).sum()
        if curve.exists and _hardly_differ(before, kept):
            break
        left = survey.arrivals(readings, groups)
        refitted = mean_group_curve(left, survey.frequencies)
        if curve.exists and not refitted.exists:
            break  # The model that spoke against all picks must still do so.
        curve, arrivals = refitted, left
        if not curve.exists:
            return curve, model
        model = replace(model, group=survey.group_model(groups, curve))
        clean, alpha = survey.clean_sides, survey.ftan.alpha
        model = replace(
            model, noise=measure_noise(sample, survey.paths, clean, curve, model, alpha)
        )
    spans = sample.distances_m[:, None] * survey.frequencies
    cycles = spans / curve.at("group_m_s", survey.frequencies)
    excess = excess_of_sides(groups, cycles)
    largest = largest_error(groups, random, cycles, excess)
    usual = replace(model.usual, largest=largest, group_excess=excess)
    if sample.component not in NEAR_FIELD:
        return curve, replace(model, usual=usual)
    reference_m_s = _reference(settings["reference"], survey.frequencies)
    curve, kept = with_phase_branch(curve, arrivals, survey.ftan.velocity, reference_m_s), 0
    for _ in range(PHASE_ROUNDS):
        phases = survey.phases(readings, curve, model)
        before, kept = kept, _count_fit(phases).sum()
        if _hardly_differ(before, kept):
            break
        model = replace(model, phase=survey.phase_model(phases, readings, curve, model))
    usual = replace(usual, phase_excess=excess_of_sides(phases, cycles))
    # Continuity carries the pairs' cycles beyond where the mean branch alone was sure.
    sure = np.isfinite(curve.phase_m_s) & (curve.sure | (_count_fit(phases) > curve.picks / 2))
    return replace(curve, sure=sure), replace(model, usual=usual)


def _count_fit(sides: list[Picks]) -> np.ndarray:
    """By frequency."""
    return np.sum([picks.reason == Reason.FIT for picks in sides], axis=(0, 1))


def _hardly_differ(before: int, after: int) -> bool:
    return abs(after - before) <= 0.005 * after


def _reference(points: list[tuple[float, float]], frequencies: np.ndarray) -> np.ndarray:
    """The user's phase velocity at these frequencies, NaN away from its points."""
    if not points:
        return np.full(len(frequencies), np.nan)
    given = np.transpose(sorted(points))
    # A reference of one point stands for the frequencies around it.
    near = (frequencies > given[0, 0] / 1.1) & (frequencies < given[0, -1] * 1.1)
    return np.where(near, np.interp(frequencies, *given), np.nan)


class _Survey:
    """The sample, filtered once. Lists hold one item for each side."""

    def __init__(
        self,
        sample: StackSample,
        sides: list[Side],
        sources: Sources | None,
        settings: Mapping[str, Any],
    ) -> None:
        self._sample, self._sides = sample, sides
        self.frequencies = geometric_series(settings["band"], FREQUENCY_STEP)
        self.ftan = ftan_settings(
            settings, frequencies=self.frequencies, min_wavelengths=FEWEST_CYCLES
        )
        placed = sample.positions[np.isfinite(sample.positions).all(axis=1)]
        self.plane = MapPlane.around(placed, sample.geographic and len(placed) > 0)
        ends = sample.positions[sample.a], sample.positions[sample.b]
        self.paths = PairPaths.between(*ends, sample.distances_m, self.plane)
        self._clean = np.ones((len(sides), len(sample.stacks)), bool)
        if sources and len(sides) == 2:
            pairs = sample.pairs(sources.positions)
            free = ~sides_with_sources(pairs, sources.ratios(pairs))
            self._clean = free if free.any(axis=0).mean() >= FEWEST_CLEAN else self._clean
        self.clean_sides = dict(zip(sides, self._clean, strict=True))
        self._found = [
            find_candidates(
                sample.stacks, sample.sampling_rate, sample.distances_m, side, self.ftan
            )
            for side in sides
        ]

    def overtone(self) -> Overtone | None:
        each = [found.peaks.arrays() for found in self._found if found.peaks]
        if not each:
            return None
        peaks = Peaks(*(np.array(values)[self._clean] for values in zip(*each, strict=True)))
        distances_m = self._sample.distances_m[np.nonzero(self._clean)[1]]
        centres_hz = self._found[0].centres_hz
        return find_overtone(peaks, centres_hz, distances_m, self.ftan.alpha)

    def read(self, model: ArrayModel) -> list[SideReading]:
        neighbours = model.anomalies("group", self.paths)
        return [
            read_fundamental(side, found, self.ftan, model, neighbours)
            for side, found in zip(self._sides, self._found, strict=True)
        ]

    def judge(
        self,
        picked: list[Picks],
        kind: str,
        readings: list[SideReading],
        curve: MeanCurve,
        model: ArrayModel,
    ) -> list[Picks]:
        """The picks with their whole errors. None is fit on a side that has a source."""
        judged = []
        for picks, reading, clean in zip(picked, readings, self._clean, strict=True):
            whole = with_systematic_errors(
                picks, kind, reading, self.paths, curve, model, self.ftan
            )
            reason = np.where(clean[:, None], whole.reason, Reason.SOURCE_SIDE)
            judged.append(replace(whole, reason=reason))
        return judged

    def arrivals(self, readings: list[SideReading], groups: list[Picks]) -> Arrivals:
        parts, distances_m = [], self._sample.distances_m[:, None]
        for reading, picks in zip(readings, groups, strict=True):
            phases = wrapped_phases(reading.ridge, self.frequencies) if reading.ridge else picks.snr
            values = distances_m / picks.velocity_m_s, phases, picks.snr
            parts.append([distances_m, *np.where(picks.reason == Reason.FIT, values, np.nan)])
        return Arrivals(*map(np.concatenate, zip(*parts, strict=True)))

    def phases(
        self, readings: list[SideReading], curve: MeanCurve, model: ArrayModel
    ) -> list[Picks]:
        neighbours = {kind: model.anomalies(kind, self.paths) for kind in ("group", "phase")}
        terms = np.full(len(self._sample.stacks), NEAR_FIELD[self._sample.component])
        picked = [
            read_phase(own, self.paths, terms, curve, model, neighbours, self.ftan)
            for own in readings
        ]
        return self.judge(picked, "phase", readings, curve, model)

    def group_model(self, groups: list[Picks], curve: MeanCurve) -> SlownessModel | None:
        anomalies, errors, _ = self._better_sides(groups, curve.group_m_s)
        return fit_slowness(self.paths.ends_m, self.frequencies[_NODES], anomalies, errors)

    def phase_model(
        self, phases: list[Picks], readings: list[SideReading], curve: MeanCurve, model: ArrayModel
    ) -> SlownessModel | None:
        anomalies, errors, better = self._better_sides(phases, curve.phase_m_s)
        nodes, group = self.frequencies[_NODES], model.anomalies("group", self.paths)
        each = [group_departures(own, self.paths, curve, group, nodes) for own in readings]
        departures = np.choose(better, each)
        return fit_slowness(self.paths.ends_m, nodes, anomalies, errors, model.group, departures)

    @staticmethod
    def _better_sides(sides: list[Picks], mean_m_s: np.ndarray) -> tuple[np.ndarray, ...]:
        """The anomaly, error and number of each pair's better side: its two are not two paths."""
        velocity, errors = (values[..., _NODES] for values in fit_values(sides))
        better = np.nan_to_num(errors, nan=np.inf).argmin(axis=0)
        anomalies = np.log(mean_m_s[_NODES] / np.choose(better, velocity))
        return anomalies, np.choose(better, errors), better
