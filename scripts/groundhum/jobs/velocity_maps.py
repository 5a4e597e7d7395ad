"""From selected picks to the maps of each method, or the reason why there is none."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from groundhum.imaging.cell_reasons import FEWEST_CELLS, CellReason, too_few_cells, with_faults
from groundhum.imaging.map_errors import wavefront_errors
from groundhum.imaging.map_grid import MapGrid, nearly_a_line, spacing_of
from groundhum.imaging.ray_coverage import from_two_masters
from groundhum.imaging.straight_rays import CHECKER_SHARE, RayMap, invert_rays
from groundhum.imaging.wavefronts import (
    FEWEST_MASTERS,
    Averaged,
    SurfaceFit,
    Wavefronts,
    map_wavefronts,
    spreading_exponent,
)
from groundhum.jobs.map_layers import VelocityMap
from groundhum.jobs.selected_paths import Picked

FEWEST_STATIONS, FEWEST_PATHS, FEWEST_FOR_WAVEFRONTS = 6, 12, 25
# Paths that the best map misses by this share are not those of one wave.
MOST_MISFIT = 0.2
# The Helmholtz terms need stations at most this many wavelengths apart.
WIDEST_SPACING = 1.5
# True amplitudes fall with at least the root of distance.
LEAST_SPREADING = -0.3
MOST_MASTERS = 200
_WAVEFRONTS = ["eikonal", "helmholtz"]


class MapMaker:
    """For the stations at `xy`, (n, 2) in m, that picks are numbered by."""

    def __init__(self, xy: np.ndarray, settings: Mapping[str, Any]) -> None:
        self._xy, self._settings = xy, settings

    @cached_property
    def obstacle(self) -> str:
        """Why this array can give no map at all."""
        if (count := len(np.unique(self._xy, axis=0))) < FEWEST_STATIONS:
            return f"a map needs {FEWEST_STATIONS} stations with positions, and there are {count}"
        return "the stations are in a line, or nearly; try spac" if nearly_a_line(self._xy) else ""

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
        found = self._straight_rays(paths)
        found.facts["paths"] = len(paths)
        return found

    def _straight_rays(self, paths: Picked) -> VelocityMap:
        if len(paths) < FEWEST_PATHS:
            return VelocityMap.refused(
                f"{len(paths)} paths are selected, and it needs {FEWEST_PATHS}"
            )
        pairs, pattern = (paths.origin, paths.receiver), self._checkerboard
        stations = self._xy[np.unique(pairs)]
        if nearly_a_line(stations):
            return VelocityMap.refused("the stations with selected picks are nearly in a line")
        values = paths.distance_m, paths.velocity_m_s, paths.error_m_s
        found = invert_rays(self.grid, self._xy, pairs, *values, pattern)
        if found.misfit > MOST_MISFIT:
            return VelocityMap.refused(f"no map explains the paths to within {MOST_MISFIT:.0%}")
        inside = self.grid.inside(stations)
        reasons = np.where(inside, found.reasons, CellReason.OUTSIDE)
        good = reasons == CellReason.FIT
        if too_few_cells(np.where(inside, CellReason.FIT, CellReason.OUTSIDE)):
            return VelocityMap.refused("too few cells lie within the array; lower tomography.cell")
        if too_few_cells(reasons):
            return VelocityMap.refused("the rays do not cross, as in one master's gather", found)
        if from_two_masters(pairs):
            return VelocityMap.refused("the paths come from two masters, and it needs three", found)
        masked = {
            "velocity_m_s": found.velocity_m_s,
            "error_m_s": found.error_m_s,
            "recovered_percent": found.checker,
        }
        layers = {name: np.where(good, layer, np.nan) for name, layer in masked.items()}
        layers |= {"coverage": found.paths, "checkerboard_percent": 100 * CHECKER_SHARE * pattern}
        facts = {
            "outliers": found.outliers,
            "misfit_before_percent": 100 * found.misfit_before,
            "misfit_percent": 100 * found.misfit,
            "freedom": found.freedom,
            "checkerboard_fit": np.corrcoef(pattern[good], found.checker[good])[0, 1],
        }
        return VelocityMap.judged(layers, facts, reasons, paths.velocity_m_s, found)

    def wavefronts(
        self,
        picks: Picked,
        masters: np.ndarray,
        frequency: float,
        straight: VelocityMap | None = None,
    ) -> dict[str, VelocityMap]:
        """The eikonal and the Helmholtz map, from picks of phase velocity.

        Their errors need the `straight` rays' map, which is made here if it is not given.
        """
        if len(self._xy) < FEWEST_FOR_WAVEFRONTS:
            reason = f"it needs a dense array, of {FEWEST_FOR_WAVEFRONTS} stations or more"
            return dict.fromkeys(_WAVEFRONTS, VelocityMap.refused(reason))
        paths = picks.by_pair()
        velocities, amplitudes = _by_master(picks, paths, masters)
        if not np.isfinite(velocities).any():
            return dict.fromkeys(_WAVEFRONTS, VelocityMap.refused("no master has a pick"))
        straight = straight or self.straight_rays(picks)
        if straight.rays is None:
            return dict.fromkeys(_WAVEFRONTS, VelocityMap.refused(straight.facts["reason"]))
        found = map_wavefronts(
            self._surface, np.flatnonzero(masters), velocities, amplitudes, frequency
        )
        paths = paths[masters[paths.origin] | masters[paths.receiver]]
        eikonal = self._averaged(found.eikonal, paths, straight.rays)
        spacing = self._spacing_m * frequency / np.median(picks.velocity_m_s)
        if spacing > WIDEST_SPACING:
            reason = f"the stations are {spacing:.1f} wavelengths apart, over {WIDEST_SPACING}"
            return {"eikonal": eikonal, "helmholtz": VelocityMap.refused(reason)}
        helmholtz = self._averaged(found.helmholtz, paths, straight.rays)
        self._add_attenuation(helmholtz, found, picks)
        return {"eikonal": eikonal, "helmholtz": helmholtz}

    def _add_attenuation(self, result: VelocityMap, found: Wavefronts, picks: Picked) -> None:
        lost = self._settings["amplitudes_lost"]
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

    def _averaged(self, slowness: Averaged, paths: Picked, rays: RayMap) -> VelocityMap:
        inside = self.grid.inside(self._xy)
        surrounded = slowness.masters >= max(1, 0.2 * slowness.masters.max())
        velocity_m_s = np.where(surrounded & inside, 1 / slowness.mean, np.nan)
        if np.isfinite(velocity_m_s).sum() < FEWEST_CELLS:
            return VelocityMap.refused("too few neighbouring stations have a selected pick")
        scatter_m_s = velocity_m_s**2 * slowness.error
        error_m_s = wavefront_errors(velocity_m_s, scatter_m_s, rays.velocity_m_s, rays.error_m_s)
        faults = {
            CellReason.OUTSIDE: ~inside,
            CellReason.FEW_NEIGHBOURS: ~surrounded,
            CellReason.FEW_MASTERS: slowness.masters < FEWEST_MASTERS,
            # Masters that stand together are no better than one.
            CellReason.ONE_WAY: rays.reasons == CellReason.ONE_WAY,
        }
        reasons = with_faults(CellReason.FIT, faults)
        layers = {
            "velocity_m_s": velocity_m_s,
            "error_m_s": error_m_s,
            "coverage": slowness.masters,
        }
        return VelocityMap.judged(layers, {"paths": len(paths)}, reasons, paths.velocity_m_s)

    @cached_property
    def _checkerboard(self) -> np.ndarray:
        side_m = np.ptp(self._xy, axis=0).max()
        square_m = max(2 * self._spacing_m, 4 * self.grid.cell_m, side_m / 10)
        return self.grid.checkerboard(self._settings["checkerboard"] or square_m)

    @cached_property
    def _spacing_m(self) -> float:
        return spacing_of(self._xy)

    @cached_property
    def _surface(self) -> SurfaceFit:
        return SurfaceFit(self.grid.nodes, self._xy, self._spacing_m)


def _by_master(picks: Picked, paths: Picked, masters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Velocities and amplitudes as (stations, masters), with NaN where there is none."""
    column = np.cumsum(masters) - 1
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
    return velocities, amplitudes
