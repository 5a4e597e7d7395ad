"""The array's mean curves, to and from the table `dispersion_mean`."""

from pathlib import Path
from typing import Any

import numpy as np

from groundhum.imaging.array_model import ArrayModel
from groundhum.imaging.mean_curve import MeanCurve
from groundhum.imaging.overtone import Overtone
from groundhum.imaging.uneven_noise import AZIMUTHS, UnevenNoise
from groundhum.store.tables import Coded, read_columns

_REASONS = ("", "too few pairs have a pick", "the cycle of the phase velocity is unsure")


def curve_columns(curve: MeanCurve, model: ArrayModel, has_phase: bool) -> dict[str, Any]:
    """`has_phase` says that phase velocity is measured on this component."""
    reason = np.select([np.isnan(curve.group_m_s), ~curve.sure & has_phase], [1, 2])
    return {
        "frequency_hz": curve.frequencies,
        "group_velocity_m_s": curve.group_m_s,
        "phase_velocity_m_s": curve.phase_m_s,
        "scatter_percent": 100 * curve.scatter,
        "cycle_is_sure": curve.sure,
        "picks": curve.picks,
        "reason": Coded(reason, _REASONS),
        **_overtone_columns(model.overtone, curve.frequencies),
        **_noise_columns(model.noise, curve),
    }


def _overtone_columns(overtone: Overtone | None, frequencies: np.ndarray) -> dict[str, Any]:
    velocity, height = np.full((2, len(frequencies)), np.nan)
    if overtone:
        seen = overtone.at("seen", frequencies) > 0.5
        velocity[seen] = overtone.at("fundamental_m_s", frequencies[seen])
        velocity *= overtone.at("time_ratio", frequencies)
        height[seen] = overtone.at("amplitude_ratio", frequencies[seen])
    return {"overtone_group_velocity_m_s": velocity, "overtone_amplitude_ratio": height}


def _noise_columns(noise: UnevenNoise | None, curve: MeanCurve) -> dict[str, Any]:
    """Each row has the values of the nearest frequency at which the noise was measured."""
    contrast, azimuth = np.full((2, len(curve.frequencies)), np.nan)
    if noise:
        known = np.isfinite(curve.group_m_s)
        apart = np.abs(np.log(curve.frequencies[known, None] / noise.frequencies))
        power = np.where(noise.sampled, noise.power, np.nan)[apart.argmin(axis=1)]
        contrast[known] = np.nanmax(power, axis=1) / np.nanmin(power, axis=1)
        azimuth[known] = AZIMUTHS[np.nanargmax(power, axis=1)]
    return {"noise_contrast": contrast, "noise_back_azimuth_deg": azimuth}


def read_curve(path: Path | str, component: str) -> MeanCurve:
    """It does not exist for a component that the table lacks."""
    table = read_columns(path, component=component)
    velocities = table["group_velocity_m_s"], table["phase_velocity_m_s"]
    scatter = np.asarray(table["scatter_percent"] / 100)
    return MeanCurve(
        table["frequency_hz"], *velocities, scatter, table["cycle_is_sure"], table["picks"]
    )
