"""Large changes, matches by chance, and errors that hold where the usual formula does not."""

import numpy as np
import pytest

from groundhum.monitoring.matches import chance_of, judge
from groundhum.monitoring.stretching import (
    FIELDS,
    Reason,
    Stretch,
    measure_stretch,
    stretching_error_percent,
)
from monitoring.codas import BAND, RATE, WINDOW, assert_honest, codas, measure, noise, truth

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def step(percent, day, days=16):
    return np.where(np.arange(days) < day, 0.0, percent)


@pytest.mark.parametrize(
    ("percent", "reference_days", "length", "loudness"),
    [
        (step(-0.2, 8), None, 1, 1),
        (step(-4.5, 15), None, 1, 1),
        (step(1.5, 8), None, 1, 1),
        (step(6, 8), None, 1, 1),
        (step(-3, 2, days=4), None, 1, 0.7),
        (step(-7, 5), 1, 1, 0.7),
        (np.linspace(0, -8, 16), None, 1, 1),
        (np.linspace(0, 7, 16), 3, 3, 1),
        # One day alone is too noisy to be measured.
        (step(-3.5, 20, days=40), None, 7, 2.5),
    ],
)
def test_a_change_of_any_size_comes_back(percent, reference_days, length, loudness):
    signal = codas(percent, decay_s=150)
    for found in measure(signal + loudness * noise(signal.shape), reference_days, length):
        true = truth(percent, reference_days, length)
        assert_honest(found.dvv, found.error, true)
        np.testing.assert_allclose(np.nanmedian(found.dvv, axis=0), true, atol=0.2)


def test_a_given_limit_holds_and_no_nearer_cycle_is_taken_instead():
    signal = codas(step(-3.2, 8))
    for found in measure(signal + 0.3 * noise(signal.shape), 8, limit=0.02):
        assert (found.reason == np.where(step(1, 8), Reason.BEYOND_LIMIT, Reason.MEASURED)).all()
        assert np.isnan(found.dvv[:, 8:]).all()


def test_noise_alone_is_not_measured():
    for found in measure(noise((30, 12, 601))):
        assert np.mean(found.reason == Reason.MEASURED) < 0.005
        assert np.mean(found.reason == Reason.CHANCE) > 0.8


def test_a_reference_of_one_day_is_zero_only_if_the_other_days_resemble_it():
    signal = codas(step(0, 8))
    for days, reason in (signal, Reason.MEASURED), (0 * signal, Reason.CHANCE):
        for found in measure(days + 0.3 * noise(signal.shape), 1):
            assert (found.reason[:, 0] == reason).all()


def test_days_of_noise_among_good_ones_are_not_measured():
    signal = codas(np.zeros(16), pairs=20) * (step(1, 8) == 0)[:, None]
    for found in measure(signal + 0.7 * noise(signal.shape), 8):
        assert np.isfinite(found.dvv[:, :8]).all() and np.isfinite(found.dvv[:, 8:]).mean() < 0.03


def test_a_weak_coda_that_is_there_every_day_is_measured():
    signal = codas(step(-0.3, 8), pairs=20)
    for found in measure(signal + 2.3 * noise(signal.shape)):
        assert np.nanmedian(found.coefficient) < 0.4
        assert_honest(found.dvv, found.error, truth(step(-0.3, 8)), selected_share=0.8)


@pytest.mark.parametrize("search", [0.005, 0.08])
def test_the_chance_of_a_match_is_how_often_noise_reaches_it(search):
    days = noise((20, 101, 601)).astype("f4")
    found = measure_stretch(days[:, 1:], days[:, 0], RATE, BAND, WINDOW, max_stretch=search)
    chance = chance_of(found.coefficient, found.freedom, 2 * search * found.lever)
    assert np.mean(chance < 0.05) == pytest.approx(0.05, abs=0.02)


def test_a_cycle_that_cannot_be_told_from_the_next_is_not_measured():
    # The coda turns by a cycle in 2%. The next cycles fit almost as well, or much worse.
    shifts = np.linspace(-0.1, 0.1, 201)
    curves = 0.7 * np.cos(np.pi * shifts / 0.01) * np.exp(-((shifts / [[[0.2], [0.03]]]) ** 2))
    fields = np.zeros((FIELDS, 1, 2))
    fields[[2, 4, 5]] = np.reshape([0.7, 50, 100 * np.pi], (3, 1, 1))
    reasons, _ = judge(
        Stretch.from_array(fields), shifts, curves, np.array([0.04]), np.array([True])
    )
    assert reasons.tolist() == [[Reason.OTHER_CYCLE, Reason.MEASURED]]


@pytest.mark.parametrize("shape", [{"decay_s": 8}, {"band": (0.5, 0.62)}])
def test_errors_hold_for_a_coda_that_decays_or_does_not_fill_the_band(shape):
    signal = codas(np.zeros(12), pairs=25, **shape)
    # The noise is as uneven as the coda in frequency, and even in lag.
    random = codas(np.zeros(1), 25 * 12, 1, shape.get("band", (0.3, 1.3))).reshape(signal.shape)
    by_stretching, by_mwcs = measure(signal + 2 * signal[..., 350:].std() * random / 3)
    for found in by_stretching, by_mwcs:
        assert_honest(found.dvv, found.error, 0, selected_share=0.6)
    formula = stretching_error_percent(by_stretching.coefficient, BAND, WINDOW, 2)
    assert np.nanstd(by_stretching.dvv / formula) > 1.5


def test_a_turn_of_the_noise_does_not_hide_a_change():
    percent, turned = step(-0.6, 8), step(1, 8)[:, None] > 0
    common, before, after = (codas(percent, 12, seed) for seed in range(3))
    signal = common + 0.8 * np.where(turned, after, before)
    for found in measure(signal + 0.5 * noise(signal.shape)):
        assert_honest(found.dvv, found.error, truth(percent))
        assert np.nanmean(found.dvv[:, 8:] - found.dvv[:, :8]) == pytest.approx(-0.6, abs=0.08)


def test_two_unrelated_codas_are_not_taken_for_a_large_change():
    before, after = (codas(np.zeros(16), 12, seed) for seed in range(2))
    signal = np.where(step(1, 8)[:, None], after, before)
    for found in measure(signal + 0.5 * noise(signal.shape)):
        assert np.nanmax(np.abs(found.dvv[:, :8])) < 0.2 and np.isnan(found.dvv[:, 8:]).all()


def test_a_change_in_the_direct_waves_has_an_error_of_its_own_size():
    signal = codas(step(1, 8))
    for early, least, most in (0, 0, 0.03), (0.9, 1 / 3, 1):
        found = measure(signal, 8, early=early)[0]
        assert least < found.error[0, -1] < most
