"""From selected picks to the maps of each method, or the reason why there is none."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from groundhum.arrays.response import along_line
from groundhum.imaging.map_grid import MapGrid, spacing_of
from groundhum.imaging.straight_rays import CHECKER_SHARE, invert_rays
from groundhum.imaging.wavefronts import (
    Averaged,
    SurfaceFit,
    Wavefronts,
    map_wavefronts,
    spreading_exponent,
)
from groundhum.jobs.selected_paths import Picked

FEWEST_STATIONS, FEWEST_PATHS, FEWEST_FOR_WAVEFRONTS = 6, 12, 25
# The Helmholtz terms need stations at most this many wavelengths apart.
WIDEST_SPACING = 1.5
# True amplitudes fall with at least the root of distance.
LEAST_SPREADING = -0.3
MOST_MASTERS = 200
MASKED = "the data do not constrain this cell"
_LAYERS = ["velocity_m_s", "error_m_s", "attenuation_per_m", "attenuation_error_per_m", "coverage"]
_LAYERS += ["checkerboard_percent", "recovered_percent"]
_FACTS = ["misfit_before_percent", "misfit_percent", "freedom", "checkerboard_fit"]


@dataclass
class VelocityMap:
    """`layers` are columns of the table `tomography`, and `facts` of `tomography_summary`."""

    layers: dict[str, np.ndarray] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def refused(cls, reason: str) -> "VelocityMap":
        return cls({}, {"reason": reason})

    def all_layers(self) -> dict[str, Any]:
        return dict.fromkeys(_LAYERS, np.nan) | self.layers

    def all_facts(self) -> dict[str, Any]:
        cells = np.isfinite(self.layers.get("velocity_m_s", [])).sum()
        blank = {"paths": 0, "outliers": 0, "cells": cells, "reason": "", "attenuation_reason": ""}
        return dict.fromkeys(_FACTS, np.nan) | blank | self.facts


class MapMaker:
    """For the stations at `xy`, (n, 2) in m, that picks are numbered by."""

    def __init__(self, xy: np.ndarray, settings: Mapping[str, Any]) -> None:
        self._xy, self._settings = xy, settings

    @cached_property
    def obstacle(self) -> str:
        """Why this array can give no map at all."""
        if (count := len(np.unique(self._xy, axis=0))) < FEWEST_STATIONS:
            return f"a map needs {FEWEST_STATIONS} stations with positions, and there are {count}"
        return "" if along_line(self._xy) is None else "the stations are in a line; try spac"

    @cached_property
    def grid(self) -> MapGrid:
        return MapGrid.over(self._xy, self._settings["cell"])

    def masters(self, named: np.ndarray) -> np.ndarray:
        """A mask of up to MOST_MASTERS stations, among those named if any are."""
        rows = np.flatnonzero(named) if named.any() else np.arange(len(named))
        return np.isin(
            np.arange(len(named)), np.random.default_rng(0).permutation(rows)[:MOST_MASTERS]
        )

    def straight_rays(self, picks: Picked) -> VelocityMap:
        paths = picks.by_pair()
        if len(paths) < FEWEST_PATHS:
            return VelocityMap.refused(
                f"{len(paths)} paths are selected, and it needs {FEWEST_PATHS}"
            )
        side_m = np.ptp(self._xy, axis=0).max()
        square_m = max(2 * self._spacing_m, 4 * self.grid.cell_m, side_m / 10)
        pattern = self.grid.checkerboard(self._settings["checkerboard"] or square_m)
        ends = self._xy[paths.origin], self._xy[paths.receiver]
        values = paths.distance_m, paths.velocity_m_s, paths.error_m_s
        found = invert_rays(self.grid, ends, *values, pattern)
        inside = self.grid.inside(np.unique(np.concatenate(ends), axis=0))
        if (good := found.constrained & inside).sum() < max(3, 0.1 * inside.sum()):
            return VelocityMap.refused("the rays do not cross, as in one master's gather")
        masked = {
            "velocity_m_s": found.velocity_m_s,
            "error_m_s": found.error_m_s,
            "recovered_percent": found.checker,
        }
        layers = {name: np.where(good, layer, np.nan) for name, layer in masked.items()}
        layers |= {"coverage": found.paths, "checkerboard_percent": 100 * CHECKER_SHARE * pattern}
        facts = {
            "paths": len(paths),
            "outliers": found.outliers,
            "misfit_before_percent": 100 * found.misfit_before,
            "misfit_percent": 100 * found.misfit,
            "freedom": found.freedom,
            "checkerboard_fit": np.corrcoef(pattern[good], found.checker[good])[0, 1],
        }
        return VelocityMap(layers, facts)

    def wavefronts(
        self, picks: Picked, masters: np.ndarray, frequency: float
    ) -> dict[str, VelocityMap]:
        """The eikonal and the Helmholtz map, from picks of phase velocity."""
        if len(self._xy) < FEWEST_FOR_WAVEFRONTS:
            reason = f"it needs a dense array, of {FEWEST_FOR_WAVEFRONTS} stations or more"
            return dict.fromkeys(["eikonal", "helmholtz"], VelocityMap.refused(reason))
        paths, column = picks.by_pair(), np.cumsum(masters) - 1
        velocities, amplitudes = np.full((2, len(masters), masters.sum()), np.nan)
        for near, far in (paths.origin, paths.receiver), (paths.receiver, paths.origin):
            own = masters[near]
            velocities[far[own], column[near[own]]] = paths.velocity_m_s[own]
        # A wave that comes in to a master has crossed other ground first, and decays otherwise.
        for near, far, allowed in (
            (picks.receiver, picks.origin, picks.folded),
            (picks.origin, picks.receiver, True),
        ):
            own = masters[near] & allowed
            amplitudes[far[own], column[near[own]]] = picks.amplitude[own]
        if not np.isfinite(velocities).any():
            return dict.fromkeys(
                ["eikonal", "helmholtz"], VelocityMap.refused("no master has a pick")
            )
        found = map_wavefronts(
            self._surface, np.flatnonzero(masters), velocities, amplitudes, frequency
        )
        counted = {"paths": int(np.sum(masters[paths.origin] | masters[paths.receiver]))}
        eikonal = self._averaged(found.eikonal, counted)
        return {"eikonal": eikonal, "helmholtz": self._helmholtz(found, picks, frequency, counted)}

    def _helmholtz(
        self, found: Wavefronts, picks: Picked, frequency: float, facts: dict[str, Any]
    ) -> VelocityMap:
        if (
            spacing := self._spacing_m * frequency / np.median(picks.velocity_m_s)
        ) > WIDEST_SPACING:
            return VelocityMap.refused(
                f"the stations are {spacing:.1f} wavelengths apart, over {WIDEST_SPACING}"
            )
        result, lost = self._averaged(found.helmholtz, facts), self._settings["amplitudes_lost"]
        if (
            not lost
            and not spreading_exponent(picks.amplitude, picks.distance_m) <= LEAST_SPREADING
        ):
            lost = (
                "the amplitudes do not fall with distance, so the stacks seem to have been scaled"
            )
        result.facts["attenuation_reason"] = lost
        if result.layers and not lost:
            mask = 0 * result.layers["velocity_m_s"]
            result.layers["attenuation_per_m"] = found.attenuation.mean + mask
            result.layers["attenuation_error_per_m"] = found.attenuation.error + mask
        return result

    def _averaged(self, slowness: Averaged, facts: dict[str, Any]) -> VelocityMap:
        enough = slowness.masters >= max(1, 0.2 * slowness.masters.max())
        velocity = np.where(enough & self.grid.inside(self._xy), 1 / slowness.mean, np.nan)
        if np.isfinite(velocity).sum() < 3:
            return VelocityMap.refused("too few neighbouring stations have a selected pick")
        layers = {"velocity_m_s": velocity, "error_m_s": velocity**2 * slowness.error}
        return VelocityMap(layers | {"coverage": slowness.masters}, dict(facts))

    @cached_property
    def _spacing_m(self) -> float:
        return spacing_of(self._xy)

    @cached_property
    def _surface(self) -> SurfaceFit:
        return SurfaceFit(self.grid.nodes, self._xy, self._spacing_m)
