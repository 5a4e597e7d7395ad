"""Phase velocity, on Bessel functions themselves and on AFTAN's picks."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import j0, jvp

from groundhum.formats.sac_stacks import read_sac_stack
from groundhum.imaging.ftan import read_side
from groundhum.imaging.phase import NEAR_FIELD, phase_velocities
from groundhum.imaging.reasons import Reason
from groundhum.jobs.dispersion_picks import ftan_settings
from groundhum.jobs.mean_dispersion import survey_sample
from groundhum.jobs.stack_sample import StackSample
from noise_fields import group_velocity, phase_velocity, wavenumber
from recordings import RECORDINGS, needs_recordings

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE, F = 5.0, np.fft.rfftfreq(4096, 1 / 5.0)
WHITE = np.clip((F - 0.08) / 0.07, 0, 1) * np.clip((2.1 - F) / 0.4, 0, 1)
FREQUENCIES = np.geomspace(0.3, 1.5, 12)
SETTINGS = {
    "frequencies": FREQUENCIES,
    "velocity": (250, 3000),
    "band": (0.15, 1.7),
    "reference": [],
}
DISTANCES = np.random.default_rng(0).uniform(1000, 15_000, 150)


def to_lags(spectra, noise=0.0):
    white = np.fft.rfft(np.random.default_rng(1).normal(0, noise / 64, (len(spectra), 4096)))
    return np.roll(np.fft.irfft(WHITE * (spectra + white)), 400, axis=1)[:, :801]


def measure(stacks, distances, side="causal", component="ZZ", rate=RATE, **changes):
    settings, blank = SETTINGS | changes, np.zeros(len(stacks), int)
    sample = StackSample(
        stacks, rate, component, [], np.full((1, 2), np.nan), False, blank, blank, distances, blank
    )
    curve, ftan = survey_sample(sample, [side], None, settings)[0], ftan_settings(settings)
    terms = np.full(len(stacks), NEAR_FIELD.get(component, np.nan))
    found = read_side(stacks, rate, distances, side, ftan)
    return phase_velocities(*found, distances, terms, curve, ftan), curve


@pytest.mark.parametrize("side", ["causal", "acausal", "folded"])
@pytest.mark.parametrize(("component", "shape"), [("ZZ", j0), ("TT", lambda kr: jvp(1, kr))])
def test_the_bessel_function_gives_its_velocity(side, component, shape):
    stacks = to_lags(shape(np.outer(DISTANCES[:40], wavenumber(F))))
    picks, curve = measure(stacks, DISTANCES[:40], side, component)
    error = (picks.velocity_m_s / phase_velocity(FREQUENCIES) - 1)[picks.reason == 0]
    assert len(error) > 350 and np.abs(error).max() < 0.004 and abs(error.mean()) < 0.0004
    np.testing.assert_allclose(
        curve.at("group_m_s", FREQUENCIES), group_velocity(FREQUENCIES), rtol=0.015
    )


def test_the_amplitude_is_the_spectrum_of_one_side():
    distances = DISTANCES[DISTANCES > 6000][:30]
    picks, _ = measure(1e-12 * to_lags(j0(np.outer(distances, wavenumber(F)))), distances)
    expected = 1e-12 / RATE / np.sqrt(2 * np.pi * np.outer(distances, wavenumber(FREQUENCIES)))
    assert np.nanmax(np.abs(picks.amplitude / expected - 1)[:, 1:-1]) < 0.05


@pytest.mark.parametrize("spread", [0.0, 0.04])
def test_cycles_and_errors_with_noise_and_uneven_ground(spread):
    slower = 1 + np.random.default_rng(2).normal(0, spread, (len(DISTANCES), 1))
    stacks = to_lags(j0(np.outer(DISTANCES, wavenumber(F)) * slower), noise=0.08)
    picks, _ = measure(stacks, DISTANCES)
    true, good = phase_velocity(FREQUENCIES) / slower, picks.reason == 0
    cycles = (DISTANCES[:, None] * FREQUENCIES * (1 / picks.velocity_m_s - 1 / true))[good]
    assert good.mean() > 0.6 and np.mean(np.abs(cycles) > 0.5) < 0.01
    assert np.median(np.abs(picks.velocity_m_s / true - 1)[good]) < 0.005
    scatter = np.std(((picks.velocity_m_s - true) / picks.error_m_s)[good][np.abs(cycles) < 0.5])
    assert 1 / 1.5 < scatter < 1.5


def test_a_lone_long_pair_is_not_trusted_without_a_reference():
    distance, narrow = np.array([20_000.0]), {"band": (0.7, 1.7), "frequencies": np.array([1.0])}
    stacks = to_lags(j0(np.outer(distance, wavenumber(F))))
    assert measure(stacks, distance, **narrow)[0].reason == Reason.UNSURE_CURVE
    stacks, distance = to_lags(j0(np.outer(distance / 5, wavenumber(F)))), distance / 5
    reference = [(f, 1.02 * phase_velocity(f)) for f in (0.7, 1.0, 1.7)]
    picks, _ = measure(stacks, distance, reference=reference, **narrow)
    assert picks.reason == 0 and picks.velocity_m_s == pytest.approx(phase_velocity(1.0), rel=0.003)


def test_what_has_no_phase_velocity_says_why():
    stacks = to_lags(j0(np.outer(DISTANCES[:9], wavenumber(F))))
    picks, _ = measure(stacks, DISTANCES[:9], component="ZR")
    assert np.isnan(picks.velocity_m_s).all() and (picks.reason == Reason.NO_PHASE).mean() > 0.7
    picks, curve = measure(to_lags(np.zeros((20, len(F))), noise=1), DISTANCES[:20])
    assert not (picks.reason == 0).any()
    assert not replace(curve, group_m_s=np.nan * curve.group_m_s).exists


@needs_recordings
def test_aftans_picks_with_no_reference():
    stack = read_sac_stack(str(RECORDINGS / "aftan" / "COR_TA.M14A_TA.M17A.SAC"))
    published = np.loadtxt(RECORDINGS / "aftan" / "COR_TA.M14A_TA.M17A.SAC_1_DISP.1")
    periods, velocities = published[(published[:, 2] >= 7) & (published[:, 2] <= 20)][:, [2, 4]].T
    settings = {"frequencies": 1 / periods, "velocity": (1500, 5000), "band": (0.02, 0.2)}
    picks, _ = measure(
        stack.samples[None],
        np.array([stack.distance_m]),
        "folded",
        rate=stack.sampling_rate,
        **settings,
    )
    assert np.abs(picks.velocity_m_s / velocities / 1000 - 1).max() < 0.02
    assert not picks.reason.any()
