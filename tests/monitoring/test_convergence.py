import numpy as np
import pytest

from groundhum.monitoring import convergence
from groundhum.monitoring.stretching import error_scale_percent, measure_stretch

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE, BAND, CODA, DAYS = 5.0, (0.5, 1.0), (10, 50), 30
COUNTS = np.array([1, 2, 3, 5, 10, 20, 29])


def season(signal_to_noise, pairs=40):
    rng = np.random.default_rng(0)
    signal = np.sqrt(signal_to_noise) * rng.normal(size=(pairs, 1, 601))
    return (signal + rng.normal(size=(pairs, DAYS, 601))).astype("f4"), signal[:, 0]


def measure(daily, windows=None, seed=0):
    windows = np.ones(daily.shape[:2]) if windows is None else windows
    orders = convergence.draw_orders(DAYS, 10, seed)
    return convergence.measure_convergence(daily, windows, RATE, BAND, CODA, COUNTS, orders)


def closed_form(ratio, counts, days=DAYS):
    return np.sqrt((ratio + 1 / days) / (ratio + 1 / counts))


@pytest.mark.parametrize("ratio", [0, 0.1, 1, 10])
def test_the_curve_follows_its_closed_form(ratio):
    found = measure(season(ratio)[0])
    np.testing.assert_allclose(found.coefficient.mean(0), closed_form(ratio, COUNTS), atol=0.015)
    assert found.signal_to_noise.mean() == pytest.approx(ratio, rel=0.08, abs=0.001)


def test_missing_days_are_never_drawn_and_draws_are_seeded():
    daily, windows = season(0.5)[0], np.ones((40, DAYS))
    daily[:, ::3] = windows[:, ::3] = 0
    daily[0, 2:] = windows[0, 2:] = 0
    found = measure(daily, windows)
    expected = np.where(COUNTS < 20, closed_form(0.5, COUNTS, 20), np.nan)
    np.testing.assert_allclose(found.coefficient[1:].mean(axis=0), expected, atol=0.015)
    assert np.isnan([*found.coefficient[0], found.signal_to_noise[0]]).all()
    np.testing.assert_array_equal(measure(daily, windows).coefficient, found.coefficient)
    assert measure(daily, windows, seed=1).coefficient[1, 0] != found.coefficient[1, 0]


def test_the_days_for_a_coefficient_invert_the_closed_form():
    every = np.arange(1, DAYS)
    for wanted in 0.3, 0.8, 0.9, 0.97:
        days = convergence.days_for_coefficient(COUNTS, closed_form(0.2, COUNTS), wanted)
        assert days == every[closed_form(0.2, every) >= wanted][0]
    assert np.isnan(convergence.days_for_coefficient(COUNTS, closed_form(0.2, COUNTS), 0.9999))


def test_a_stack_of_the_chosen_length_has_the_wanted_precision():
    daily, signal = season(0.5, pairs=100)
    ratio = measure(daily).signal_to_noise.mean()
    error = convergence.daily_error_percent(ratio, error_scale_percent(BAND, CODA, 2))
    days = round(float(convergence.days_for_precision(error, ratio, 0.04)))
    assert 4 < days < 15
    stacks = daily[:, : DAYS // days * days].reshape(100, -1, days, 601).mean(axis=2)
    scatter = measure_stretch(stacks, signal, RATE, BAND, CODA).dvv_percent.std()
    assert scatter == pytest.approx(0.04, rel=0.25)
