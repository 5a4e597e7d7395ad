"""Maps from the phases and amplitudes of a finite-difference solution, at one frequency."""

from functools import cache

import numpy as np
import pytest
from scipy.special import hankel2

from groundhum.imaging.map_grid import MapGrid
from groundhum.imaging.straight_rays import ray_lengths
from groundhum.jobs.selected_paths import Picked
from groundhum.jobs.velocity_maps import MapMaker
from noise_fields import as_xy, jittered_grid
from wave_equation import checkerboard, greens_functions

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SPEED, SQUARE_M, STEP_M = 1000.0, 3000.0, 125.0
XY = np.round(as_xy(jittered_grid(13, 9000, 0)) / STEP_M) * STEP_M
SETTINGS = {"cell": None, "checkerboard": None, "amplitudes_lost": ""}


@cache
def picks_of(percent, attenuation=0.0, noise=0.002):
    """Both ways between all stations over two wavelengths apart, at 1 Hz."""
    waves = greens_functions(
        lambda x, y: SPEED * (1 + percent / 100 * checkerboard(x, y, SQUARE_M)),
        XY,
        1.0,
        5000,
        STEP_M,
        attenuation,
    )
    distances = np.linalg.norm(XY[:, None] - XY, axis=2)
    a, b = np.nonzero(distances > 2 * SPEED)
    kr, random = 2 * np.pi * distances[a, b] / SPEED, np.random.default_rng(0)
    velocity = SPEED * kr / (kr - np.angle(waves[b, a] / hankel2(0, kr)))
    velocity *= 1 + random.normal(0, noise, len(a))
    gains = np.exp(random.normal(0, 0.3, len(XY)))
    amplitude = (
        np.abs(waves[b, a]) * gains[a] * gains[b] * (1 + random.normal(0, 10 * noise, len(a)))
    )
    return Picked(a, b, a < 0, distances[a, b], velocity, noise * velocity, amplitude)


def maps_of(picks, xy=XY, **settings):
    maker = MapMaker(xy, SETTINGS | settings)
    masters = maker.masters(np.zeros(len(xy), bool))
    return maker.grid, {
        "straight_ray": maker.straight_rays(picks),
        **maker.wavefronts(picks, masters, 1.0),
    }


def test_the_solver_gives_a_hankel_function_in_even_ground():
    picks = picks_of(0, noise=0)
    assert np.abs(picks.velocity_m_s / SPEED - 1).max() < 0.002


def test_a_checkerboard_comes_back_by_each_method():
    grid, maps = maps_of(picks_of(5))
    true = SPEED * (1 + 0.05 * checkerboard(*grid.nodes.T, SQUARE_M))
    for method, found in maps.items():
        velocity = found.layers["velocity_m_s"]
        known = np.isfinite(velocity)
        assert known[np.abs(grid.nodes).max(axis=1) < 3200].all(), method
        assert not known[np.abs(grid.nodes).max(axis=1) > 4500].any(), method
        assert np.corrcoef(velocity[known], true[known])[0, 1] > 0.85, method
        assert 0.7 < np.polyfit(true[known], velocity[known], 1)[0] < 1.15, method
    assert maps["straight_ray"].facts["checkerboard_fit"] > 0.8


@pytest.mark.parametrize("percent", [0, 5])
def test_helmholtz_gives_a_uniform_attenuation_through_site_gains(percent):
    found = maps_of(picks_of(percent, 1e-4))[1]["helmholtz"]
    assert np.nanmedian(found.layers["attenuation_per_m"]) == pytest.approx(1e-4, rel=0.2)


def test_attenuation_is_refused_where_amplitudes_are_lost():
    picks = picks_of(0, 1e-4)
    scaled = Picked(**vars(picks) | {"amplitude": np.ones(len(picks))})
    for found in maps_of(picks, amplitudes_lost="whitened")[1], maps_of(scaled)[1]:
        assert "attenuation_per_m" not in found["helmholtz"].layers
        assert found["helmholtz"].facts["attenuation_reason"]


def test_even_ground_stays_even_with_outliers_and_the_errors_cover_it():
    picks = picks_of(0, noise=0.01)[::3]
    picks = Picked(
        **vars(picks)
        | {"velocity_m_s": picks.velocity_m_s * np.where(np.arange(len(picks)) % 40, 1, 1.3)}
    )
    found = MapMaker(XY, SETTINGS).straight_rays(picks)
    misses = np.abs(found.layers["velocity_m_s"] - SPEED)[found.selected]
    errors = found.layers["error_m_s"][found.selected]
    assert misses.max() < 0.005 * SPEED and np.all(misses < 3 * errors)
    assert np.median(errors) < 0.01 * SPEED
    assert found.facts["outliers"] == pytest.approx(len(picks) / 40, rel=0.2)
    assert found.facts["misfit_percent"] == pytest.approx(0.9, abs=0.15)


def test_eikonal_errors_match_the_scatter():
    """The picks state no error, so no part of one is taken as a bias that they share."""
    picks = picks_of(0, noise=0.01)
    picks = Picked(**vars(picks) | {"error_m_s": np.nan * picks.error_m_s})
    layers = maps_of(picks)[1]["eikonal"].layers
    assert 0.6 < np.nanstd((layers["velocity_m_s"] - SPEED) / layers["error_m_s"]) < 1.6


def test_a_gather_has_eikonal_values_that_are_not_selected_and_no_crossing_rays():
    picks = picks_of(5)
    maker, gather = MapMaker(XY, SETTINGS), picks[picks.origin == 0]
    assert "do not cross" in maker.straight_rays(gather).facts["reason"]
    found = maker.wavefronts(gather, np.arange(len(XY)) == 0, 1.0)["eikonal"]
    assert np.isfinite(found.layers["velocity_m_s"]).sum() > 200 and not found.selected.any()
    assert "fewer than three masters" in found.facts["reason"]


def test_arrays_that_can_give_no_map_say_why():
    assert "6 stations" in MapMaker(XY[:3], SETTINGS).obstacle
    assert "in a line" in MapMaker(XY * [1, 0], SETTINGS).obstacle


def test_rays_have_their_length_in_the_cells_that_they_cross():
    grid = MapGrid.over(np.array([[0.0, 0], [900, 900], [0, 900]]), 100)
    a, b = np.array([[10.0, 420], [20, 20]]), np.array([[890.0, 420], [880, 880]])
    rays = ray_lengths(grid, a, b, np.linalg.norm(b - a, axis=1)).toarray().reshape(2, *grid.shape)
    np.testing.assert_allclose(rays.sum(axis=(1, 2)), [880, 860 * np.sqrt(2)])
    assert grid.y[np.flatnonzero(rays[0].any(axis=1))] == pytest.approx(420, abs=50)
    assert np.trace(rays[1]) == pytest.approx(rays[1].sum())
