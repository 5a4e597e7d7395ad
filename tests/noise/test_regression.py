from itertools import combinations
from math import comb

import numpy as np
import pytest

from groundhum.noise.daily import likeness_to_other_days, steady_mean
from groundhum.noise.regression import fit_ridge, training_days, validate


def lasting(random, shape, memory):
    """Noise in which each day keeps this share of the day before."""
    values = random.normal(size=shape)
    for day in range(1, len(values)):
        values[day] = memory * values[day - 1] + np.sqrt(1 - memory**2) * values[day]
    return values


def test_ridge_is_least_squares_with_rows_for_the_penalty():
    random = np.random.default_rng(0)
    drivers, target = random.normal(5, [1, 100, 0.01], (40, 3)), random.normal(size=40)
    (model,) = fit_ridge(drivers, target, np.array([0.3]))
    penalty = np.diag([0, *(np.sqrt(0.3 * 40) * drivers.std(axis=0))])
    rows = np.vstack([np.column_stack([np.ones(40), drivers]), penalty])
    expected = np.linalg.lstsq(rows, np.append(target, np.zeros(4)))[0]
    np.testing.assert_allclose(model.weights, expected[1:])
    np.testing.assert_allclose(model.predict(drivers), expected[0] + drivers @ expected[1:])


def test_shapley_values_are_the_sum_over_coalitions():
    random = np.random.default_rng(1)
    drivers = random.normal(size=(30, 4)) @ random.normal(size=(4, 4)) + 3
    (model,) = fit_ridge(drivers, random.normal(size=30), np.array([0.1]))
    day = random.normal(size=4)

    def worth(coalition):
        return model.predict(np.where(np.isin(range(4), coalition), day, drivers)).mean()

    expected = [
        sum(
            (worth([*coalition, driver]) - worth(coalition)) / (4 * comb(3, size))
            for size in range(4)
            for coalition in combinations(set(range(4)) - {driver}, size)
        )
        for driver in range(4)
    ]
    np.testing.assert_allclose(model.shapley_values(day[None])[0], expected)


def test_later_days_have_no_say_in_the_model():
    random = np.random.default_rng(2)
    drivers = random.normal(size=(60, 3))
    target = drivers[:, 0] + 0.3 * random.normal(size=60)
    steady = validate(drivers, target, 40)
    drivers[40:] *= -2
    turned = validate(drivers, target, 40)
    np.testing.assert_array_equal(turned.model.weights, steady.model.weights)
    assert steady.beats_mean and not turned.beats_mean and turned.skill < 0


@pytest.mark.parametrize(("memory", "most"), [(0, 3), (0.8, 8)])
def test_pure_noise_seldom_beats_the_mean(memory, most):
    random = np.random.default_rng(3)
    runs = [lasting(random, (90, 9), memory) for _ in range(100)]
    assert sum(validate(run[:, 1:], run[:, 0], 63).beats_mean for run in runs) <= most


def test_a_planted_driver_ranks_first_whatever_its_unit():
    random = np.random.default_rng(4)
    for _ in range(20):
        run = lasting(random, (90, 9), 0.5)
        drivers = run[:, 1:] * [1e6, 1, 1e-6, 1, 1, 1, 0, 1]
        drivers[::9, 2] = drivers[20:, 7] = np.nan
        found = validate(drivers, 0.5 * run[:, 0] - run[:, 3], 63)
        assert np.nanargmax(found.shares) == 2 and found.model.weights[2] < 0
        assert np.isnan(found.shares[6:]).all() and np.nansum(found.shares) == pytest.approx(1)


def test_a_model_needs_three_weeks():
    assert [training_days(days, 0.3) for days in (20, 21, 100)] == [0, 14, 70]


@pytest.mark.parametrize("signal", [0, 1])
def test_quality_follows_its_closed_form(signal):
    random, days = np.random.default_rng(5), 10
    traces = signal * random.normal(size=(50, 1, 400)) + random.normal(size=(50, days, 400))
    expected = signal / np.sqrt((signal + 1) * (signal + 1 / (days - 1)))
    found = likeness_to_other_days(traces, np.ones((50, days), int))
    assert found.mean() == pytest.approx(expected, abs=0.01)


def test_a_mean_does_not_jump_when_a_poor_station_stops():
    assert steady_mean(np.array([[0.9, 0.9], [0.1, np.nan]])) == pytest.approx([0.5, 0.5])
