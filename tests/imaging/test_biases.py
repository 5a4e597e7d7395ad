"""The three biases of picks, each against a simulation or a formula of its own."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.special import j0

from groundhum.imaging.directional_bias import AZIMUTHS, DirectionalBias, lobes_by_azimuth
from groundhum.imaging.ftan import Picks, group_velocities
from groundhum.imaging.mean_curve import MeanCurve
from groundhum.imaging.path_biases import topographic_excess
from groundhum.imaging.reasons import Reason
from groundhum.jobs.dispersion_picks import Measured, ftan_settings
from groundhum.jobs.pick_biases import PickBiases
from groundhum.store.correlations import Rows
from groundhum.store.hdf5 import Stations
from imaging.test_phase import RATE, SETTINGS, F, measure, to_lags
from noise_fields import as_xy, group_velocity, phase_velocity, wavenumber

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FREQUENCIES = np.array([0.5, 0.75])
NONE = {"topography": None, "q": None, "alpha": 20, "instantaneous_frequency": True}
TRUE_CURVE = MeanCurve(
    F[1:], group_velocity(F[1:]), phase_velocity(F[1:]), *np.ones((3, len(F) - 1))
)


def rows_to(places):
    """From a station at the origin."""
    names, others = [f"XX.S{n}" for n in range(len(places) + 1)], np.arange(len(places)) + 1
    stations = Stations(names, names, as_xy(np.r_[0, places]), False)
    return Rows(stations, ["ZZ"], 0 * others, others, 0 * others, np.abs(places))


def corrected(picks, rows, kind, power=None, side="causal", **settings):
    biases = PickBiases(NONE | {"frequencies": FREQUENCIES} | settings, TRUE_CURVE, power)
    return biases.apply(rows, Measured(side, kind, picks, 0))


@pytest.mark.parametrize(("slope", "lengths"), [(0.1, 20), (0.4, 20), (0.25, 1.5)])
def test_topography_against_random_surfaces(slope, lengths):
    # White noise under a Gaussian of sigma s has the correlation exp(-(x / 2s)^2). Steps are 1 m.
    length_m, distance_m = 24, round(24 * lengths)
    heights = gaussian_filter1d(
        np.random.default_rng(0).normal(size=(4000, 720)), length_m / 2, mode="wrap"
    )
    steps = np.diff(heights)
    excess = np.hypot(1, slope * steps / steps.std())[:, :distance_m].sum(axis=1) - distance_m
    mean, variance = topographic_excess(np.array(float(distance_m)), slope, length_m)
    assert mean == pytest.approx(excess.mean(), rel=0.03)
    assert variance == pytest.approx(excess.var(), rel=0.1)


def test_a_rough_surface_makes_waves_seem_slow_and_the_correction_faster():
    distances = np.array([8000.0])
    picks, _ = measure(
        to_lags(j0(np.outer(distances, wavenumber(F)))), distances, frequencies=FREQUENCIES
    )
    surface = {"rms_slope": 0.2, "correlation_length": 300}
    after, columns = corrected(
        picks, rows_to(distances + 0j), "phase", topography=surface, correct=["topography"]
    )
    assert columns["topography_bias_percent"] == pytest.approx(-1.9, abs=0.05)
    np.testing.assert_allclose(after.velocity_m_s / picks.velocity_m_s, 1.0194, atol=3e-4)
    assert (after.error_m_s > picks.error_m_s).all()
    assert set(np.take(columns["corrected"].texts, columns["corrected"].codes).flat) == {
        "topography"
    }


def test_attenuation_is_corrected_once():
    distances, quality = np.linspace(8000, 14_000, 5), 20
    kr, rows = np.outer(distances, wavenumber(F)), rows_to(distances + 0j)
    bias = {}
    for instantaneous in False, True:
        keys = {"frequencies": FREQUENCIES, "instantaneous_frequency": instantaneous}
        plain, damped = (
            group_velocities(
                to_lags(j0(kr) * decay), RATE, distances, "causal", ftan_settings(SETTINGS | keys)
            )
            for decay in (1, np.exp(-kr / (2 * quality)))
        )
        after, _ = corrected(damped, rows, "group", q=quality, correct=["attenuation"], **keys)
        bias[instantaneous] = [
            np.mean(p.velocity_m_s / plain.velocity_m_s - 1) for p in (damped, after)
        ]
    assert bias[False][0] > 0.005 and abs(bias[False][1]) < bias[False][0] / 4
    assert bias[True][0] == bias[True][1] and abs(bias[True][0]) < bias[False][0] / 4


def test_a_gentle_lobe_follows_the_stationary_phase():
    # By stationary phase the wave leads by B'' / (2 kr B), so the middle of a lobe seems slow.
    power, distance = 1 + 0.5 * np.cos(2 * np.radians(AZIMUTHS - 40)), 6000.0
    bias, support = DirectionalBias(power, 1.0, 600, 600, 20).of(
        np.full(2, distance), np.array([40, 130])
    )
    kr = 2 * np.pi * distance / 600
    np.testing.assert_allclose(support, [1.5, 0.5], rtol=0.03)
    np.testing.assert_allclose(bias, 100 * np.array([-2 / 1.5, 2 / 0.5]) / (2 * kr**2), rtol=0.2)


@pytest.mark.parametrize("side", ["causal", "acausal"])
def test_the_bias_of_two_lobes_is_more_than_halved(side):
    random, power = np.random.default_rng(0), lobes_by_azimuth([(70, 15, 1), (250, 15, 0.4)], 0.15)
    places = random.uniform(3000, 7000, 60) * np.exp(2j * np.pi * random.random(60))
    # A wave reaches the place before the origin by its share of the way towards where it is from.
    ahead = as_xy(places) @ [np.sin(np.radians(AZIMUTHS)), np.cos(np.radians(AZIMUTHS))]
    spectra = np.array([np.exp(1j * np.outer(wavenumber(F), row)) @ power for row in ahead]) / len(
        power
    )
    picks, _ = measure(to_lags(spectra), np.abs(places), side, frequencies=FREQUENCIES)
    after, _ = corrected(
        picks, rows_to(places), "phase", np.array([power] * 2), side, correct=["directions"]
    )
    good = after.reason == Reason.FIT
    before, after = (
        (p.velocity_m_s / phase_velocity(FREQUENCIES) - 1)[good].std() for p in (picks, after)
    )
    assert good.sum() > 40 and before > 0.004 and after < before / 2


def test_unknown_directions_correct_nothing_and_say_so():
    values = np.full((4, 1, 2), 700.0)
    picks, rows = Picks(*values, np.zeros((1, 2), np.uint8)), rows_to(np.array([8000]))
    power = np.ones((2, len(AZIMUTHS))) * [[1], [np.nan]]
    after, columns = corrected(picks, rows, "phase", power, correct=["directions"])
    assert after.reason.tolist() == [[Reason.FIT, Reason.NO_DIRECTIONS]]
    names = columns["corrected"]
    assert np.take(names.texts, names.codes).tolist() == [["directions", ""]]
