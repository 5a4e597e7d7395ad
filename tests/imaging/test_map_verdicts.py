"""The errors of maps against the truth, and the cells that are not selected."""

from functools import cache

import numpy as np
import pytest
from scipy.io import netcdf_file
from scipy.special import hankel2

from groundhum.geometry import MapPlane
from groundhum.imaging.cell_reasons import CellReason
from groundhum.imaging.map_errors import bending_gains
from groundhum.imaging.map_grid import MapGrid
from groundhum.imaging.wavefronts import SurfaceFit
from groundhum.jobs.map_layers import VelocityMap
from groundhum.jobs.map_series import write_netcdf
from groundhum.jobs.selected_paths import Picked
from groundhum.jobs.velocity_maps import MapMaker
from noise_fields import as_xy, jittered_grid
from wave_equation import greens_functions

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SPEED, FREQUENCY, STEP_M = 1000.0, 0.6, 160.0
XY = np.round(as_xy(jittered_grid(6, 10_000, 3)) / STEP_M) * STEP_M
SETTINGS = {"cell": None, "checkerboard": None, "amplitudes_lost": ""}


def body(x, y):
    return 1 / (1 + (np.hypot(x - 400, y + 300) / 2400) ** 6)


GROUNDS = {
    "smooth": lambda x, y: SPEED * (1 + 0.08 * np.sin(x / 1700 + 1) * np.cos((y - x / 3) / 1400)),
    "basin": lambda x, y: SPEED * (1 - 0.3 * body(x, y)),
    "fast body": lambda x, y: SPEED * (1 + 0.3 * body(x, y)),
}


def picks_between(xy, a, b, velocity, error=0.002):
    distances = np.linalg.norm(xy[a] - xy[b], axis=1)
    velocity = velocity * np.ones(len(a))
    return Picked(a, b, a >= 0, distances, velocity, error * velocity, distances**-0.5)


def noisy_picks(xy, scatter=0.002, error=0.002, bias=0.0):
    """Between all stations, in uniform ground."""
    a, b = np.triu_indices(len(xy), 1)
    velocity = SPEED * (1 + bias + np.random.default_rng(0).normal(0, scatter, len(a)))
    return picks_between(xy, a, b, velocity, error)


def maps_of(picks, xy=XY):
    maker = MapMaker(xy, SETTINGS)
    straight = maker.straight_rays(picks)
    others = maker.wavefronts(picks, np.ones(len(xy), bool), FREQUENCY, straight)
    return {"straight_ray": straight} | others


@cache
def maps_over(name):
    """From the wave equation. The straight ray's time only settles the cycle."""
    waves = greens_functions(GROUNDS[name], XY, FREQUENCY, 5600, STEP_M)
    distances = np.linalg.norm(XY[:, None] - XY, axis=2)
    a, b = np.nonzero(np.triu(distances > 2 * SPEED / FREQUENCY))
    points = XY[a] + np.linspace(0, 1, 50)[:, None, None] * (XY[b] - XY[a])
    cycles = FREQUENCY * distances[a, b] * np.mean(1 / GROUNDS[name](*points.T), axis=1)
    cycles -= np.angle(waves[b, a] / hankel2(0, 2 * np.pi * cycles)) / (2 * np.pi)
    noise = np.random.default_rng(0).normal(0, 0.002, len(a))
    picks = picks_between(XY, a, b, FREQUENCY * distances[a, b] / cycles * (1 + noise))
    return maps_of(Picked(**vars(picks) | {"amplitude": np.abs(waves[b, a])}))


@pytest.mark.parametrize("method", ["straight_ray", "eikonal", "helmholtz"])
@pytest.mark.parametrize("ground", GROUNDS)
def test_errors_cover_the_truth_and_stay_useful(ground, method):
    found, grid = maps_over(ground)[method], MapGrid.over(XY)
    misses = np.abs(found.layers["velocity_m_s"] - GROUNDS[ground](*grid.nodes.T))[found.selected]
    errors = found.layers["error_m_s"][found.selected]
    assert found.selected.sum() > 0.9 * grid.inside(XY).sum()
    assert np.mean(misses < 3 * errors) > 0.95 and np.median(misses) > 0.2 * np.median(errors)


def test_the_time_saved_by_bending_is_that_of_a_circular_ray():
    grid, gradient = MapGrid.over(XY, 100), 0.04
    starts = np.array([[-4000.0, 0], [-3000, -3000], [0, -4000]])
    stops = np.array([[4000.0, 0], [3000, 2000], [0, 4000]])
    lengths = np.linalg.norm(stops - starts, axis=1)
    speeds = SPEED + gradient * np.linspace(starts[:, 1], stops[:, 1], 4001)
    straight = lengths * np.trapezoid(1 / speeds, axis=0) / 4000
    bent = np.arccosh(1 + (gradient * lengths) ** 2 / (2 * speeds[0] * speeds[-1])) / gradient
    found = bending_gains(grid, 1 / (SPEED + gradient * grid.nodes[:, 1]), (starts, stops))
    np.testing.assert_allclose(found, 1 - bent / straight, rtol=0.05, atol=1e-7)


