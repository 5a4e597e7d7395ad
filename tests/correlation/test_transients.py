"""Autocorrelations of days full of small earthquakes, under a microseism that is far louder."""

import numpy as np
import pytest
from scipy import fft

from groundhum.correlation.autocorrelation import autocorrelate
from groundhum.correlation.spectra import Transform
from groundhum.correlation.transients import mute_transients
from groundhum.monitoring.stretching import measure_stretch

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE, SHAPE = 5, (24, 18_000)
FREQUENCIES = fft.rfftfreq(SHAPE[1], 1 / RATE)


def resonance(frequency, quality):
    return 1 / (1 + 2j * quality * (FREQUENCIES / frequency - 1))


def day(events, percent=0.0, seed=0):
    """The events ring at a frequency near that of the noise. Both pass through the same echoes."""
    rng = np.random.default_rng(0)
    delays = rng.uniform(2, 50, 40) / (1 + percent / 100)
    echoes = 1 + np.exp(-2j * np.pi * np.outer(FREQUENCIES, delays)) @ rng.normal(0, 0.04, 40)
    rng = np.random.default_rng(seed)
    microseism = 100 * np.exp(-(((FREQUENCIES - 0.2) / 0.06) ** 2))
    noise = fft.rfft(rng.normal(size=SHAPE)) * (1 + microseism + resonance(0.7, 10))
    bursts, decay = np.zeros(np.prod(SHAPE)), np.exp(-np.arange(200) / 40)
    for start in rng.integers(0, len(bursts) - 200, events):
        bursts[start : start + 200] += rng.lognormal(2, 0.7) * rng.normal(size=200) * decay
    source = np.exp(-(((FREQUENCIES - 0.8) / 0.3) ** 2)) * (1 + 5 * resonance(0.72, 25))
    return fft.irfft((noise + fft.rfft(bursts.reshape(SHAPE)) * source) * echoes)[None].astype("f4")


def test_small_earthquakes_neither_make_a_change_nor_hide_one():
    days = [day(0), day(500, seed=1), day(500, -0.5, seed=2)]
    transform, usable = Transform(RATE, SHAPE[1], 300), np.ones((1, SHAPE[0]), bool)
    found = {}
    for mute in False, True:
        autos = np.array([autocorrelate(d, usable, [(0, 0)], transform, mute)[0][0] for d in days])
        found[mute] = measure_stretch(autos[1:], autos[0], RATE, (0.5, 1), (10, 50))
    assert not abs(found[False].dvv_percent[0]) < 0.3
    assert found[False].coefficient.max() < 0.9 and found[True].coefficient.min() > 0.97
    misses = np.abs(found[True].dvv_percent - [0, -0.5])
    assert (misses < np.minimum(3 * found[True].error_percent, 0.15)).all()


def test_steady_noise_is_left_as_it_was_even_beside_a_gap():
    windows = np.random.default_rng(0).normal(size=(3, 6, 6000)).astype("f4")
    windows[:, 1, :2400] = windows[:, 2] = 0
    muted = mute_transients(windows[:1], windows[:1].any(axis=-1))
    assert np.square(muted - windows[:1]).sum() < 2e-3 * np.square(windows[:1]).sum()
    assert not muted[:, 2].any()


def test_all_axes_share_one_gain():
    vertical = np.random.default_rng(0).normal(size=(2, 6000))
    vertical[0, 3000:3200] *= 30
    windows = np.array([vertical, -0.5 * vertical], "f4")
    muted = mute_transients(windows, np.ones((2, 2), bool))
    assert muted[0, 0, 3000:3200].std() < 0.2 * vertical[0, 3000:3200].std()
    np.testing.assert_allclose(muted[1], -0.5 * muted[0], atol=1e-4)
