import numpy as np
import pytest

from groundhum.errors import GroundhumError
from groundhum.monitoring import stretching
from groundhum.monitoring.stretching import (
    REASONS,
    Reason,
    measure_stretch,
    stretching_error_percent,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE = 5.0
LAGS = np.arange(-600, 601) / RATE
BAND, CODA = (0.5, 1.0), (20, 60)


def coda(faster=0.0, band=(0.1, 2.2), seed=0):
    """A sum of sines of unit variance, so that its stretch is exact."""
    rng = np.random.default_rng(seed)
    frequencies, phases = rng.uniform(*band, 400), rng.uniform(0, 2 * np.pi, 400)
    times = np.multiply.outer(1 + np.asarray(faster), LAGS)
    return np.cos(2 * np.pi * frequencies * times[..., None] + phases).sum(axis=-1) / np.sqrt(200)


@pytest.mark.parametrize("band", [(0.2, 0.4), (0.5, 1.0), (1.0, 2.0), (1.6, 2.0)])
def test_a_known_stretch_comes_back(band):
    faster = np.array([-0.0187, -0.002, -0.00003, 0, 0.00071, 0.0123])
    result = measure_stretch(coda(faster), coda(), RATE, band, CODA)
    np.testing.assert_allclose(result.dvv_percent, 100 * faster, rtol=0.005, atol=2e-4)
    assert result.coefficient[1:5].min() > 0.999
    assert (result.coefficient <= 1).all()
    assert (result.error_percent > 0).all()


def test_earlier_arrivals_are_a_faster_medium_and_sides_are_apart():
    def wavelet(lag):
        return np.exp(-((LAGS - lag) ** 2) / 4) * np.cos(2 * np.pi * 0.75 * (LAGS - lag))

    reference, trace = wavelet(40) + wavelet(-40), wavelet(39.9) + wavelet(-40.2)
    for side, expected in (("causal", 0.25), ("acausal", -0.5)):
        result = measure_stretch(trace[None], reference, RATE, BAND, CODA, side)
        assert result.dvv_percent[0] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("band", "window"), [(BAND, CODA), ((1 / 3, 1 / 2), (5, 25))])
def test_a_huge_zero_lag_peak_does_not_pull_the_stretch_to_zero(band, window):
    peak = 1e6 * np.exp(-((LAGS / 0.3) ** 2))
    traces = (coda([0.002]) + peak).astype(np.float32)
    result = measure_stretch(traces, coda() + peak, RATE, band, window)
    assert result.dvv_percent[0] == pytest.approx(0.2, rel=0.03)


def test_an_unchanged_direct_wave_or_microseism_does_not_either():
    for fixed in (1e4 * np.exp(-(((np.abs(LAGS) - 14) / 0.4) ** 2)), 100 * coda(0, (0.1, 0.2), 1)):
        result = measure_stretch(coda([0.002]) + fixed, coda() + fixed, RATE, BAND, CODA)
        assert result.dvv_percent[0] == pytest.approx(0.2, rel=0.03)


@pytest.mark.parametrize(
    ("coefficient", "window", "expected"),
    [(0.95, (5, 25), 0.339), (0.8, (5, 25), 0.773), (0.7, (20, 40), 0.553)],
)
def test_the_error_formula(coefficient, window, expected):
    error = stretching_error_percent(coefficient, (1 / 3, 1 / 2), window)
    assert error == pytest.approx(expected, abs=6e-4)


@pytest.mark.parametrize(
    ("band", "window", "noise", "side", "autocorrelation"),
    [
        ((1 / 3, 1 / 2), (5, 25), 0.33, "causal", False),
        ((1 / 3, 1 / 2), (5, 25), 0.75, "both", False),
        (BAND, CODA, 1.0, "both", False),
        (BAND, CODA, 0.5, "both", True),
    ],
)
def test_the_error_is_the_scatter_under_noise(band, window, noise, side, autocorrelation):
    rng = np.random.default_rng(1)
    references = rng.normal(size=(60, 1201))
    traces = references[:, None] + noise * rng.normal(size=(60, 20, 1201))
    if autocorrelation:
        traces, references = traces + traces[..., ::-1], references + references[..., ::-1]
    result = measure_stretch(traces, references, RATE, band, window, side, 0.03, autocorrelation)
    ratio = np.nanstd(result.dvv_percent) / np.sqrt(np.nanmean(result.error_percent**2))
    assert 0.8 < ratio < 1.25
    assert np.median(result.coefficient) == pytest.approx(1 / np.hypot(1, noise), abs=0.03)


def test_pairs_batches_and_scales_change_nothing(monkeypatch):
    rng = np.random.default_rng(2)
    references = rng.normal(size=(5, 1201))
    traces = references[:, None] + rng.normal(size=(5, 7, 1201))
    flags = np.array([True, False, False, True, False])
    alone = [
        measure_stretch(traces[i], references[i], RATE, BAND, CODA, autocorrelation=flags[i])
        for i in range(5)
    ]
    traces, references = (1e-20 * traces).astype("f4"), (1e12 * references).astype("f4")
    for batch in (2**20, 3000):
        monkeypatch.setattr(stretching, "BATCH_SAMPLES", batch)
        result = measure_stretch(traces, references, RATE, BAND, CODA, autocorrelation=flags)
        np.testing.assert_allclose(result.dvv_percent, [a.dvv_percent for a in alone], atol=1e-5)
        np.testing.assert_allclose(result.error_percent, [a.error_percent for a in alone], 1e-4)


def test_what_cannot_be_measured_is_nan_with_its_reason():
    reference = coda()
    empty = [np.full(1201, value) for value in (np.nan, np.inf, 0)]
    traces = np.array([coda(0.0009), *empty, -reference, coda(0.0011), coda(-0.003)])
    result = measure_stretch(traces, reference, RATE, BAND, CODA, max_stretch=0.001)
    expected = [0, *[Reason.NO_DATA] * 3, Reason.NO_LIKENESS, *[Reason.SEARCH_EDGE] * 2]
    assert result.reason.tolist() == expected
    assert result.dvv_percent[0] == pytest.approx(0.09, rel=0.01)
    assert np.isnan([result.dvv_percent[1:], result.error_percent[1:]]).all()
    lost = measure_stretch(traces[:1], empty[0], RATE, BAND, CODA)
    assert lost.reason[0] == Reason.NO_REFERENCE
    assert np.isnan(lost.coefficient[0])
    assert len(REASONS) == len(Reason)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"coda": (20, 120)}, "largest lag"),
        ({"coda": (60, 20)}, "rising lags"),
        ({"band": (1, 3)}, "half the sampling rate"),
        ({"max_stretch": 2}, "fraction"),
        ({"side": "folded"}, "no side"),
        ({"reference": np.ones(11)}, "shape"),
    ],
)
def test_bad_input_is_refused(changes, message):
    arguments = {"reference": np.ones(1201), "band": BAND, "coda": CODA} | changes
    with pytest.raises(GroundhumError, match=message):
        measure_stretch(np.ones((2, 1201)), sampling_rate=RATE, **arguments)
