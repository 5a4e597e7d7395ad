import numpy as np
import pytest

from groundhum.noise.psd import PsdEstimator


@pytest.mark.parametrize("rms", [1e-9, 1e4])
def test_white_noise_gives_its_known_level_and_nan_outside_the_band(rms):
    estimate = PsdEstimator(18000, 5, (0.05, 2.0))
    decibels = estimate(rms * np.random.default_rng(0).normal(size=(480, 18000)).astype("f4"))
    inside = (estimate.frequencies >= 0.05) & (estimate.frequencies <= 2)
    error = decibels[:, inside] - 10 * np.log10(2 * rms**2 / 5)
    assert np.abs(10 * np.log10(np.mean(10 ** (error / 10), axis=0))).max() < 0.2
    assert abs(error.mean()) < 0.1
    assert (~inside).sum() > 10
    assert np.isnan(decibels[:, ~inside]).all()


def test_a_sinusoid_puts_its_power_at_its_frequency():
    estimate = PsdEstimator(18000, 5, (0.05, 2.0))
    decibels = estimate(3 * np.sin(2 * np.pi * 0.5 * np.arange(18000) / 5).astype("f4")[None])[0]
    width = 0.5 * (2 ** (1 / 16) - 2 ** (-1 / 16))
    assert 10 ** (decibels[estimate.frequencies == 0.5] / 10) * width == pytest.approx(
        4.5, rel=0.01
    )


def test_a_gap_costs_only_its_window_and_a_late_first_sample_nothing():
    windows = np.random.default_rng(1).normal(size=(3, 18000)).astype("f4")
    windows[0, 0] = windows[1, 9000] = np.nan
    decibels = PsdEstimator(18000, 5, (0.05, 2.0))(windows)
    assert np.isfinite(decibels).any(axis=1).tolist() == [True, False, True]
