import numpy as np
import pytest
from scipy.signal import hilbert

from groundhum.correlation.stacking import moving_stack, stack

LAGS = np.linspace(-30, 30, 601)
SIGNAL = np.exp(-((LAGS - 10) ** 2)) * np.cos(6 * LAGS)


def days(count, noise):
    return (SIGNAL + noise * np.random.default_rng(0).normal(size=(1, count, 601))).astype("f4")


def test_days_weigh_as_their_windows_and_an_empty_day_is_ignored():
    daily = np.float32([[[1], [np.nan], [4]], [[np.nan]] * 3])
    found = stack(daily, np.array([[24, 0, 6], [0, 0, 0]]))
    np.testing.assert_allclose(found, [[1.6], [np.nan]], 1e-6)


def test_a_moving_stack_stands_at_its_middle_day():
    daily = np.float32([1, 2, np.nan, 4, 5])[None, :, None]
    stacks, windows = moving_stack(daily, np.array([[10, 30, 0, 10, 10]]), 3)
    np.testing.assert_allclose(stacks.ravel(), [1.75, 1.75, 2.5, 4.5, 4.5], 1e-6)
    assert windows.tolist() == [[40, 40, 40, 20, 20]]


def test_the_phase_weighted_stack_follows_its_definition():
    daily = days(20, 0.3)
    coherence = np.abs(np.exp(1j * np.angle(hilbert(daily[0], 4096)[:, :601])).mean(axis=0))
    found = stack(daily, np.full((1, 20), 24), "phase_weighted")[0]
    np.testing.assert_allclose(found, daily[0].mean(axis=0) * coherence**2, atol=2e-3)


def test_the_robust_stack_ignores_wild_days_and_keeps_the_amplitude():
    daily, windows = days(20, 0.05), np.full((1, 20), 24)
    daily[0, :3] = 30 * np.random.default_rng(1).normal(size=(3, 601))
    assert np.abs(stack(daily, windows)[0] - SIGNAL).max() > 3
    assert np.abs(stack(daily, windows, "robust")[0] - SIGNAL).max() < 0.06


@pytest.mark.parametrize("method", ["linear", "phase_weighted", "robust"])
@pytest.mark.parametrize("scale", [1e-20, 1e12])
def test_identical_days_stack_to_themselves(method, scale):
    daily = scale * days(1, 0.1).repeat(4, axis=1)
    daily[0, 2] = np.nan
    found = stack(daily, np.array([[24, 3, 0, 24]]), method)
    np.testing.assert_allclose(found, daily[:, 0], atol=1e-5 * scale)
