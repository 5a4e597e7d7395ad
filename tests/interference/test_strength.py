import numpy as np
import pytest
from scipy.special import j0

from groundhum.errors import GroundhumError
from groundhum.interference.strength import measure_amplitude_ratios, measure_velocity

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE, BAND, RANGE, SPEED = 5.0, (0.5, 1.0), (100, 5000), 550.0
F = np.fft.rfftfreq(2048, 1 / RATE)
WHITE = np.clip((F - 0.05) / 0.1, 0, 1) * np.clip((2.3 - F) / 0.3, 0, 1)


def geometry(sources, stations=14, seed=0):
    places = np.random.default_rng(seed).uniform(-6000, 6000, (stations, 2)) @ [1, 1j]
    a, b = np.triu_indices(stations, 1)
    ranges = np.abs(places[:, None] - np.array(sources))
    return np.abs(places[a] - places[b]), ranges[b] - ranges[a]


def to_lags(spectra):
    return np.roll(np.fft.irfft(WHITE * spectra), 300, axis=-1)[:, :601]


def stacks(distances, offsets, ratios, sides=(1, 1), noise=0.02):
    paths = np.column_stack([distances, -distances, offsets])
    spectra = np.exp(-2j * np.pi * F[:, None] * paths[:, None] / SPEED) @ [*sides, *ratios]
    return to_lags(spectra) + np.random.default_rng(1).normal(0, noise, (len(paths), 601))


@pytest.mark.parametrize("ratios", [(0.5, 1.25), (8.0, 2.0)])
@pytest.mark.parametrize("sides", [(1, 1), (1, 0), (0.3, 1)])
def test_velocity_and_strengths_come_back(ratios, sides):
    distances, offsets = geometry([2000 + 1000j, -4000j])
    observed = (1e-20 * stacks(distances, offsets, ratios, sides)).astype(np.float32)
    observed[3], observed[4] = np.nan, 0
    velocity = measure_velocity(observed, distances, offsets, RATE, BAND, RANGE)
    assert velocity == pytest.approx(SPEED, rel=0.005)
    measured = measure_amplitude_ratios(observed, distances, offsets, RATE, BAND, velocity)
    np.testing.assert_allclose(measured, ratios, rtol=0.05)


def test_a_source_that_is_not_listed_does_not_set_the_velocity():
    distances, offsets = geometry([2000 + 1000j])
    observed = stacks(distances, offsets, [5.0])
    velocity = measure_velocity(observed, distances, offsets[:, :0], RATE, BAND, RANGE)
    assert velocity == pytest.approx(SPEED, rel=0.02)


def test_the_velocity_is_the_group_velocity():
    distances, offsets = geometry([])
    slowness = 1 / 700 + F / 4000
    observed = to_lags(j0(np.outer(distances, 2 * np.pi * F * slowness)))
    velocity = measure_velocity(observed, distances, offsets, RATE, BAND, RANGE)
    assert velocity == pytest.approx(1 / (1 / 700 + 2 * 0.75 / 4000), rel=0.015)


@pytest.mark.parametrize("stations", [3, 14])
@pytest.mark.parametrize("ratio", [0.0, 1.0])
def test_without_direct_waves_nothing_is_measured(stations, ratio):
    for seed in range(5):
        distances, offsets = geometry([2000 + 1000j], stations, seed)
        sample = stacks(distances, offsets, [ratio], (0, 0)), distances, offsets, RATE, BAND
        assert np.isnan(measure_velocity(*sample, RANGE))
        assert np.isnan(measure_amplitude_ratios(*sample, SPEED)).all()


def test_a_source_in_line_with_every_pair_has_no_measurable_strength():
    distances = np.linspace(3000, 9000, 10)
    offsets = distances[:, None]
    sample = stacks(distances, offsets, [2.0]), distances, offsets, RATE, BAND
    assert measure_velocity(*sample, RANGE) == pytest.approx(SPEED, rel=0.01)
    assert np.isnan(measure_amplitude_ratios(*sample, SPEED)).all()


def test_empty_and_bad_input():
    empty = np.full((2, 601), np.nan), np.ones(2), np.ones((2, 1)), RATE
    assert np.isnan(measure_velocity(*empty, BAND, RANGE))
    assert np.isnan(measure_amplitude_ratios(*empty, BAND, SPEED)).all()
    with pytest.raises(GroundhumError, match="half the sampling rate"):
        measure_velocity(*empty, (1, 3), RANGE)
