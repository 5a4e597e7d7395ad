"""Fit a source's place and its waves' velocity to the lags of its arrivals.

Positions are x and y in m. The errors allow for uneven ground, which the fit takes as uniform.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

# A fit may move this many apertures from the array, and change the slowness by this in its log.
FURTHEST, MOST_CHANGE = 10.0, 0.3
# The wavelengths, in apertures, of the swells of velocity that stand for uneven ground.
SWELL_LENGTHS = (0.5, 1.0, 2.0, 4.0)
SWELL_DIRECTIONS = 12


@dataclass(frozen=True)
class Located:
    """`share` is that of the pairs which could show the source and do, beyond chance."""

    xy: np.ndarray
    error_xy: np.ndarray
    velocity_m_s: float
    error_m_s: float
    share: float


@dataclass(frozen=True)
class Layout:
    """Stations (n, 2), and the numbers (pairs,) of those at each pair's two ends."""

    stations: np.ndarray
    a: np.ndarray
    b: np.ndarray

    @classmethod
    def of(cls, a: np.ndarray, b: np.ndarray) -> "Layout":
        """From the places (pairs, 2) of the ends."""
        stations, ends = np.unique(np.concatenate([a, b]), axis=0, return_inverse=True)
        return cls(stations, *ends.reshape(2, -1))

    def __getitem__(self, chosen: np.ndarray | slice) -> "Layout":
        return Layout(self.stations, self.a[chosen], self.b[chosen])

    @cached_property
    def distances_m(self) -> np.ndarray:
        return np.linalg.norm(self.stations[self.a] - self.stations[self.b], axis=1)

    @cached_property
    def aperture_m(self) -> float:
        return float(np.ptp(self.stations, axis=0).max())

    def offsets_m(self, nodes: np.ndarray) -> np.ndarray:
        """|B - N| - |A - N| for nodes N (n, 2), as (pairs, n) in the nodes' precision."""
        used, ends = np.unique([self.a, self.b], return_inverse=True)
        stations = self.stations[used].astype(nodes.dtype)
        east, north = (stations[:, axis, None] - nodes[:, axis] for axis in (0, 1))
        ranges = np.sqrt(east**2 + north**2)
        a, b = ends.reshape(2, -1)
        return ranges[b] - ranges[a]


def fit_place(
    layout: Layout, lags_s: np.ndarray, xy: np.ndarray, slowness_s_m: float, scatter_s: float
) -> tuple[np.ndarray, float]:
    """The place and slowness near these that best give the lags (pairs,).

    A lag counts less and less once it is over `scatter_s` off.
    """
    centre, aperture_m = layout.stations.mean(axis=0), layout.aperture_m

    def misfits_s(values: np.ndarray) -> np.ndarray:
        offsets_m = layout.offsets_m(centre + values[None, :2] * aperture_m)[:, 0]
        return offsets_m * slowness_s_m * np.exp(values[2]) - lags_s

    limits = np.array([FURTHEST, FURTHEST, MOST_CHANGE])
    start = np.clip([*((xy - centre) / aperture_m), 0.0], -limits, limits)
    fit = least_squares(
        misfits_s, start, bounds=(-limits, limits), loss="soft_l1", f_scale=scatter_s, ftol=1e-5
    )
    return centre + fit.x[:2] * aperture_m, slowness_s_m * float(np.exp(fit.x[2]))


def with_errors(
    layout: Layout, lags_s: np.ndarray, xy: np.ndarray, slowness_s_m: float, share: float
) -> Located:
    """A fitted source, with standard errors from the misfit of its lags (pairs,).

    The misfit has a part that differs from pair to pair, and a part that belongs to the stations
    and comes from the ground. Most of the ground's effect is not in the misfit at all, since the
    fit takes it up by moving the source. So the misfit is scaled by how far smooth swells of
    velocity would move the source, for the misfit that they would leave.
    """
    rays_m = layout.stations - xy
    ranges_m = np.maximum(np.linalg.norm(rays_m, axis=1), 1e-6 * layout.aperture_m)
    # Each travel time's derivatives by the place, in apertures, and by the log of the slowness.
    by_place = -rays_m / ranges_m[:, None] * layout.aperture_m
    at_stations = slowness_s_m * np.column_stack([by_place, ranges_m])
    jacobian = at_stations[layout.b] - at_stations[layout.a]
    misfits_s = lags_s - jacobian[:, 2]
    total_s2 = np.sum(misfits_s**2) / max(len(misfits_s) - 3, 1)
    limits = np.array([FURTHEST, FURTHEST, MOST_CHANGE])
    inverse = np.linalg.inv(jacobian.T @ jacobian + np.diag(total_s2 / limits**2 + 1e-12))

    swells = _swell_delays(xy, rays_m, layout.aperture_m)
    swells = swells[layout.b] - swells[layout.a]
    moves = inverse @ jacobian.T @ swells
    left = np.mean(np.abs(swells - jacobian @ moves) ** 2)
    ground_s2 = max(total_s2 - _variance_between_pairs(layout, misfits_s), 0)
    from_ground = ground_s2 / left * np.mean(np.abs(moves) ** 2, axis=1)
    # A station's own delay moves all its pairs alike, so stations count, not pairs.
    pairs_per_station = max(1, len(lags_s) / len(np.union1d(layout.a, layout.b)))
    errors = np.sqrt(total_s2 * pairs_per_station * np.diag(inverse) + from_ground)
    # The pairs that do not show the source are left out of the fit, and may be further off.
    errors = np.minimum(errors / share, limits)
    velocity = 1 / slowness_s_m
    return Located(xy, errors[:2] * layout.aperture_m, velocity, velocity * errors[2], share)


def _swell_delays(xy: np.ndarray, rays_m: np.ndarray, aperture_m: float) -> np.ndarray:
    """The integrals of exp(i k . x) along straight rays from `xy`, (rays, swells)."""
    angles = np.pi * np.arange(SWELL_DIRECTIONS) / SWELL_DIRECTIONS
    directions = np.array([np.cos(angles), np.sin(angles)])
    cycles_per_m = np.hstack([directions / (length * aperture_m) for length in SWELL_LENGTHS])
    middles = np.exp(2j * np.pi * (xy + rays_m / 2) @ cycles_per_m)
    return np.linalg.norm(rays_m, axis=1)[:, None] * np.sinc(rays_m @ cycles_per_m) * middles


def _variance_between_pairs(layout: Layout, misfits_s: np.ndarray) -> float:
    """What no delays at the stations explain. It is zero where they explain anything."""
    used, ends = np.unique([layout.a, layout.b], return_inverse=True)
    if len(misfits_s) < 2 * len(used):
        return 0.0
    a, b = np.eye(len(used))[ends.reshape(2, -1)]
    delays_s, _, rank, _ = np.linalg.lstsq(b - a, misfits_s)
    return float(np.sum((misfits_s - (b - a) @ delays_s) ** 2) / (len(misfits_s) - rank))
