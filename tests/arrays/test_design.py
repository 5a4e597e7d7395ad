"""The Fisher information against the likelihood's curvature, the search against all choices."""

from itertools import combinations

import numpy as np
import pytest
from scipy.special import j0

from groundhum.arrays.design import Information, best_sites
from groundhum.arrays.usable_band import usable_wavelengths
from noise_fields import as_xy

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

K, REACH_M = 2 * np.pi / 400, 200.0


def layout(seed, sites=12):
    random = np.random.default_rng(seed)
    return random.uniform(0, 1000, (7, 2)), random.uniform(-500, 1500, (sites, 2))


def test_the_information_is_the_curvature_of_the_expected_likelihood():
    stations, sites = layout(0, 2)
    distances = np.linalg.norm(stations[:, None] - stations, axis=2)
    ranges, side = np.linalg.norm(stations[:, None] - sites, axis=2), np.ptp(stations, axis=0).max()

    def matrix(slower, damping):
        k = K * np.exp(slower)
        waves = np.sqrt(REACH_M / np.maximum(ranges, 1 / K)) * np.exp(
            -(1j * k + damping / side) * ranges
        )
        return (
            j0(k * distances) * np.exp(-damping * distances / side)
            + np.eye(7)
            + waves @ waves.conj().T
        )

    def cost(*change):
        own = matrix(*change)
        return np.linalg.slogdet(own)[1] + np.trace(np.linalg.solve(own, matrix(0, 0))).real

    found, step = Information(stations, sites, [K], REACH_M).matrix([0, 1]), 1e-4
    # All four corners together are the slowness everywhere.
    for slower, damping in (1, 0), (0, 1), (1, 30):
        way = np.array([*[slower] * 4, damping])
        bend = (
            cost(step * slower, step * damping)
            + cost(-step * slower, -step * damping)
            - 2 * cost(0, 0)
        )
        assert way @ found @ way == pytest.approx(bend / step**2, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_the_optimum_of_brute_force(seed):
    information = Information(*layout(seed), [K, 2 * K], REACH_M)
    best = max(combinations(range(12), 3), key=lambda own: np.linalg.det(information.matrix(own)))
    assert best_sites(information, 3) == best_sites(information, 3, most_tried=0) == list(best)


def test_the_band_of_a_line():
    pairs, wavefield, beams = usable_wavelengths(as_xy(np.arange(101) * 10.0), 3)
    assert pairs.band(500, 100) == (1.5, 40, "the sampling rate")
    assert wavefield.band(500, 100) == (0.5, 25, "twice the widest spacing")
    assert beams.band(500, 100)[1] == pytest.approx(25, rel=0.02)
