"""Where added noise sources tell the most about the ground: a D-optimal design.

At one frequency the stations' spectra are Gaussian, with a cross-spectral matrix C made of the
diffuse field, each station's own noise, and one term for each source. The Fisher information of
one sample is then tr(C^-1 dC/dp C^-1 dC/dq). Positions are (n, 2), in m.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.special import j0, j1

# The unknowns: ln(slowness) at the corners of the array, between which it is bilinear, and the
# attenuation, per aperture.
UNKNOWNS = ("south-west", "south-east", "north-west", "north-east", "attenuation")
LOCAL_NOISE = 1.0
MOST_TRIED = 2000
_POINTS = (np.arange(16) + 0.5) / 16


class Information:
    """For sources at any of `sites`. A source is as loud as the diffuse field at `reach_m`."""

    def __init__(
        self, stations: np.ndarray, sites: np.ndarray, wavenumbers: Sequence[float], reach_m: float
    ) -> None:
        self.sites = len(sites)
        self._low, self._sides = stations.min(axis=0), np.ptp(stations, axis=0)
        k = np.array(wavenumbers)[:, None, None]
        distances_m, shares = self._paths(stations, stations)
        self._ambient = j0(k * distances_m) + LOCAL_NOISE * np.eye(len(stations))
        by_slowness = -j1(k * distances_m) * k * distances_m * shares[:, None]
        by_attenuation = -j0(k * distances_m) * distances_m / self._sides.max()
        self._ambient_slopes = np.concatenate([by_slowness, by_attenuation[None]])
        ranges_m, shares = self._paths(sites, stations)
        # A wave grows no further within a sixth of a wavelength.
        self._waves = np.sqrt(reach_m / np.maximum(ranges_m, 1 / k)) * np.exp(-1j * k * ranges_m)
        by_attenuation = -ranges_m / self._sides.max() + 0 * k
        factors = np.concatenate([-1j * k * ranges_m * shares[:, None], by_attenuation[None]])
        self._wave_slopes = factors * self._waves

    def matrix(self, chosen: Sequence[int]) -> np.ndarray:
        """The information of one sample at each frequency, (UNKNOWNS, UNKNOWNS)."""
        waves, slopes = self._waves[:, list(chosen)], self._wave_slopes[:, :, list(chosen)]
        change = slopes.mT @ waves.conj()
        change = self._ambient_slopes + change + change.conj().mT
        ratios = np.linalg.inv(self._ambient + waves.mT @ waves.conj()) @ change
        return (ratios.reshape(len(UNKNOWNS), -1) @ ratios.mT.reshape(len(UNKNOWNS), -1).T).real

    def worth(self, chosen: Sequence[int]) -> float:
        """The log-determinant. A trace of prior knowledge keeps it finite for a line."""
        return float(np.linalg.slogdet(self.matrix(chosen) + 1e-6 * np.eye(len(UNKNOWNS)))[1])

    def _paths(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Lengths (a, b), and each corner's share of them, (4, a, b)."""
        points = a[:, None, None] + _POINTS[:, None] * (b - a[:, None])[:, :, None]
        inside = np.clip((points - self._low) / np.maximum(self._sides, 1e-9), 0, 1)
        east, north = np.moveaxis(inside, -1, 0)
        shares = [y * x for y in (1 - north, north) for x in (1 - east, east)]
        return np.linalg.norm(b - a[:, None], axis=2), np.mean(shares, axis=-1)


def best_sites(information: Information, count: int, most_tried: int = MOST_TRIED) -> list[int]:
    """Every choice is tried if they are few. Otherwise the best starts are improved by swaps."""
    sites = range(information.sites)
    worths: dict[tuple[int, ...], float] = {}

    def worth(chosen: Sequence[int]) -> float:
        key = tuple(sorted(chosen))
        return worths[key] if key in worths else worths.setdefault(key, information.worth(key))

    if math.comb(len(sites), count) <= most_tried:
        return list(max(combinations(sites, count), key=worth))
    designs = []
    for first in sorted(sites, key=lambda site: -worth([site]))[:4]:
        chosen = [first]
        while len(chosen) < count:
            chosen = max(([*chosen, site] for site in sites if site not in chosen), key=worth)
        while True:
            others = [site for site in sites if site not in chosen]
            swaps = ([*chosen[:n], site, *chosen[n + 1 :]] for n in range(count) for site in others)
            if worth(better := max(swaps, key=worth, default=chosen)) <= worth(chosen):
                break
            chosen = better
        designs.append(chosen)
    return sorted(max(designs, key=worth))
