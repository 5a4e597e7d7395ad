"""The correlator's kernel against sums in the time domain."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundhum.correlation.autocorrelation import autocorrelate
from groundhum.correlation.correlator import Correlator, LagGrid
from groundhum.correlation.spectra import Transform
from reference_correlation import lagged_mean, prepare


def fast(transform, a, b):
    """The mean lagged product of windows (windows, samples)."""
    as_a, as_b = transform.spectra(a[None])[0], transform.spectra(b[None])[-1]
    correlator = Correlator(LagGrid(transform.padded, transform.bins, transform.max_lag), 1, 1)
    correlator.add(0, *([s.transpose(0, 2, 1)] for s in (as_a, as_b)))
    return correlator.correlations(np.array([0]), np.array([0]))[0] / a.size


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    length=st.integers(200, 5000),
    lag_share=st.floats(0.001, 0.99),
    whiten=st.sampled_from([None, (0.1, 2.0), (0.5, 0.7), (0.02, 2.4)]),
    scale=st.sampled_from([1e-9, 1, 1e6]),
    bins=st.sampled_from([1, 7]),
)
def test_matches_the_direct_sum_even_where_there_is_no_signal(
    length, lag_share, whiten, scale, bins
):
    a, b = (scale * (np.random.default_rng(length).normal(size=(2, 3, length)) + 0.3)).astype("f4")
    max_lag = max(5, int(lag_share * length))
    pairs = (
        [prepare(x[None], 5, whiten, bins)[0] for x in pair] for pair in zip(a, b, strict=True)
    )
    expected = np.mean([lagged_mean(*pair, max_lag) for pair in pairs], axis=0)
    found = fast(Transform(5, length, max_lag, whiten=whiten, smoothing=bins * 5 / length), a, b)
    assert np.abs(found - expected).max() < 1e-5 * np.abs(expected).max()


@pytest.mark.parametrize("method", ["correlation", "coherence", "deconvolution"])
@pytest.mark.parametrize("delay", [-17, 0, 40])
def test_a_wave_that_reaches_b_later_peaks_at_a_positive_lag(method, delay):
    a = np.random.default_rng(1).normal(size=(4, 4000)).astype("f4")
    found = fast(Transform(5, 4000, 50, method, (0.2, 2.0)), a, np.roll(a, delay, axis=1))
    assert found.argmax() - 50 == delay


def test_deconvolution_keeps_the_gain_from_a_to_b_and_coherence_does_not():
    a = 1e-8 * np.random.default_rng(2).normal(size=(8, 8000)).astype("f4")
    peaks = {
        method: fast(Transform(5, 8000, 20, method, (0.2, 2.0), water_level=1e-4), a, 3 * a)[20]
        for method in ("deconvolution", "coherence")
    }
    assert peaks["deconvolution"] == pytest.approx(3, rel=0.07)
    assert peaks["coherence"] == pytest.approx(1, rel=0.05)


def test_a_water_level_leaves_a_spectral_hole_unfilled():
    spectrum = np.fft.rfft(np.random.default_rng(3).normal(size=8000))
    spectrum[1500:2500] *= 1e-3
    window = np.fft.irfft(spectrum).astype("f4")[None, None]
    for method, expected in ("correlation", 1), ("coherence", 0):
        (made,) = Transform(5, 8000, 20, method, (0.2, 2.0)).prepared(window)
        amplitude = np.abs(np.fft.rfft(made[0, 0]))
        share = amplitude[1800:2200].mean() / amplitude[600:1200].mean()
        assert share == pytest.approx(expected, abs=0.05)


def test_smoothed_whitening_keeps_the_echo_that_plain_whitening_removes():
    noise = np.random.default_rng(4).normal(size=(6, 8000))
    echoing = (noise + 0.5 * np.roll(noise, 100, axis=1)).astype("f4")
    plain, smooth = (
        fast(Transform(5, 8000, 120, whiten=(0.2, 2.0), smoothing=width), echoing, echoing)
        for width in (0, 0.25)
    )
    assert abs(plain[220]) < 0.02
    assert smooth[220] / smooth[120] == pytest.approx(0.5 / 1.25, abs=0.03)


def test_smoothed_whitening_finds_more_of_a_weak_wave():
    """Phases alone keep pi / 4 of a small coherence."""
    wave, *own = np.random.default_rng(6).normal(size=(3, 40, 18000)).astype("f4")
    a, b = (wave + 3 * noise for noise in own)
    plain, smooth = (
        fast(Transform(5, 18000, 50, whiten=(0.2, 2.0), smoothing=width), a, b)[50] / 0.97
        for width in (0, 20 / 3600)
    )
    assert smooth == pytest.approx(0.1, rel=0.04)
    assert plain / smooth == pytest.approx(np.pi / 4, rel=0.04)


@pytest.mark.parametrize("height", [0.3, 3, 100])
def test_smoothed_whitening_does_not_let_a_machine_ring(height):
    hum = height * np.sin(2 * np.pi * 0.8123 * np.arange(18000) / 5)
    a, b = (np.random.default_rng(7).normal(size=(2, 24, 18000)) + hum).astype("f4")
    plain, smooth = (
        fast(Transform(5, 18000, 600, whiten=(0.2, 2.0), smoothing=width), a, b)[900:].std()
        for width in (0, 20 / 3600)
    )
    assert smooth < 1.5 * plain


def test_autocorrelations_are_unwhitened_and_one_at_zero_lag():
    noise = np.random.default_rng(5).normal(size=(5, 6000))
    up = noise + 0.5 * np.roll(noise, 30, axis=1)
    samples = (1e-9 * np.stack([up, 7 * np.roll(up, 4, axis=1)])).astype("f4")
    usable = np.ones((2, 5), bool)
    usable[1, 0], samples[1, 0] = False, 0
    (auto, cross), counts = autocorrelate(samples, usable, [(0, 0), (0, 1)], Transform(5, 6000, 50))
    tapered = [prepare(window[None], 5, None)[0] for window in up]
    expected = np.mean([lagged_mean(window, window, 50) for window in tapered], axis=0)
    np.testing.assert_allclose(auto, expected / expected[50], atol=1e-5)
    assert counts.tolist() == [5, 4]
    assert cross.argmax() == 54
    assert cross.max() == pytest.approx(1, abs=0.002)
