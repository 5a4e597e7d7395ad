"""One map, as the columns of its two tables."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from groundhum.imaging.cell_reasons import (
    CELL_REASONS,
    MOST_ERROR,
    CellReason,
    beyond_paths,
    too_few_cells,
    with_faults,
)
from groundhum.imaging.straight_rays import RayMap

_LAYERS = ["velocity_m_s", "error_m_s", "attenuation_per_m", "attenuation_error_per_m", "coverage"]
_LAYERS += ["checkerboard_percent", "recovered_percent"]
_FACTS = ["misfit_before_percent", "misfit_percent", "freedom", "checkerboard_fit", "error_percent"]


@dataclass
class VelocityMap:
    """`layers` are columns of the table `tomography`, and `facts` of `tomography_summary`.

    `reasons` has each cell's CellReason. `rays` is the inversion behind a map of straight rays,
    before any cell is masked.
    """

    layers: dict[str, np.ndarray] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    reasons: np.ndarray = field(default_factory=lambda: np.empty(0, np.uint8))
    rays: RayMap | None = None

    @classmethod
    def refused(cls, reason: str, rays: RayMap | None = None) -> "VelocityMap":
        return cls({}, {"reason": reason}, rays=rays)

    @classmethod
    def judged(
        cls,
        layers: dict[str, np.ndarray],
        facts: dict[str, Any],
        reasons: np.ndarray,
        path_velocities_m_s: np.ndarray,
        rays: RayMap | None = None,
    ) -> "VelocityMap":
        """With the limits that all methods share, besides a method's own `reasons`."""
        velocity_m_s, error_m_s = layers["velocity_m_s"], layers["error_m_s"]
        impossible = beyond_paths(velocity_m_s, path_velocities_m_s)
        uncertain = ~(error_m_s <= MOST_ERROR * velocity_m_s)
        reasons = np.where(impossible, CellReason.BEYOND_PATHS, reasons)
        reasons = with_faults(reasons, {CellReason.UNCERTAIN: uncertain})
        layers = layers | {
            name: np.where(impossible, np.nan, layers[name])
            for name in ("velocity_m_s", "error_m_s")
        }
        fit = reasons == CellReason.FIT
        if too_few_cells(reasons):
            reasons = with_faults(reasons, {CellReason.FEW_CELLS: fit})
            commonest = CELL_REASONS[np.bincount(reasons[np.isfinite(velocity_m_s)]).argmax()]
            facts = facts | {"reason": f"no cell is selected, most often because {commonest}"}
        else:
            facts = facts | {"error_percent": 100 * np.median(error_m_s[fit] / velocity_m_s[fit])}
        return cls(layers, facts, reasons, rays)

    @property
    def selected(self) -> np.ndarray:
        return np.asarray(self.reasons == CellReason.FIT)

    def all_layers(self) -> dict[str, Any]:
        return dict.fromkeys(_LAYERS, np.nan) | self.layers

    def all_facts(self) -> dict[str, Any]:
        blank = {"paths": 0, "outliers": 0, "reason": "", "attenuation_reason": ""}
        cells = {"cells": self.selected.sum()}
        return dict.fromkeys(_FACTS, np.nan) | blank | cells | self.facts
