"""The array's mean curves, to and from the table `dispersion_mean`."""

from pathlib import Path
from typing import Any

import numpy as np

from groundhum.imaging.mean_curve import MeanCurve
from groundhum.store.tables import read_columns


def curve_columns(curve: MeanCurve) -> dict[str, Any]:
    return {
        "frequency_hz": curve.frequencies,
        "group_velocity_m_s": curve.group_m_s,
        "phase_velocity_m_s": curve.phase_m_s,
        "scatter_percent": 100 * curve.scatter,
        "cycle_is_sure": curve.sure,
        "picks": curve.picks,
    }


def read_curve(path: Path | str, component: str) -> MeanCurve:
    """It does not exist for a component that the table lacks."""
    table = read_columns(path, component=component)
    velocities = table["group_velocity_m_s"], table["phase_velocity_m_s"]
    scatter = np.asarray(table["scatter_percent"] / 100)
    return MeanCurve(
        table["frequency_hz"], *velocities, scatter, table["cycle_is_sure"], table["picks"]
    )
