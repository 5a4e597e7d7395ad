"""The biases of picks that the config describes, as columns, and their correction."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from groundhum.geometry import paths_between
from groundhum.imaging.directional_bias import AZIMUTHS, DirectionalBias, lobes_by_azimuth
from groundhum.imaging.ftan import Picks
from groundhum.imaging.mean_curve import MeanCurve
from groundhum.imaging.path_biases import attenuated_frequency, topographic_excess
from groundhum.imaging.reasons import Reason, first_of
from groundhum.jobs.dispersion_picks import Measured
from groundhum.store.correlations import Rows
from groundhum.store.tables import Coded, read_columns

# A path that gets under this share of the usual noise, or a larger bias (%), is not corrected.
LEAST_SUPPORT, MOST_BIAS = 0.15, 10.0


def noise_by_azimuth(
    settings: Mapping[str, Any], tables: list[str], component: str
) -> np.ndarray | None:
    """(frequencies, AZIMUTHS), with a mean of one: from lobes, or as the beams measured it."""
    given, frequencies = settings["noise_directions"], np.array(settings["frequencies"])
    if given != "beams":
        lobes = [(lobe["back_azimuth"], lobe["width"], lobe["power"]) for lobe in given]
        power = lobes_by_azimuth(lobes, settings["uniform_noise"]) if lobes else None
        return None if power is None else np.tile(power, (len(frequencies), 1))
    if "T" in component:  # beams on verticals say nothing of Love waves
        return None
    table = read_columns(tables[0])
    known = np.isfinite(table["power"])
    measured = np.unique(table["frequency_hz"][known])
    power = np.full((len(frequencies), len(AZIMUTHS)), np.nan)
    for row, frequency in enumerate(frequencies if len(measured) else ()):
        nearest = measured[np.abs(np.log(measured / frequency)).argmin()]
        # The noise at a frequency far from any beam's is not known.
        if abs(np.log2(nearest / frequency)) <= 0.5:
            own = table["frequency_hz"] == nearest
            values = table["back_azimuth_deg"][own], table["power"][own]
            power[row] = np.interp(AZIMUTHS, *values, period=360)
    return power


def _names_applied(percents: Mapping[str, Any], shape: tuple[int, ...]) -> Coded:
    """Each pick's corrections, as text. One that is NaN was not made."""
    codes, texts = np.zeros(shape, np.uint8), [""]
    for name, percent in percents.items():
        codes[np.broadcast_to(np.isfinite(percent), shape)] += len(texts)
        texts += [f"{text}, {name}" if text else name for text in texts]
    return Coded(codes, texts)


class PickBiases:
    """For one component, whose mean curve this is."""

    def __init__(
        self, settings: Mapping[str, Any], curve: MeanCurve, power: np.ndarray | None
    ) -> None:
        self._settings, self._curve = settings, curve
        self._frequencies = frequencies = np.array(settings["frequencies"])
        velocities = curve.at("phase_m_s", frequencies), curve.at("group_m_s", frequencies)
        self._directions = [
            DirectionalBias(row, frequency, phase, group, settings["alpha"])
            if np.isfinite([*row, phase]).all()
            else None
            for row, frequency, phase, group in zip(
                () if power is None else power, frequencies, *velocities, strict=False
            )
        ]

    def apply(self, rows: Rows, measured: Measured) -> tuple[Picks, dict[str, Any]]:
        """The picks as corrected, and the columns."""
        picks, correct = measured.picks, self._settings["correct"]
        topography, scatter = self._topography(rows.distance_m[:, None])
        directions, support = self._direction(rows, measured)
        attenuation = self._attenuation(rows, picks) if measured.kind == "group" else np.nan
        applied = {"topography": topography}
        if measured.kind == "phase":
            applied["directions"] = directions
        elif not self._settings["instantaneous_frequency"]:
            applied["attenuation"] = attenuation
        applied = {name: percent for name, percent in applied.items() if name in correct}
        factor = np.ones(picks.reason.shape)
        for percent in applied.values():
            factor *= 1 + np.nan_to_num(percent) / 100
        reason, error = picks.reason, picks.error_m_s / factor
        if "directions" in applied:
            unsure = ~((support >= LEAST_SUPPORT) & (np.abs(directions) <= MOST_BIAS))
            doubt = first_of({Reason.NO_DIRECTIONS: np.isnan(support), Reason.OFF_AXIS: unsure})
            reason = np.where(reason == Reason.FIT, doubt, reason)
        if "topography" in applied:
            error = np.hypot(error, picks.velocity_m_s / factor * scatter / 100)
        columns = {
            "direction_bias_percent": directions,
            "topography_bias_percent": topography,
            "topography_scatter_percent": scatter,
            "attenuation_bias_percent": attenuation,
            "corrected": _names_applied(applied, picks.reason.shape),
        }
        velocity = picks.velocity_m_s / factor
        return replace(picks, velocity_m_s=velocity, error_m_s=error, reason=reason), columns

    def _topography(self, distances_m: np.ndarray) -> tuple[Any, Any]:
        if not (surface := self._settings["topography"]):
            return np.nan, np.nan
        distances_m = np.where(distances_m > 0, distances_m, np.nan)
        mean, variance = topographic_excess(
            distances_m, surface["rms_slope"], surface["correlation_length"]
        )
        return -100 * mean / (distances_m + mean), 100 * np.sqrt(variance) / (distances_m + mean)

    def _attenuation(self, rows: Rows, picks: Picks) -> Any:
        if not (quality := self._settings["q"]):
            return np.nan
        times_s, frequencies = rows.distance_m[:, None] / picks.velocity_m_s, self._frequencies
        shifted = attenuated_frequency(frequencies, times_s, quality, self._settings["alpha"])
        there, here = (self._curve.at("group_m_s", at) for at in (shifted, frequencies))
        return 100 * (there / here - 1)

    def _direction(self, rows: Rows, measured: Measured) -> np.ndarray:
        """The bias and the support, each (pairs, frequencies)."""
        values = np.full((2, len(rows), len(self._frequencies)), np.nan)
        if measured.kind != "phase" or not self._directions:
            return values
        places = rows.stations.positions
        towards_b = paths_between(places[rows.a], places[rows.b], rows.stations.geographic)
        turns = {"causal": [180], "acausal": [0], "folded": [180, 0]}[measured.side]
        for column, bias in enumerate(self._directions):
            if bias:
                sides = [bias.of(rows.distance_m, towards_b.azimuth_at_a + t) for t in turns]
                percent, support = np.swapaxes(sides, 0, 1)
                values[:, :, column] = np.average(percent, 0, support), support.mean(axis=0)
        return values
