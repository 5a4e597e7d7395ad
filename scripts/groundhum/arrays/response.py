"""What an array can resolve, from its stations alone. Positions are (n, 2), in m."""

from dataclasses import dataclass

import numpy as np

HALF_POWER = 0.5
# Stations are in a line if they spread across it by less than this share of their spread along it.
LINE_WIDTH = 0.02
MOST_NODES = 1201
# By default, the response is worked out to this many times 2 pi over the spacing.
REACH = 1.6


def along_line(xy: np.ndarray) -> np.ndarray | None:
    """Each station's distance along their line, from its west or south end. None if not a line."""
    if len(xy) < 2:
        return None
    _, (along, across, *_), (axis, *_) = np.linalg.svd(xy - xy.mean(axis=0), full_matrices=False)
    if not across < LINE_WIDTH * along:
        return None
    distances_m = xy @ axis * np.sign(axis[np.abs(axis).argmax()])
    return distances_m - distances_m.min()


def nearest_neighbours(xy: np.ndarray) -> np.ndarray:
    """The distance from each place to the nearest other."""
    from scipy.spatial import KDTree

    places = np.unique(xy, axis=0)
    return KDTree(places).query(places, [2])[0][:, 0]


def beam_power(vectors: np.ndarray, xy: np.ndarray, kx: np.ndarray, ky: np.ndarray) -> np.ndarray:
    """The sum over vectors (stations, n) of |a* v|^2 / stations, as (ky, kx).

    a is the plane wave exp(+i k . x): with numpy's sign, one that comes from the direction of k.
    """
    east, north = (
        np.exp(-1j * np.outer(k, x)).astype(np.complex64)
        for k, x in ((kx, xy[:, 0]), (ky, xy[:, 1]))
    )
    power = np.zeros((len(ky), len(kx)), np.float32)
    for vector in vectors.T.astype(np.complex64):
        sums = (north * vector) @ east.T
        power += sums.real**2 + sums.imag**2
    return power / len(xy)


@dataclass(frozen=True)
class Response:
    """`power` (ky, kx) is the beam of a wave that reaches all stations at once. k is in rad/m.

    The main lobe falls to half power by `resolution`, in its widest direction. The first side lobe
    over half power starts at `aliasing`: a wave over half of that may be mistaken for another. With
    none, it is the end of the search. For a line, both are along it.
    """

    wavenumbers: np.ndarray
    power: np.ndarray
    resolution: float
    aliasing: float


def array_response(xy: np.ndarray, shortest_m: float | None = None) -> Response:
    """Of two or more places. Aliases are sought for waves down to `shortest_m`, if given."""
    xy, line = xy - xy.mean(axis=0), along_line(xy)
    lobe = 2 * np.pi / np.linalg.norm(xy, axis=1).max() / 2
    reach = (
        2 * np.pi * (2 / shortest_m if shortest_m else REACH / np.median(nearest_neighbours(xy)))
    )
    reach = min(reach, MOST_NODES * lobe / 8)
    nodes = int(np.clip(12 * reach / lobe, 151, MOST_NODES)) | 1
    wavenumbers = np.linspace(-reach, reach, nodes)
    ones = np.full((len(xy), 1), len(xy) ** -0.5)
    power = beam_power(ones, xy, wavenumbers, wavenumbers)
    if line is None:
        steps = np.arange(nodes) - nodes // 2
        ring = np.rint(np.hypot(steps, steps[:, None])).astype(int)
        highest = np.zeros(nodes)
        np.maximum.at(highest, ring, power)
        radii, highest = wavenumbers[nodes // 2 :], highest[: nodes // 2 + 1]
    else:
        radii = np.arange(0, reach, lobe / 12)
        highest = np.abs(np.exp(1j * np.outer(radii, line)).mean(axis=1)) ** 2
    falls = np.flatnonzero(highest < HALF_POWER)
    again = np.flatnonzero(highest >= HALF_POWER)
    again = again[again > falls[0]] if len(falls) else again[:0]
    aliasing = radii[again[0]] if len(again) else reach
    return Response(wavenumbers, power, main_lobe(xy), float(aliasing))


def main_lobe(xy: np.ndarray) -> float:
    """The half-power wavenumber along the direction in which the array is narrowest."""
    xy, line = xy - xy.mean(axis=0), along_line(xy)
    across = xy @ np.linalg.svd(xy, full_matrices=False)[2][1] if line is None else line
    wavenumbers = np.linspace(0, 4 / across.std(), 400)
    power = np.abs(np.exp(1j * np.outer(wavenumbers, across)).mean(axis=1)) ** 2
    return float(wavenumbers[(power < HALF_POWER).argmax() or -1])
