"""Stations into groups, and pairs of groups into tiles."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_EARTH_RADIUS_M = 6_371_000.0
# A sphere's distances differ from the ellipsoid's by less than this factor.
_SPHERE_MARGIN = 1.01


@dataclass(frozen=True)
class Tile:
    """The pairs between two groups, or one group's stations with themselves (`second` is "")."""

    first: str
    second: str
    pairs: int

    @property
    def groups(self) -> list[str]:
        return sorted({self.first, self.second} - {""})


def points_of(positions: Sequence[Sequence[float]], geographic: bool) -> NDArray[np.float64]:
    """Points in space (m), whose straight distances stand in for those along the ground."""
    points = np.array(positions, float).reshape(-1, 2)
    if not geographic:
        return points
    longitude, latitude = np.radians(points).T
    ring = np.cos(latitude)
    unit = ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)
    return _EARTH_RADIUS_M * np.column_stack(unit)


def spacing_and_aperture(points: NDArray[np.float64]) -> tuple[float, float]:
    """The median distance to the nearest other station and the longest distance, in m."""
    if len(points) < 2:
        return 1e9, 0.0
    nearest, furthest = [], 0.0
    for first in range(0, len(points), 256):
        distances = _distances(points[first : first + 256], points)
        furthest = max(furthest, distances.max())
        nearest += np.where(distances > 0, distances, 1e9).min(axis=1).tolist()
    return float(np.median(nearest)), float(furthest)


def extend_groups(
    groups: Mapping[str, Sequence[str]], points: Mapping[str, NDArray[np.float64]], size: int
) -> dict[str, list[str]]:
    """The groups, and new ones for the stations that are in none. No group ever changes."""
    extended = {name: list(members) for name, members in groups.items()}
    newcomers = sorted(set(points).difference(*groups.values()))
    for members in _neighbourhoods(newcomers, points, math.ceil(len(newcomers) / size)):
        extended[f"g{len(extended):03}"] = sorted(members)
    return extended


def cross_tiles(
    groups: Mapping[str, Sequence[str]],
    points: Mapping[str, NDArray[np.float64]],
    masters: Collection[str],
    max_distance: float | None,
) -> dict[str, Tile]:
    """The tiles that may hold a wanted pair, each with an estimate of how many."""
    places = {name: np.array([points[site] for site in sites]) for name, sites in groups.items()}
    leads = {
        name: np.array([not masters or site in masters for site in sites])
        for name, sites in groups.items()
    }
    tiles = {}
    for position, first in enumerate(groups):
        for second in list(groups)[position:]:
            wanted = leads[first][:, None] | leads[second]
            if max_distance is not None:
                wanted &= _distances(places[first], places[second]) <= _SPHERE_MARGIN * max_distance
            # The diagonal counts, as a site may turn out to hold several sensors.
            if wanted.any():
                pairs = np.triu(wanted, 1).sum() if first == second else wanted.sum()
                tiles[f"{first}-{second}"] = Tile(first, second, int(pairs))
    return tiles


def _neighbourhoods(
    sites: list[str], points: Mapping[str, NDArray[np.float64]], count: int
) -> list[list[str]]:
    """Compact groups of equal size, so that a limit on distance leaves few tiles."""
    if count <= 1:
        return [sites][:count]
    places = np.array([points[site] for site in sites])
    along = places[:, np.ptp(places, axis=0).argmax()]
    ordered = [sites[index] for index in np.argsort(along, kind="stable")]
    half = count // 2
    cut = len(sites) * half // count
    return [
        *_neighbourhoods(ordered[:cut], points, half),
        *_neighbourhoods(ordered[cut:], points, count - half),
    ]


def _distances(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.sqrt(sum((a[:, None, axis] - b[:, axis]) ** 2 for axis in range(a.shape[1])))
