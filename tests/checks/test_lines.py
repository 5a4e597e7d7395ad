"""Machine lines are found and subtracted, and a change of velocity is then measured as it was."""

import numpy as np
import pytest

from groundhum.checks.line_removal import subtract_lines
from groundhum.checks.lines import Line, LineSearch
from groundhum.monitoring.stretching import measure_stretch
from scattered_days import BAND, LAGS, Ground, checked

RATE = LAGS.sampling_rate


def step_percent(days):
    """The pairs' mean change from the first six days to the rest."""
    before, after = days[:6].mean(axis=0), days[6:].mean(axis=0)
    return np.nanmean(
        measure_stretch(after[:, None], before, RATE, (0.4, 0.9), (10, 45)).dvv_percent
    )


@pytest.mark.parametrize(
    ("step", "frequencies"),
    [(0.0, [0.6] * 6 + [0.597] * 6), (-0.3, [0.71] * 12), (0.2, 0.5 + 0.02 * np.arange(12))],
    ids=["moves", "steady", "wanders"],
)
def test_a_line_neither_makes_a_change_nor_hides_one(step, frequencies, tmp_path):
    ground = Ground(5, seed=1, coda=1.0)
    spectra = [ground.cross_spectra(percent=step * (day >= 6)) for day in range(12)]
    days = [ground.day(s + ground.machine(hz)) for s, hz in zip(spectra, frequencies, strict=True)]
    found = checked(tmp_path, ground.xy, days)
    assert {fault for _, fault, _, _ in found.named} == {"spectral_line"}
    assert found.faults.band_min_hz.min() < min(frequencies) < found.faults.band_min_hz.min() + 0.03
    assert step_percent(found.corrected) == pytest.approx(step, abs=0.035)
    if len(set(frequencies)) < 3:
        assert abs(step_percent(np.array(days)) - step) > 0.1


def test_subtracting_a_line_leaves_the_direct_wave_and_no_ringing():
    lags = LAGS.seconds
    wave = np.exp(-(((lags - 5) / 1.2) ** 2)) * np.cos(3.8 * (lags - 5))
    line = 0.2 * np.exp(-((lags / 90) ** 2)) * np.cos(2 * np.pi * 0.6 * lags + 1)
    traces = np.array([wave + line, wave + line])
    subtract_lines(traces, RATE, [Line(0, 0, 1, 0.588, 0.612)])
    assert np.abs(traces[0] - wave).max() < 0.003
    np.testing.assert_array_equal(traces[1], wave + line)


@pytest.mark.parametrize(("hz_a_day", "lines"), [(0, 1), (0.03, 0)], ids=["machine", "swell"])
def test_a_peak_in_an_autocorrelation_is_a_line_only_if_it_stays(hz_a_day, lines):
    random, search = np.random.default_rng(0), LineSearch(len(LAGS), RATE, BAND)
    noise = random.normal(size=(10, len(LAGS)))
    peaks = 1.6 * np.cos(2 * np.pi * np.outer(0.5 + hz_a_day * np.arange(10), LAGS.seconds))
    power = search.power(noise + noise[:, ::-1] + peaks)
    assert len(search.find(0, power, np.full(10, 0.5))) == lines


def test_the_microseism_in_an_autocorrelation_is_no_line():
    random, search = np.random.default_rng(0), LineSearch(len(LAGS), RATE, BAND)
    noise, hz = random.normal(size=(10, len(LAGS))), np.linspace(0.22, 0.29, 12)
    swell = np.cos(2 * np.pi * np.outer(hz, LAGS.seconds)).T @ random.uniform(0.5, 3, 12)
    power = search.power(noise + noise[:, ::-1] + swell)
    assert search.find(0, power, np.ones(10)) and not search.find(0, power, np.full(10, 0.5))


def test_speckle_is_no_line():
    random, search = np.random.default_rng(0), LineSearch(len(LAGS), RATE, BAND)
    power = search.power(random.normal(size=(1000, len(LAGS))))
    assert not search.find(0, power, np.ones(1000))
