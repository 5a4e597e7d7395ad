"""SPAC on lines and areas whose coherency is known, from samples to fits."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import noise_fields
from groundhum.arrays.gathers import Binning
from groundhum.arrays.multitaper import Multitaper, window_starts
from groundhum.arrays.spac import SpacFitter
from groundhum.jobs.spac_record import SpacRecord
from noise_fields import Field, as_xy, jittered_grid
from noise_lines import QUALITY, SPACING_M, line_records, phase_velocity

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE, CHANNELS = 25.0, 200
LINE = as_xy(SPACING_M * np.arange(CHANNELS) * np.exp(0.3j))
SETTINGS = {"frequencies": [1.8, 2.4, 3.0], "velocity": [300, 1500], "bandwidth": 0.05}


def record_of(samples, xy=LINE, rate=RATE, window_s=30, nodes=None, slowest=None, **settings):
    nodes, length = np.linspace(1.3, 3.8, 36) if nodes is None else nodes, round(window_s * rate)
    starts, binning = window_starts(0, samples.shape[1], length), Binning(xy, 1500, 686)
    found = Multitaper(length, rate, nodes).coefficients(samples.astype("f4"), starts)
    gathers, settings = binning.gathers(found, nodes, 1.0, slowest), SETTINGS | settings
    fitter = SpacFitter(binning.offsets_m, nodes, settings["velocity"], window_s, binning.harmonics)
    return SpacRecord("all", gathers, binning, fitter, settings)


def fits_of(record):
    return pd.DataFrame(record.fit_rows())


@cache
def line(rise=0.0, seconds=900):
    return line_records(CHANNELS, seconds, rise=rise, rate=RATE)[0]


@pytest.mark.parametrize("bits", [np.asarray, np.sign])
def test_velocity_and_q_of_a_line(bits):
    record = record_of(bits(line()))
    whole = fits_of(record)[:3]
    assert whole.selected.all() and whole.midpoint_m.isna().all()
    np.testing.assert_allclose(
        whole.phase_velocity_m_s, phase_velocity(whole.frequency_hz), rtol=0.01
    )
    np.testing.assert_allclose(whole.q, QUALITY, rtol=0.25)
    np.testing.assert_allclose(whole.group_velocity_m_s, whole.phase_velocity_m_s / 1.25, rtol=0.1)
    assert all(row["diffuse"] and not row["reason"] for row in record.diffuseness_rows())
    assert record.slope_columns()["reason"][0] == ""
    slope = record.slope_columns()["group_velocity_m_s"][0]
    assert slope == pytest.approx(phase_velocity(2.55) / 1.25, rel=0.1)


def test_a_rise_along_the_line_and_the_errors_of_its_midpoints():
    fits = fits_of(record_of(np.sign(line(0.2)))).dropna(subset="midpoint_m")
    true = phase_velocity(fits.frequency_hz) * (
        1 + 0.2 * fits.midpoint_m / (SPACING_M * (CHANNELS - 1))
    )
    assert (
        fits.midpoint_m.nunique() > 10 and np.abs(fits.phase_velocity_m_s / true - 1).max() < 0.03
    )
    assert 0.5 < np.sqrt(np.mean(((fits.phase_velocity_m_s - true) / fits.error_m_s) ** 2)) < 2


def plane_wave(velocity, seconds=300):
    """It travels towards the line's end."""
    noise = np.random.default_rng(1).normal(size=round(seconds * RATE))
    delays = np.outer(
        SPACING_M * np.arange(CHANNELS) / velocity, np.fft.rfftfreq(len(noise), 1 / RATE)
    )
    return np.fft.irfft(np.fft.rfft(noise) * np.exp(-2j * np.pi * delays))


def test_one_plane_wave_has_its_sign_and_is_not_diffuse():
    record = record_of(plane_wave(800))
    fk, traces = record.fk_columns(), record.trace_columns(False)
    k = fk["wavenumber_rad_m"][fk["power"].argmax(axis=1)]
    np.testing.assert_allclose(k, 2 * np.pi * fk["frequency_hz"][:, 0] / 800, atol=0.002)
    lags_s = traces["lag_s"][traces["correlation"][0].argmax(axis=1)]
    np.testing.assert_allclose(lags_s, traces["offset_m"][:, 0] / 800, atol=0.06)
    assert not any(row["diffuse"] for row in record.diffuseness_rows())
    assert not fits_of(record).selected.any() and all(record.slope_columns()["reason"])


def test_noise_that_is_not_diffuse_gives_a_velocity_but_no_q():
    whole = fits_of(record_of(line()[:, :7500] / line().std() + 0.6 * plane_wave(800)))[:3]
    assert whole.selected.any() and whole.q.isna().all()


def test_errors_cover_what_a_strong_plane_wave_does_to_a_line():
    whole = fits_of(record_of(line()[:, :7500] / line().std() + 0.8 * plane_wave(800)))[:3]
    misses = np.abs(whole.phase_velocity_m_s - phase_velocity(whole.frequency_hz))
    assert misses.max() > 20 and np.all(misses < 2 * whole.error_m_s)


def test_the_fk_filter_takes_out_a_slow_wave_around_dead_traces():
    samples = line()[:, :7500] + 3 * plane_wave(150)
    samples[[20, 77, 78]] = np.nan
    assert not fits_of(record_of(samples)).selected[:3].any()
    whole = fits_of(record_of(samples, slowest=300))[:3]
    assert whole.selected.all()
    np.testing.assert_allclose(
        whole.phase_velocity_m_s, phase_velocity(whole.frequency_hz), rtol=0.02
    )


def test_an_area_and_what_it_cannot_resolve():
    places, frequencies = jittered_grid(3, 420, 0), [0.3, 0.7, 1.0, 1.3]
    samples = Field(places, local=0.2, waves=400).records(3)
    record = record_of(
        samples, as_xy(places), 4, 120, np.linspace(0.28, 1.4, 50), frequencies=frequencies
    )
    fits = fits_of(record)
    assert fits.selected.tolist() == [False, True, True, True] and "too long" in fits.reason[0]
    good = fits[fits.selected]
    np.testing.assert_allclose(
        good.phase_velocity_m_s, noise_fields.phase_velocity(good.frequency_hz), rtol=0.04
    )
    assert fits.q.isna().all()


def test_incoherent_noise_gives_nothing():
    assert not fits_of(
        record_of(np.random.default_rng(0).normal(size=(CHANNELS, 5000)))
    ).selected.any()
