import numpy as np
import pytest

from groundhum.monitoring import stretching
from groundhum.monitoring.mwcs import measure_mwcs
from groundhum.monitoring.stretching import Reason, measure_stretch

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE = 5.0
LAGS = np.arange(-400, 401) / RATE
BAND, CODA = (0.5, 1.0), (20, 60)


def coda(faster=0.0, decay_s=np.inf, slope=0):
    """A sum of sines, so that its stretch is exact."""
    rng = np.random.default_rng(0)
    frequencies, phases = rng.uniform(0.1, 2.2, 300), rng.uniform(0, 2 * np.pi, 300)
    times = np.multiply.outer(1 + np.asarray(faster), LAGS)
    waves = np.cos(2 * np.pi * frequencies * times[..., None] + phases) @ frequencies**slope
    return waves * np.exp(-np.abs(times) / decay_s)


@pytest.mark.parametrize("band", [(0.2, 0.4), BAND, (1.6, 2.0)])
@pytest.mark.parametrize("shape", [{}, {"decay_s": 8, "slope": -3}])
def test_a_known_stretch_comes_back_even_past_a_cycle(band, shape):
    faster = np.array([-0.015, -0.002, 0, 0.00071, 0.0123])
    found = measure_mwcs(coda(faster, **shape), coda(**shape), RATE, band, CODA)
    np.testing.assert_allclose(found.dvv_percent, 100 * faster, rtol=0.03, atol=1e-4)


def test_earlier_arrivals_are_a_faster_medium_and_sides_are_apart():
    def wavelet(lag):
        return np.exp(-((LAGS - lag) ** 2) / 4) * np.cos(2 * np.pi * 0.75 * (LAGS - lag))

    reference, trace = wavelet(40) + wavelet(-40), wavelet(39.9) + wavelet(-40.2)
    for side, expected in (("causal", 0.25), ("acausal", -0.5)):
        found = measure_mwcs(trace[None], reference, RATE, BAND, CODA, side)
        assert found.dvv_percent[0] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("measure", [measure_stretch, measure_mwcs])
@pytest.mark.parametrize(
    ("band", "window", "noise", "side", "autocorrelation"),
    [
        ((1 / 3, 1 / 2), (5, 25), 0.33, "causal", False),
        ((1 / 3, 1 / 2), (20, 40), 0.75, "both", False),
        (BAND, CODA, 0.1, "acausal", False),
        (BAND, CODA, 1.0, "both", False),
        (BAND, CODA, 0.5, "both", True),
    ],
)
def test_the_error_is_the_scatter_under_noise(measure, band, window, noise, side, autocorrelation):
    rng = np.random.default_rng(1)
    references = rng.normal(size=(60, LAGS.size))
    traces = references[:, None] + noise * rng.normal(size=(60, 15, LAGS.size))
    if autocorrelation:
        traces, references = traces + traces[..., ::-1], references + references[..., ::-1]
    found = measure(traces, references, RATE, band, window, side, 0.03, autocorrelation)
    ratio = np.nanstd(found.dvv_percent) / np.sqrt(np.nanmean(found.error_percent**2))
    assert 1 / 1.5 < ratio < 1.5
    assert np.median(found.coefficient) == pytest.approx(1 / np.hypot(1, noise), abs=0.04)


def test_pairs_and_batches_change_nothing(monkeypatch):
    rng = np.random.default_rng(2)
    references = rng.normal(size=(3, LAGS.size))
    traces = references[:, None] + rng.normal(size=(3, 5, LAGS.size))
    alone = [measure_mwcs(*pair, RATE, BAND, CODA) for pair in zip(traces, references, strict=True)]
    for batch in 2**20, 2000:
        monkeypatch.setattr(stretching, "BATCH_SAMPLES", batch)
        found = measure_mwcs(1e-20 * traces, 1e12 * references, RATE, BAND, CODA)
        np.testing.assert_allclose(found.dvv_percent, [a.dvv_percent for a in alone], atol=1e-5)


def test_what_cannot_be_measured_is_nan_with_its_reason():
    traces = np.array([coda(0.0009), np.nan * LAGS, 0 * LAGS, -coda(), coda(0.003)])
    found = measure_mwcs(traces, coda(), RATE, BAND, CODA, max_stretch=0.001)
    assert found.reason.tolist() == [0, 1, 1, Reason.NO_LIKENESS, Reason.SEARCH_EDGE]
    assert np.isnan([found.dvv_percent[1:], found.error_percent[1:]]).all()
    assert measure_mwcs(traces, 0 * LAGS, RATE, BAND, CODA).reason[0] == Reason.NO_REFERENCE
