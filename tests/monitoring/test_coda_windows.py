"""The default window starts after the waves that are seen."""

from types import SimpleNamespace

import numpy as np
import pytest

from groundhum.jobs.coda_windows import BandAndCoda, CodaWindows
from groundhum.monitoring.steadiness import own_threshold
from groundhum.store.correlations import LagAxis
from monitoring.codas import BAND, LAGS, RATE, codas

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def wave(lag_s, width_s=1.0):
    return np.exp(-(((LAGS - lag_s) / width_s) ** 2)) * np.cos(2 * np.pi * 0.75 * (LAGS - lag_s))


def windows(waves, distance_m, velocity="auto"):
    rows = SimpleNamespace(a=np.array([0]), b=np.array([distance_m > 0]), distance_m=[distance_m])
    rows.distance_m = np.array(rows.distance_m, float)
    stack = waves + 0.02 * codas(np.zeros(1), pairs=1)
    chosen = BandAndCoda(BAND, (5, 25), 0)
    return CodaWindows(rows, LagAxis(RATE, 300), stack, chosen, {"coda_velocity": velocity})


@pytest.mark.parametrize(
    ("waves", "distance_m", "velocity", "start_s"),
    [
        (wave(7.5), 12_000, "auto", 13),
        (wave(-7.5), 12_000, "auto", 13),
        (wave(25), 2000, "auto", 31),
        # A source near zero lag is stronger than the direct wave.
        (wave(1) + 0.7 * wave(-11), 12_000, "auto", 17),
        # With nothing seen, 3 km take 3 s.
        (0, 3000, "auto", 9),
        (wave(7.5), 12_000, 600, 25),
        (wave(7.5), 12_000, None, 5),
    ],
)
def test_a_pairs_window(waves, distance_m, velocity, start_s):
    assert [window for _, window in windows(waves, distance_m, velocity)] == [
        (start_s, start_s + 20)
    ]


def test_an_autocorrelations_window_waits_for_the_ringing_of_the_noise():
    sharp, ringing = (windows(wave(0, width), 0) for width in (0.5, 8))
    assert sharp.columns["coda_start_s"] <= 7
    # The ringing sinks into the coda at 16 s.
    assert 13 <= ringing.columns["coda_start_s"] <= 21 and ringing.early_share < 0.1


def test_ringing_counts_even_if_it_cancels_in_the_stack():
    frequencies = np.linspace(0.6, 0.9, 20)[:, None]
    days = np.exp(-((LAGS / 8) ** 2)) * np.cos(2 * np.pi * frequencies * LAGS)
    of_days, of_stack = (windows(x, 0).columns["coda_start_s"] for x in (days, days.mean(axis=0)))
    assert of_stack < 13 <= of_days


def test_a_given_window_knows_how_much_of_it_is_direct_wave_or_ringing():
    assert windows(wave(12), 12_000, None).early_share > 0.8
    assert windows(wave(0, 8), 0, None).early_share > 0.8
    assert windows(wave(2), 2000, None).early_share == 0


def test_the_threshold_of_unsteady_noise_suits_the_station():
    rng = np.random.default_rng(0)
    calm, restless = (1 - rng.lognormal(np.log(usual), 0.7, 1000) for usual in (0.003, 0.04))
    assert own_threshold(calm) == own_threshold(np.full(3, np.nan)) == 0.94
    assert np.mean(restless < 0.94) > 0.2 and np.mean(restless < own_threshold(restless)) < 0.02
    assert own_threshold(restless) > 0.6
