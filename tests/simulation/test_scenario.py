import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import groundhum
from groundhum.errors import GroundhumError
from groundhum.geometry import paths_between
from groundhum.simulation.scenario import Scenario
from groundhum.times import DAY


@pytest.mark.parametrize("stations", [2, 5, 16, 120])
def test_sites_on_the_ellipsoid_keep_the_simulated_distances(stations):
    scenario = Scenario(stations=stations, latitude=-70.0, longitude=179.99)
    sites, xy = scenario.sites(), scenario.station_xy()
    positions = np.array(list(sites.values()))
    distances = paths_between(positions[:, None], positions, True).distance_m
    assert list(sites) == sorted(sites)
    assert np.abs(xy).max() < scenario.aperture_m / 2
    np.testing.assert_allclose(distances, np.linalg.norm(xy[:, None] - xy, axis=-1), atol=0.01)


def test_the_wind_farm_lies_where_it_was_put():
    (farm,) = Scenario(wind_farm_east_m=3000, wind_farm_north_m=-3000).truth()["sources"]
    path = paths_between((16.75, 48.4), (farm["longitude"], farm["latitude"]), True)
    assert (path.distance_m, path.azimuth_at_a) == pytest.approx((3000 * 2**0.5, 135))


def test_group_velocity_is_the_slope_of_the_dispersion_relation():
    truth = Scenario().truth()
    frequency = np.array(truth["frequency_hz"])
    slope = np.gradient(frequency, frequency / truth["phase_velocity_m_s"])
    np.testing.assert_allclose(truth["group_velocity_m_s"][1:-1], slope[1:-1], rtol=1e-3)


@pytest.mark.parametrize("days", [2, 3, 8, 30])
def test_the_truth_is_json_and_every_event_falls_within_the_days(days):
    scenario = Scenario(start=100 * DAY, days=days)
    truth = json.loads(json.dumps(scenario.truth(), allow_nan=False))
    assert scenario.start < truth["dvv"]["time"] < scenario.end
    assert len(truth["gaps"]) == 3
    for span in [truth["storm"], *truth["gaps"]]:
        assert scenario.start <= span["start"] < span["end"] <= scenario.end


def test_the_truth_holds_nothing_that_was_not_simulated():
    truth = Scenario(days=1, wind_farm_strength=0, storm_hours=0, gaps=False).truth()
    assert (truth["sources"], truth["storm"], truth["gaps"]) == ([], None, [])
    assert truth["dvv"]["percent"] == 0


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("start", 3600.0),
        ("days", 0),
        ("stations", 4.5),
        ("sampling_rate", 5),
        ("wind_farm_strength", float("nan")),
        ("velocity_change_day", 8),
        ("storm_start_hour", 192),
    ],
)
def test_an_impossible_setting_is_named(name, value):
    with pytest.raises(GroundhumError, match=f"simulation's {name} is"):
        Scenario(**{name: value})


def test_planning_needs_neither_scipy_nor_obspy():
    code = (
        "import sys, groundhum.simulation.scenario; assert not {'scipy', 'obspy'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(groundhum.__path__[0]).parent)
