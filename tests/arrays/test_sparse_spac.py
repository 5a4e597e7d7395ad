"""SPAC under a few stations far apart, in uneven noise that loses coherence with distance."""

import numpy as np
import pandas as pd
import pytest

from groundhum.arrays.azimuths import Spread
from groundhum.arrays.gathers import Binning
from groundhum.arrays.spac import REASONS, Reason, SpacFitter
from groundhum.jobs.beam_rows import OUT_OF_RANGE, POOR_FIT, TOO_LONG, doubt_of
from groundhum.jobs.spac_record import SpacRecord

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SETTINGS = {"frequencies": [3, 4, 5, 6, 7, 8], "velocity": [100, 1000], "bandwidth": 0.05}
NODES = np.linspace(2.5, 9, 60)


def velocity_at(frequency):
    return 210 + 600 * np.exp(-frequency / 2)


def scattered(seed, count=9):
    """Places on a circle 150 m across, none within 30 m of another."""
    random = np.random.default_rng(seed)
    turns = (np.arange(count - 1) + random.uniform(-0.2, 0.2, count - 1)) / (count - 1)
    places = np.r_[0, random.uniform(55, 80, count - 1) * np.exp(2j * np.pi * turns)]
    return np.column_stack([places.real, places.imag])


def fits_under(xy, seed, coherent=1.0, nodes=NODES, **settings):
    """The noise is a lobe over a weak even field. Coherence falls by e in five wavelengths."""
    random, azimuths = np.random.default_rng(seed), np.radians(np.arange(0, 360, 2))
    power = 0.08 + np.exp(6 * (np.cos(azimuths - random.uniform(0, 2 * np.pi)) - 1))
    ahead_m = xy @ np.array([np.sin(azimuths), np.cos(azimuths)])
    distances_m, coefficients = np.linalg.norm(xy[:, None] - xy, axis=2), []
    for cycles_per_m in nodes / velocity_at(nodes):
        waves = np.exp(2j * np.pi * cycles_per_m * ahead_m)
        matrix = (waves * power / power.sum()) @ waves.conj().T
        matrix = coherent * matrix * np.exp(-cycles_per_m * distances_m / 5) + 0.2 * np.eye(len(xy))
        white = random.normal(size=(len(xy), 300, 2)) @ [1, 1j]
        coefficients.append((np.linalg.cholesky(matrix) @ white).reshape(len(xy), 60, 5))
    binning, settings = Binning(xy, 1000, 50), SETTINGS | settings
    gathers = binning.gathers(np.array(coefficients, np.complex64), nodes, 1.0)
    fitter = SpacFitter(binning.offsets_m, nodes, settings["velocity"], 1e4, binning.harmonics)
    fits = pd.DataFrame(SpacRecord("all", gathers, binning, fitter, settings).fit_rows())
    return fits.assign(miss=np.abs(fits.phase_velocity_m_s - velocity_at(fits.frequency_hz)))


def test_waves_shorter_than_two_spacings_are_measured_within_their_errors():
    fits = pd.concat([fits_under(scattered(seed), seed) for seed in range(8)])
    # From 4 Hz up, the shortest offset is over half a wavelength.
    assert fits.groupby("frequency_hz").selected.mean().min() >= 0.75
    good = fits[fits.selected]
    assert (good.miss / good.phase_velocity_m_s).max() < 0.05
    assert np.mean(good.miss < 3 * good.error_m_s) > 0.95
    assert good.miss.median() > 0.2 * good.error_m_s.median()


def test_errors_cover_the_bias_of_uneven_noise_on_an_l():
    arm = 18.0 * np.arange(1, 5)
    xy = np.column_stack([np.r_[0, arm, 0 * arm], np.r_[0, 0 * arm, arm]])
    good = pd.concat([fits_under(xy, seed) for seed in range(8)]).query("selected")
    assert len(good) > 30 and np.mean(good.miss < 3 * good.error_m_s) > 0.9


@pytest.mark.parametrize("velocity", [[260, 1000], [100, 190]])
def test_no_alias_is_selected_when_the_range_leaves_out_the_truth(velocity):
    settings = {"nodes": np.linspace(5.5, 9, 30), "frequencies": [6, 7, 8], "velocity": velocity}
    fits = pd.concat([fits_under(scattered(seed, 6), seed, **settings) for seed in range(12)])
    assert not fits.selected.any() and (fits.reason == REASONS[Reason.AMBIGUOUS]).any()


def test_incoherent_noise_gives_nothing():
    assert not any(fits_under(scattered(seed), seed, 0).selected.any() for seed in range(3))


@pytest.mark.parametrize(
    ("frequency", "velocity", "fit", "reason"),
    [(5, 250, 0.9, ""), (5, 250, 0.1, POOR_FIT), (5, 95, 0.9, OUT_OF_RANGE), (1, 600, 1, TOO_LONG)],
)
def test_the_verdict_on_the_noise_by_azimuth(frequency, velocity, fit, reason):
    spread = Spread(np.ones(72), velocity, fit)
    assert doubt_of(spread, scattered(0), frequency, (100, 1000)) == reason
