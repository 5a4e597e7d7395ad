"""Stacks that are part of their own reference."""

from functools import partial

import numpy as np
import pytest

from groundhum.correlation.stacking import moving_stack
from groundhum.monitoring import spans
from groundhum.monitoring.reference import Comparison
from groundhum.monitoring.stretching import measure_stretch

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LAGS = np.arange(-200, 201) / 5
MEASURE = partial(measure_stretch, sampling_rate=5, band=(0.5, 1), coda=(10, 35))


def noisy_days(percent, noise, pairs=150):
    rng = np.random.default_rng(0)
    phases = (
        2 * np.pi * np.linspace(0.3, 1.3, 120)[:, None, None] * np.outer(1 + percent / 100, LAGS)
    )
    weights = rng.normal(size=(pairs, 240)) / np.sqrt(120)
    signal = np.tensordot(weights, np.concatenate([np.cos(phases), np.sin(phases)]), 1)
    # The signal fills 0.4 of the spectrum, so `noise` is the ratio of amplitudes within the band.
    return (signal + noise / np.sqrt(0.4) * rng.normal(size=signal.shape)).astype("f4")


def compare(days, in_reference, length=1, windows=None):
    windows = np.ones(days.shape[:2], int) if windows is None else windows
    members = spans.moving_members(days.shape[1], length)
    comparison = Comparison(
        spans.times_windows(days, windows), windows, in_reference, members, length
    )
    return comparison.measure(MEASURE, np.zeros(len(days), bool)).as_array()


@pytest.mark.parametrize(("count", "length"), [(4, 1), (20, 1), (12, 3)])
def test_a_step_keeps_its_size_and_errors_match_the_scatter(count, length):
    percent = np.where(np.arange(count) < count // 2, 0.2, -0.2)
    days = noisy_days(percent, 0.9)
    dvv, error, *_ = compare(days, np.ones(count, bool), length)
    expected = moving_stack(percent[None, :, None], np.ones((1, count)), length)[0][0, :, 0]
    assert np.nanmean(dvv, axis=0) @ expected / (expected @ expected) == pytest.approx(1, abs=0.04)
    assert np.nanstd(dvv - expected) == pytest.approx(np.sqrt(np.nanmean(error**2)), rel=0.25)
    if count == 4:
        plain = MEASURE(days, days.mean(axis=1)).dvv_percent
        assert np.nanmean(plain / expected) < 0.9


def test_the_zero_is_the_whole_reference_by_its_windows():
    percent = np.array([0.1, -0.05, 0.0, 0.03, -0.1, 0.08, 0.02, -0.07, 0.1, 0.05, 0.2])
    windows, inside = np.array([[24, 3, 0, 24, 12, 24, 1, 24, 24, 6, 24]]), np.arange(11) < 10
    days = noisy_days(percent, 0, pairs=1)
    days[0, 2] = np.nan
    dvv = compare(days, inside, windows=windows)[0, 0]
    expected = percent - np.average(percent, weights=windows[0] * inside)
    np.testing.assert_allclose(dvv, np.where(windows[0], expected, np.nan), atol=1e-3)


def test_a_lone_reference_day_is_zero_and_does_not_pull_the_stacks_that_hold_it():
    days, first = noisy_days(np.array([0, 0.3, 0.3, 0.3]), 0.5), np.arange(4) == 0
    assert np.abs(compare(days, first)[0, :, 0]).max() < 2e-3
    means = np.nanmean(compare(days, first, 3)[0], axis=0)
    np.testing.assert_allclose(means, [0.15, 0.2, 0.3, 0.3], atol=0.015)
