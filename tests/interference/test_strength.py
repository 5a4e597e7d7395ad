"""Velocity and strengths, from stacks of plain pulses whose heights are known."""

import numpy as np
import pytest
from scipy.special import j0

from groundhum.errors import GroundhumError
from groundhum.interference.envelopes import Envelopes
from groundhum.interference.geometry import Pairs
from groundhum.interference.history import arrival_shares, relative_strengths
from groundhum.interference.medium import Medium
from groundhum.interference.model import WaveModel
from groundhum.interference.strength import fit_model, usual_ratios, with_ratios
from groundhum.interference.velocity import measure_velocity
from noise_fields import as_xy

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE, BAND, RANGE, SPEED = 5.0, (0.5, 1.0), (100, 5000), 550.0
F = np.fft.rfftfreq(2048, 1 / RATE)
WHITE = np.clip((F - 0.05) / 0.1, 0, 1) * np.clip((2.3 - F) / 0.3, 0, 1)


def geometry(sources, stations=14, seed=0):
    xy = np.random.default_rng(seed).uniform(-6000, 6000, (stations, 2))
    a, b = np.triu_indices(stations, 1)
    return Pairs.between(xy[a], xy[b], as_xy(sources))


def to_lags(spectra):
    return np.roll(np.fft.irfft(WHITE * spectra), 300, axis=-1)[:, :601]


def stacks(pairs, ratios, sides=(1, 1), noise=0.02, seed=1):
    """Both `ratios` and `sides` may differ by pair."""
    heights = [np.broadcast_to(h, (len(pairs), np.shape(h)[-1])) for h in (sides, ratios)]
    pulses = np.exp(-2j * np.pi * F[:, None] * pairs.paths_m[:, None] / SPEED)
    spectra = np.vecdot(np.hstack(heights)[:, None], pulses)
    return to_lags(spectra) + np.random.default_rng(seed).normal(0, noise, (len(pairs), 601))


def velocity_of(observed, pairs):
    return measure_velocity(Envelopes.of(observed, RATE, BAND), pairs, RANGE)


def model_of(observed, pairs):
    return fit_model(observed, RATE, pairs, BAND, Medium.uniform(SPEED))


@pytest.mark.parametrize("ratios", [(0.5, 1.25), (8.0, 2.0)])
def test_velocity_and_strengths_come_back(ratios):
    pairs = geometry([2000 + 1000j, -4000j])
    observed = (1e-20 * stacks(pairs, ratios)).astype(np.float32)
    assert velocity_of(observed, pairs) == pytest.approx(SPEED, rel=0.005)
    model = model_of(observed, pairs)
    np.testing.assert_allclose(usual_ratios(model, pairs), ratios, rtol=0.08)
    assert abs(model.decay.spreading) < 0.15 and abs(model.direct_phase) < 0.05
    scaled = usual_ratios(with_ratios(model, pairs, np.array([3, np.nan])), pairs)
    np.testing.assert_allclose(scaled, [3, ratios[1]], rtol=0.08)


def test_spreading_attenuation_and_one_sided_noise_come_back():
    pairs = geometry([2000 + 1000j], stations=24)
    r, ra, rb = pairs.distance_m[:, None], pairs.range_a_m, pairs.range_b_m
    ratios = 120 * np.sqrt(r / (ra * rb)) * np.exp(-1e-4 * (ra + rb - r))
    # Waves that travel east are the stronger.
    sides = np.exp(0.5 * np.outer(np.sin(np.radians(pairs.azimuth_deg)), [1, -1]))
    model = model_of(stacks(pairs, ratios, sides, noise=0.005), pairs)
    assert model.decay.attenuation_per_m == pytest.approx(1e-4, rel=0.15)
    np.testing.assert_allclose(model.decay.pattern, [0, 0.5, 0, 0], atol=0.05)
    assert np.median(np.abs(model.heights(pairs)[:, 2:] / ratios - 1)) < 0.05


@pytest.mark.parametrize("sides", [(1, 1), (1, 0)])
def test_a_source_that_is_not_listed_does_not_set_the_velocity(sides):
    observed = stacks(geometry([2000 + 1000j]), [5.0], sides)
    assert velocity_of(observed, geometry([])) == pytest.approx(SPEED, rel=0.02)


def test_the_velocity_is_the_group_velocity():
    pairs, slowness = geometry([]), 1 / 700 + F / 4000
    observed = to_lags(j0(np.outer(pairs.distance_m, 2 * np.pi * F * slowness)))
    assert velocity_of(observed, pairs) == pytest.approx(1 / (1 / 700 + 2 * 0.75 / 4000), rel=0.015)


@pytest.mark.parametrize("stations", [3, 14])
@pytest.mark.parametrize("ratio", [0.0, 1.0])
def test_without_direct_waves_nothing_is_measured(stations, ratio):
    for seed in range(5):
        pairs = geometry([2000 + 1000j], stations, seed)
        observed = stacks(pairs, [ratio], (0, 0))
        assert np.isnan(velocity_of(observed, pairs))
        assert np.isnan(model_of(observed, pairs).strengths).all()


def test_a_source_in_line_with_every_pair_has_no_measurable_strength():
    pairs = Pairs.between([0, 0], as_xy(np.linspace(3000, 9000, 10)), as_xy([-2000]))
    observed = stacks(pairs, [2.0])
    assert velocity_of(observed, pairs) == pytest.approx(SPEED, rel=0.01)
    assert np.isnan(model_of(observed, pairs).strengths).all()


def test_a_band_over_the_nyquist_frequency_is_refused():
    with pytest.raises(GroundhumError, match="half the sampling rate"):
        Envelopes.of(np.ones((2, 601)), RATE, (1, 3))


def test_the_strength_of_each_day_is_against_that_days_direct_wave():
    pairs, ratios, levels = geometry([2000 + 1000j]), [1, 2, 0, 1, 1], [1, 1, 1, 0.5, 1]
    days = [
        level * stacks(pairs, [ratio], noise=0.1, seed=day)
        for day, (ratio, level) in enumerate(zip(ratios, levels, strict=True))
    ]
    days[4][:], windows = np.nan, np.array([24, 24, 24, 24, 0])
    model = WaveModel.ricker(BAND, SPEED, np.ones(1))
    shares = [
        arrival_shares(kept, windows, RATE, pairs[n : n + 1], model)
        for n, kept in enumerate(np.swapaxes(days, 0, 1))
    ]
    (found,), (error,), (counts,) = relative_strengths(np.array(shares))
    np.testing.assert_allclose(found, [1, 2, 0, 1, np.nan], atol=0.06)
    assert (np.abs(found - ratios)[:4] < 3 * error[:4]).all() and counts[4] == 0
