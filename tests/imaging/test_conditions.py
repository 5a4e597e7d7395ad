"""Picks in basins, under an overtone, in uneven noise, and where the stacks hold no signal."""

from functools import partial

import numpy as np
import pytest
from scipy.special import jvp

from groundhum.imaging.reasons import Reason
from groundhum.imaging.regression import robust_fit
from groundhum.imaging.uneven_noise import AZIMUTHS
from imaging.picked_arrays import (
    DISTANCES,
    FREQUENCIES,
    HALF,
    RATE,
    A,
    B,
    F,
    diffuse,
    from_lobe,
    pick,
    through_body,
    to_stacks,
)
from noise_fields import group_velocity

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

HIGH = {"band": (0.8, 1.8), "frequencies": FREQUENCIES[3:]}


def with_overtone(height, faster=1.6):
    return to_stacks(diffuse() + height / (1 + (0.7 / (F + 1e-9)) ** 10) * diffuse(faster=faster))


def test_even_ground_and_noise_raise_no_alarm():
    found = pick(to_stacks(diffuse()))
    assert found.model.overtone is None and np.ptp(found.model.noise.power) < 0.3
    for kind in "group", "phase":
        assert set(found.reason[kind].flat) == {Reason.FIT, Reason.TOO_CLOSE}
        found.assert_honest(kind, 0.85)


@pytest.mark.parametrize(
    ("change", "pairs", "component", "settings"),
    [
        (-0.35, slice(None), "ZZ", HIGH),
        (0.35, slice(None), "TT", HIGH),
        (-0.35, (A == 0) | (B == 15), "ZZ", {}),
    ],
    ids=["basin", "Love waves through a fast body", "two masters"],
)
def test_strong_contrasts_get_the_right_cycle(change, pairs, component, settings):
    lengths = through_body(change)
    spectra = diffuse(lengths) if component == "ZZ" else diffuse(lengths, shape=partial(jvp, 1))
    found = pick(to_stacks(spectra), lengths, pairs, component, **settings)
    found.assert_honest("phase", 0.85)
    assert np.abs(found.miss["phase"][found.reason["phase"] == 0]).max() < 0.01


@pytest.mark.parametrize("height", [0.3, 2.0])
def test_the_fundamental_is_picked_under_an_overtone(height):
    found = pick(with_overtone(height))
    overtone, at = found.model.overtone, np.array([1.2])
    assert overtone.at("time_ratio", at) == pytest.approx(1.6, rel=0.03)
    assert overtone.at("fundamental_m_s", at) == pytest.approx(group_velocity(at), rel=0.02)
    # A cylindrical wave's height goes with the root of its wavelength.
    assert overtone.at("amplitude_ratio", at) == pytest.approx(height * 1.6**0.5, rel=0.15)
    assert (found.reason["group"] == Reason.OVERTONE_OVERLAPS).any()
    for kind in "group", "phase":
        found.assert_honest(kind, 0.5)


def test_a_lone_pair_shows_its_overtone_on_both_sides():
    found = pick(with_overtone(1.5), pairs=[DISTANCES.argmax()])
    assert (found.reason["group"][..., 2:] == 0).all()
    assert np.abs(found.miss["group"][..., 2:]).max() < 0.02


def test_a_slow_arrival_at_high_frequencies_alone_is_not_made_the_fundamental():
    sound = 0.6 / (1 + (1.2 / (F + 1e-9)) ** 30) * diffuse(faster=0.6)
    found = pick(to_stacks(diffuse() + sound))
    assert found.model.overtone is None
    found.assert_honest("group", 0.7)


@pytest.mark.parametrize(("back_azimuth", "width"), [(60, 20), (215, 9)])
def test_a_lobe_is_found_and_its_bias_is_in_the_errors(back_azimuth, width):
    found = pick(to_stacks(from_lobe(back_azimuth, width, 0.02), noise=0.003))
    power = found.model.noise.power[-2]
    assert abs(AZIMUTHS[power.argmax()] - back_azimuth) < 5
    assert power.max() / np.median(power) == pytest.approx(1.02 / 0.02, rel=0.35)
    assert (found.reason["phase"] == Reason.UNEVEN_NOISE).any()
    for kind in "group", "phase":
        found.assert_honest(kind, 0.3)


def test_the_sides_of_a_late_clock_disagree_and_a_lone_stray_side_is_found_out():
    spectra, long = diffuse(), np.flatnonzero(DISTANCES > 6000)
    spectra[long[0]] *= np.exp(-2j * np.pi * F * 0.5)
    stacks = to_stacks(spectra)
    stacks[long[1], HALF:] = to_stacks(diffuse(faster=1.2))[long[1], HALF:]
    reason = pick(stacks).reason["group"]
    assert reason[:, long[0]].all() and (reason[:, long[0]] == Reason.SIDES_DISAGREE).any()
    assert (reason[0, long[1]] == Reason.UNLIKE_NEIGHBOURS).all() and not reason[1, long[1]].any()


def test_the_largest_error_can_be_set():
    found = pick(to_stacks(diffuse()), pairs=A == 0, max_error=0.002)
    assert (found.reason["group"] == Reason.LARGE_ERROR).mean() > 0.8
    assert 0 < found.error["phase"][found.reason["phase"] == 0].max() < 0.00205


def test_nothing_is_picked_in_a_hole_of_the_spectrum():
    found = pick(to_stacks(diffuse() * (np.abs(np.log(F + 1e-9)) > 0.2), noise=0.001), pairs=A < 3)
    for kind in "group", "phase":
        assert found.reason[kind][..., FREQUENCIES == 1].all()
        assert (found.reason[kind][..., 0] == 0).mean() > 0.5


def test_rounding_is_not_picked_though_it_peaks_with_the_arrival():
    stacks = to_stacks(diffuse() * np.exp(-((F / 0.6) ** 8)), noise=0)
    as_text = np.array([[float(f"{sample:.4e}") for sample in stack] for stack in stacks[:15]])
    reason = pick(as_text, pairs=slice(15)).reason["group"]
    assert reason[..., 3:].all() and (reason[..., 3:] == Reason.ONLY_ROUNDING).any()
    assert (reason[..., 0] == 0).mean() > 0.5


def test_a_hump_of_noise_about_zero_lag_is_not_picked():
    """As local earthquakes leave above the band of the surface waves."""
    random, lags_s = np.random.default_rng(1), np.arange(-HALF, HALF + 1) / RATE
    high = np.fft.rfftfreq(len(lags_s), 1 / RATE) > 1.1
    hump = np.fft.irfft(high * np.fft.rfft(random.normal(size=(len(A), len(lags_s)))), len(lags_s))
    stacks = to_stacks(diffuse() * np.exp(-((F / 0.8) ** 8)))
    reason = pick(stacks + 0.002 * hump * np.exp(-np.abs(lags_s) / 15)).reason["group"]
    assert (reason[..., -2:] == 0).mean() < 0.01 and (reason[..., 0] == 0).mean() > 0.5


def test_the_regression_finds_the_size_of_the_errors_and_ignores_outliers():
    random = np.random.default_rng(0)
    design, true = random.normal(size=(600, 30)), random.normal(0, 0.2, 30)
    data = design @ true + random.normal(0, 0.3, 600)
    data[:15] += 5
    fit = robust_fit(design, data, np.full(600, 0.1))
    assert fit.error_factor == pytest.approx(3, rel=0.25)
    assert 0.6 < np.std((fit.mean - true) / np.sqrt(np.diag(fit.covariance))) < 1.5
