"""Positions to and from the four columns that tables give them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from groundhum.correlation.pairs import is_named
from groundhum.geometry import MapPlane


def place_columns(positions: ArrayLike, plane: MapPlane) -> dict[str, NDArray[np.float64]]:
    """Latitude and longitude (NaN for a local array), and x and y on the maps' plane."""
    positions = np.asarray(positions, float).reshape(-1, 2)
    longitude, latitude = (positions if plane.geographic else np.full_like(positions, np.nan)).T
    x, y = plane.to_xy(positions).T
    return {"latitude": latitude, "longitude": longitude, "x_m": x, "y_m": y}


def positions_in(table: Mapping[str, Any], geographic: bool) -> NDArray[np.float64]:
    """The positions, (rows, 2), of a table with those columns."""
    names = ("longitude", "latitude") if geographic else ("x_m", "y_m")
    return np.column_stack([np.asarray(table[name], float) for name in names])


def positions_given(sites: Sequence[Mapping[str, Any]], geographic: bool) -> NDArray[np.float64]:
    """The positions, (sites, 2), of sites as the config gives them."""
    keys = ("longitude", "latitude") if geographic else ("x", "y")
    return np.array([[site[key] for key in keys] for site in sites], float).reshape(-1, 2)


def plane_of(stations: Mapping[str, Any]) -> MapPlane:
    """The maps' plane, from the table `stations`: centred on those that gave data."""
    geographic = bool(np.isfinite(np.asarray(stations["latitude"], float)).any())
    positions = positions_in(stations, geographic)
    placed = np.isfinite(positions).all(axis=1)
    used = placed & (np.asarray(stations["used_s"]) != 0)
    return MapPlane.around(positions[used if used.any() else placed], geographic)


def masters_in(stations: Mapping[str, Any], named: Sequence[str]) -> NDArray[np.intp]:
    """The rows of the table `stations` that are masters. With none, that of the central station."""
    xy = positions_in(stations, False)
    used = np.flatnonzero((np.asarray(stations["used_s"]) != 0) & np.isfinite(xy).all(axis=1))
    masters = used[is_named(list(stations["long_name"]), named)[used]]
    if len(masters) or not len(used):
        return masters
    return used[[np.linalg.norm(xy[used] - xy[used].mean(axis=0), axis=1).argmin()]]