def test_a_flat_map_does_not_average_away_a_bias_of_all_picks():
    for found in maps_of(noisy_picks(XY, scatter=0.0005, error=0.003, bias=0.004)).values():
        errors = found.layers["error_m_s"][found.selected] / SPEED
        assert errors.min() > 0.0025 and np.median(errors) < 0.005


def test_a_flat_map_allows_for_ground_that_its_noise_hides():
    """The picks claim no error, so none is shared."""
    found = maps_of(noisy_picks(XY, scatter=0.01, error=0.0))["straight_ray"]
    assert np.nanstd(found.layers["velocity_m_s"]) < 0.002 * SPEED
    assert 0.001 < np.nanmedian(found.layers["error_m_s"]) / SPEED < 0.005


def test_a_crooked_line_gives_no_map_and_a_strip_does():
    along = 300.0 * np.arange(40)
    crooked = np.column_stack([along, np.random.default_rng(0).uniform(-500, 500, 40)])
    assert "in a line" in MapMaker(crooked, SETTINGS).obstacle
    strip = np.column_stack([np.tile(along, 4), np.repeat(along[:4], 40)])
    assert not MapMaker(strip, SETTINGS).obstacle
    # Stations off the line are of no use without picks.
    maps = maps_of(noisy_picks(crooked), np.vstack([crooked, [[6000, 7000], [6000, -7000]]]))
    assert all("in a line" in found.facts["reason"] for found in maps.values())


def test_no_gradient_is_fitted_to_stations_that_are_locally_in_a_line():
    line = np.column_stack([100.0 * np.arange(-20, 21), np.zeros(41)])
    aside = np.array([0, 150])
    for stations, known in (line, False), (np.vstack([line - aside, line + aside]), True):
        gradient, _ = SurfaceFit(np.zeros((1, 2)), stations, 300).derivatives(stations[:, 1:])
        assert np.isfinite(gradient).all() == known


def test_two_masters_give_no_selected_cell():
    picks = noisy_picks(XY)
    picks = picks[np.isin(picks.origin, [0, 21]) | (picks.receiver == 21)]
    maker = MapMaker(XY, SETTINGS)
    assert "two masters" in maker.straight_rays(picks).facts["reason"]
    maps = maker.wavefronts(picks, np.isin(np.arange(len(XY)), [0, 21]), FREQUENCY)
    assert not any(found.selected.any() for found in maps.values())


def test_cells_that_only_one_far_station_reaches_are_not_selected():
    xy = np.vstack([XY, [[0, 12_000]]])
    maker = MapMaker(xy, SETTINGS)
    found, north = maker.straight_rays(noisy_picks(xy)), maker.grid.nodes[:, 1]
    beyond = (north > XY[:, 1].max() + 2 * maker.grid.cell_m) & maker.grid.inside(xy)
    assert found.selected.sum() > 50 and not found.selected[beyond].any()
    assert np.median(found.reasons[beyond]) == CellReason.ONE_STATION


def test_picks_that_are_noise_give_no_map():
    a, b = np.triu_indices(len(XY), 1)
    velocity = np.random.default_rng(0).uniform(1500, 4900, len(a))
    for found in maps_of(picks_between(XY, a, b, velocity)).values():
        assert "no map explains" in found.facts["reason"]


def test_impossible_and_uncertain_cells_are_left_out_of_the_file(tmp_path):
    layers = {
        "velocity_m_s": np.array([2000.0, 2500, 3500, 11_000, 2500, 2500]),
        "error_m_s": np.array([50.0, 50, 50, 50, np.nan, 900]),
    }
    found = VelocityMap.judged(layers, {}, np.zeros(6, np.uint8), np.array([2000.0, 3000]))
    assert found.reasons[3:].tolist() == [CellReason.BEYOND_PATHS, *2 * [CellReason.UNCERTAIN]]
    assert found.all_facts()["cells"] == 3
    keys = {"method": "eikonal", "kind": "phase", "component": "ZZ", "frequency_hz": 1.0}
    grid = MapGrid(np.arange(3.0), np.arange(2.0), 1.0)
    write_netcdf(tmp_path, keys, found, grid, MapPlane.around(grid.nodes, False))
    with netcdf_file(tmp_path / "eikonal_phase_ZZ_1Hz.nc", mmap=False) as file:
        stored = file.variables["velocity"][:]
    np.testing.assert_array_equal(stored, [[2000, 2500, 3500], 3 * [np.nan]])


def test_a_pair_is_weighted_to_its_better_side():
    ends = np.array([0, 1])
    sides = picks_between(XY, ends, ends[::-1], np.array([1000.0, 1100]))
    path = Picked(**vars(sides) | {"error_m_s": np.array([10.0, 30])}).by_pair()
    assert path.velocity_m_s == pytest.approx([1010])
