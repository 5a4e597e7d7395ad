"""Distances, azimuths and map coordinates, for geographic and for local arrays.

A position is (longitude, latitude) in degrees when `geographic`, else (x east, y north) in m.
Arrays of positions have shape (..., 2).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Geod

_EARTH = Geod(ellps="WGS84")


@dataclass(frozen=True)
class Paths:
    """Paths from A to B. Azimuths are the direction of travel, in degrees clockwise from north."""

    distance_m: NDArray[np.float64]
    azimuth_at_a: NDArray[np.float64]
    azimuth_at_b: NDArray[np.float64]


def paths_between(a: ArrayLike, b: ArrayLike, geographic: bool) -> Paths:
    """The shortest paths between two sets of positions, which broadcast against each other."""
    a, b = np.broadcast_arrays(np.asarray(a, float), np.asarray(b, float))
    if not geographic:
        east, north = b[..., 0] - a[..., 0], b[..., 1] - a[..., 1]
        azimuth = np.degrees(np.arctan2(east, north)) % 360
        return Paths(np.hypot(east, north), azimuth, azimuth)
    forward, backward, distance = _EARTH.inv(a[..., 0], a[..., 1], b[..., 0], b[..., 1])
    return Paths(
        np.asarray(distance), np.asarray(forward) % 360, (np.asarray(backward) + 180) % 360
    )


@dataclass(frozen=True)
class MapPlane:
    """The plane of the maps: azimuthal equidistant about a centre, or a local array's own x, y."""

    geographic: bool
    centre: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def around(cls, positions: ArrayLike, geographic: bool) -> "MapPlane":
        """The plane centred on these positions, shape (n, 2)."""
        if not geographic:
            return cls(False)
        longitude, latitude = np.radians(np.asarray(positions, float)).T
        # A mean of unit vectors stays right across the date line and near the poles.
        equatorial = np.mean(np.cos(latitude) * np.exp(1j * longitude))
        centre = np.angle(equatorial), np.arctan2(np.mean(np.sin(latitude)), abs(equatorial))
        return cls(True, (float(np.degrees(centre[0])), float(np.degrees(centre[1]))))

    def to_xy(self, positions: ArrayLike) -> NDArray[np.float64]:
        """Positions as x east and y north, in m."""
        if not self.geographic:
            return np.asarray(positions, float)
        paths = paths_between(self.centre, positions, True)
        azimuth = np.radians(paths.azimuth_at_a)
        return np.stack([np.sin(azimuth), np.cos(azimuth)], -1) * paths.distance_m[..., None]

    def from_xy(self, xy: ArrayLike) -> NDArray[np.float64]:
        """The positions at x east and y north (m)."""
        xy = np.asarray(xy, float)
        if not self.geographic:
            return xy
        paths = paths_between((0, 0), xy, False)
        longitude, latitude = (np.full(xy.shape[:-1], value) for value in self.centre)
        found = _EARTH.fwd(longitude, latitude, paths.azimuth_at_a, paths.distance_m)
        return np.stack(found[:2], -1)
