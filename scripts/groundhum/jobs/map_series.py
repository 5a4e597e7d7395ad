"""All maps of some frequencies, one after another, and their NetCDF files."""

from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from groundhum.geometry import MapPlane
from groundhum.imaging.map_grid import MapGrid
from groundhum.jobs.map_layers import VelocityMap
from groundhum.jobs.selected_paths import Key, Picked
from groundhum.jobs.velocity_maps import MapMaker
from groundhum.store.netcdf import write_map

_NETCDF = {
    "velocity_m_s": ("velocity", "m s-1"),
    "error_m_s": ("error", "m s-1"),
    "attenuation_per_m": ("attenuation", "m-1"),
    "attenuation_error_per_m": ("attenuation_error", "m-1"),
    "coverage": ("coverage", "1"),
    "checkerboard_percent": ("checkerboard", "percent"),
    "recovered_percent": ("recovered", "percent"),
}
_EVERYWHERE = ("coverage", "checkerboard_percent")


def all_maps(
    maker: MapMaker,
    picks: Mapping[Key, tuple[Picked, np.ndarray]],
    masters: np.ndarray,
    frequencies: list[float],
    settings: Mapping[str, Any],
) -> Iterator[tuple[dict[str, Any], VelocityMap]]:
    """Each with its keys. One that cannot be made comes with its reason."""
    components = sorted({key[0] for key in picks}, reverse=True) or ["ZZ"]
    for component, kind, frequency in product(components, settings["kinds"], frequencies):
        methods = [
            name for name in settings["methods"] if kind == "phase" or name == "straight_ray"
        ]
        maps = {}
        if maker.obstacle or (component, kind, frequency) not in picks:
            maps = dict.fromkeys(
                methods, VelocityMap.refused(maker.obstacle or "no pick is selected")
            )
        else:
            own, drawn = picks[component, kind, frequency]
            if methods:
                maps["straight_ray"] = maker.straight_rays(own[drawn])
            if set(methods) - {"straight_ray"}:
                maps |= maker.wavefronts(own, masters, frequency, maps["straight_ray"])
            for found in maps.values():
                found.facts.setdefault("paths", maps["straight_ray"].facts["paths"])
        for method in methods:
            keys = {
                "method": method,
                "kind": kind,
                "component": component,
                "frequency_hz": frequency,
            }
            yield keys, maps[method]


def write_netcdf(
    folder: Path, keys: Mapping[str, Any], found: VelocityMap, grid: MapGrid, plane: MapPlane
) -> None:
    """What is measured is given for the selected cells only."""
    name = "{method}_{kind}_{component}_{frequency_hz:.10g}Hz.nc".format(**keys)
    layers = {}
    for column, (short, units) in _NETCDF.items():
        if column in found.layers:
            shown = found.selected | (column in _EVERYWHERE)
            layers[short] = np.where(shown, found.layers[column], np.nan).reshape(grid.shape), units
    write_map(folder / name, (grid.x, grid.y), plane, layers, keys)
