from dataclasses import replace

import numpy as np
import pytest
from scipy.special import j0

from groundhum.simulation import curves, wavefield
from groundhum.simulation.scenario import Scenario
from groundhum.simulation.wavefield import cross_spectra

PLAIN = Scenario(stations=9, scatterers=0, wind_farm_strength=0)
FREQUENCY = np.array([0.3, 0.5, 0.9, 1.4])
K = (2 * np.pi * FREQUENCY / curves.phase_velocity(FREQUENCY))[:, None, None]
XY = PLAIN.station_xy()
DISTANCE = np.linalg.norm(XY[:, None] - XY, axis=-1)


def relative(scenario, frequency=FREQUENCY, change=0.0, stormy=False):
    spectra = cross_spectra(scenario, frequency, change, stormy)
    return spectra / curves.diffuse_psd(frequency)[:, None, None]


def test_waves_from_all_sides_give_j0():
    np.testing.assert_allclose(relative(PLAIN), j0(K * DISTANCE), atol=1e-12)


def test_the_coda_equals_a_sum_over_scattered_plane_waves(monkeypatch):
    def all_sides(k, points, _):
        azimuth = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
        ahead = points @ [np.sin(azimuth), np.cos(azimuth)]
        return np.exp(1j * k[:, None, None] * ahead) / np.sqrt(len(azimuth))

    # The storm is summed wave by wave, so one from all sides must repeat the closed form.
    monkeypatch.setattr(wavefield, "_storm_waves", all_sides)
    monkeypatch.setattr(curves, "storm_psd", curves.diffuse_psd)
    scenario = replace(PLAIN, scatterers=40)
    closed_form = relative(scenario)
    assert np.abs(closed_form - relative(PLAIN)).max() > 0.05
    np.testing.assert_allclose(relative(scenario, stormy=True), 2 * closed_form, atol=1e-9)


def test_the_wind_farm_has_the_delay_spreading_and_strength_asked_for():
    scenario = replace(PLAIN, wind_farm_strength=0.8)
    farm = (relative(scenario) - relative(PLAIN))[-1]
    ranges = np.linalg.norm(XY - scenario.wind_farm_xy, axis=-1)
    # The far field: a station further from the source lags, and its power falls as 1 / r.
    wave = np.exp(-1j * K[-1, 0] * ranges) / np.sqrt(ranges)
    ratio = farm / np.outer(wave, wave.conj())
    np.testing.assert_allclose(ratio, np.abs(ratio).mean(), rtol=0.02)
    pairs = np.triu_indices(len(XY), 1)
    one_side_of_j0 = np.sqrt(2 / (np.pi * K[-1, 0] * DISTANCE[pairs])) / 2
    assert np.median(np.abs(farm[pairs]) / one_side_of_j0) == pytest.approx(0.8, rel=0.01)


def test_a_slower_medium_stretches_direct_wave_coda_and_wind_farm_alike():
    scenario = Scenario(stations=4)
    # Later in time is lower in frequency. The farm's own spectrum stays, hence the tolerance.
    slower = relative(scenario, FREQUENCY * 0.998, change=-0.2)
    np.testing.assert_allclose(slower, relative(scenario), atol=1e-3)
    assert np.abs(relative(scenario, FREQUENCY * 0.998) - slower).max() > 0.01


def test_a_beam_points_at_the_storm():
    scenario = replace(PLAIN, stations=36, aperture_m=4000, storm_back_azimuth_deg=300)
    storm = (relative(scenario, stormy=True) - relative(scenario))[1]
    azimuth = np.radians(np.arange(360))
    delay_m = -scenario.station_xy() @ [np.sin(azimuth), np.cos(azimuth)]
    steering = np.exp(-1j * K[1] * delay_m)
    power = np.einsum("ad,ab,bd->d", steering.conj(), storm, steering).real
    assert power.argmax() == pytest.approx(300, abs=3)
