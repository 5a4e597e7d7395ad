from dataclasses import replace

import numpy as np
import pytest
from scipy.special import j0

from groundhum.errors import GroundhumError
from groundhum.imaging import ftan
from groundhum.imaging.ftan import FtanSettings, group_velocities
from groundhum.imaging.reasons import REASONS, Reason
from recordings import RECORDINGS, needs_recordings

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE = 5.0
LAGS = np.arange(-600, 601) / RATE
F = np.fft.rfftfreq(8192, 1 / RATE)
WHITE = np.clip((F - 0.05) / 0.05, 0, 1) * np.clip((2.3 - F) / 0.3, 0, 1)
SETTINGS = FtanSettings(np.geomspace(0.3, 1.6, 20), (200, 2000), band=(0.1, 2.0))


def wavenumber(f):
    return 2 * np.pi * f / (500 + 400 * np.exp(-f / 0.6))


def true_velocity(f):
    return 2 * np.pi * 2e-5 / (wavenumber(f + 1e-5) - wavenumber(f - 1e-5))


def to_lags(spectra):
    return np.roll(np.fft.irfft(spectra), 600, axis=-1)[..., :1201]


def diffuse(distances, spectrum=WHITE):
    return to_lags(spectrum * j0(np.outer(distances, wavenumber(F))))


def pulse(lag_s, spectrum=WHITE):
    return to_lags(spectrum * np.exp(-2j * np.pi * F * lag_s))


def measure(traces, distance, side="causal", **changes):
    traces = np.atleast_2d(traces)
    distances = np.broadcast_to(distance, len(traces))
    return group_velocities(traces, RATE, distances, side, replace(SETTINGS, **changes))


def misfit(picks):
    return np.abs(picks.velocity_m_s / true_velocity(SETTINGS.frequencies) - 1)


@pytest.mark.parametrize("side", ["causal", "acausal", "folded"])
@pytest.mark.parametrize("band", [(0.1, 2.0), None])
def test_a_diffuse_field_gives_its_group_velocity(side, band):
    distances = np.linspace(7000, 30000, 25)
    picks = measure(diffuse(distances), distances, side, band=band)
    assert (picks.reason == Reason.FIT).all()
    assert np.median(misfit(picks)) < 0.003
    assert misfit(picks).max() < 0.015


def test_instantaneous_frequency_undoes_a_sloping_spectrum():
    picks = measure(diffuse([12000], WHITE * np.exp(-4 * F)), 12000)
    assert (picks.reason == Reason.FIT).all()
    assert misfit(picks).max() < 0.01


def test_positive_lags_are_the_causal_side():
    trace = pulse(20.07) + pulse(-31.13)
    assert measure(trace, 1e4, "causal").velocity_m_s == pytest.approx(1e4 / 20.07, rel=3e-4)
    assert measure(trace, 1e4, "acausal").velocity_m_s == pytest.approx(1e4 / 31.13, rel=3e-4)


def test_picks_depend_on_neither_the_other_frequencies_nor_the_batch(monkeypatch):
    traces = diffuse([9000] * 7) + np.random.default_rng(0).normal(0, 0.005, (7, 1201))
    many = measure(traces, 9000)
    monkeypatch.setattr(ftan, "BATCH_PAIRS", 3)
    few = measure(traces, 9000, frequencies=SETTINGS.frequencies[[11, 2]])
    np.testing.assert_allclose(few.velocity_m_s, many.velocity_m_s[:, [11, 2]], rtol=1e-5)
    np.testing.assert_array_equal(few.reason, many.reason[:, [11, 2]])


@pytest.mark.parametrize("scale", [1e-20, 1e12])
def test_the_scale_of_single_precision_input_does_not_matter(scale):
    trace = diffuse([9000])
    picks = measure((trace * scale).astype(np.float32), 9000)
    np.testing.assert_allclose(picks.velocity_m_s, measure(trace, 9000).velocity_m_s, rtol=1e-5)


@pytest.mark.parametrize(("distance", "noise"), [(7000, 0.003), (25000, 0.001)])
@pytest.mark.parametrize("velocity", [(300, 1500), (100, 5000)])
def test_the_error_is_the_scatter_under_noise(distance, noise, velocity):
    traces = diffuse([distance]) + np.random.default_rng(1).normal(0, noise, (400, 1201))
    picks = measure(traces, distance, velocity=velocity)
    assert (picks.reason == Reason.FIT).mean() > 0.95
    ratio = np.nanstd(picks.velocity_m_s, axis=0) / np.nanmedian(picks.error_m_s, axis=0)
    assert ratio.min() > 0.8
    assert ratio.max() < 1.3


def test_snr_is_the_envelope_peak_over_the_rms_of_the_filtered_noise():
    gain = np.exp(-20 * (F - 1) ** 2)
    expected = np.fft.irfft(gain)[0] / (0.01 * np.sqrt(np.mean(gain**2)))
    traces = pulse(20) + np.random.default_rng(2).normal(0, 0.01, (100, 1201))
    assert np.median(measure(traces, 1e4, frequencies=[1.0]).snr) == pytest.approx(expected, 0.05)


@pytest.mark.parametrize("lags", [101, 301, 1201])
@pytest.mark.parametrize("velocity", [(300, 1500), (100, 5000)])
def test_pure_noise_is_rarely_selected(lags, velocity):
    rng = np.random.default_rng(3)
    picks = measure(rng.normal(size=(500, lags)), rng.uniform(1e3, 2e4, 500), velocity=velocity)
    assert (picks.reason == Reason.FIT).mean() < 0.005


def test_short_lags_and_a_wide_velocity_range_still_give_picks():
    picks = measure(diffuse([7000])[:, 450:-450], 7000, velocity=(100, 5000))
    assert (picks.reason == Reason.FIT).all()
    assert misfit(picks).max() < 0.015


def test_the_ridge_ignores_a_stronger_arrival_in_a_narrow_band():
    burst = pulse(35, 4 * np.exp(-(((F - 0.8) / 0.1) ** 2)))
    assert measure(pulse(15) + burst, 8000).velocity_m_s == pytest.approx(8000 / 15, rel=0.002)


def test_the_ridge_does_not_cling_to_energy_just_outside_the_window():
    picks = measure(pulse(20) + 1.3 * pulse(4.9), 1e4)
    assert picks.velocity_m_s == pytest.approx(500, rel=0.005)


def test_a_change_of_arrival_is_neither_bridged_nor_selected():
    upper = 1 / (1 + np.exp(-(F - 1.0) / 0.02))
    trace = pulse(20, WHITE * (1 - upper)) + pulse(35, WHITE * upper)
    picks = measure(trace + np.random.default_rng(4).normal(0, 1e-3, 1201), 1e4)
    times, fit = 1e4 / picks.velocity_m_s[0], picks.reason[0] == Reason.FIT
    assert fit[SETTINGS.frequencies < 0.85].all()
    assert times[fit] == pytest.approx(20, rel=0.01)
    assert picks.reason[0, -1] == Reason.OFF_RIDGE
    assert times[-1] == pytest.approx(35, rel=0.01)
    assert not ((times > 21) & (times < 34)).any()


def test_nothing_is_extrapolated_beyond_the_signal():
    trace = pulse(20, np.exp(-(((F - 0.5) / 0.08) ** 4)))
    trace += np.random.default_rng(5).normal(0, 1e-5, 1201)
    picks = measure(trace, 1e4, frequencies=[0.25, 0.5, 0.75], band=None)
    assert (picks.reason[0] == Reason.FIT).tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("trace", "distance", "changes", "reason"),
    [
        (np.full(1201, np.nan), 1e4, {}, Reason.NO_DATA),
        (np.where(LAGS == 3, np.inf, 1.0), 1e4, {}, Reason.NO_DATA),
        (np.zeros(1201), 1e4, {}, Reason.NO_DATA),
        (pulse(20), 0, {}, Reason.NO_DISTANCE),
        (pulse(20), np.nan, {}, Reason.NO_DISTANCE),
        (pulse(20), 1e4, {"frequencies": [0.05, 2.2]}, Reason.OUTSIDE_BAND),
        (pulse(20), 1e4, {"frequencies": [3.0], "band": None}, Reason.OUTSIDE_BAND),
        (pulse(20), 3e5, {}, Reason.BEYOND_LAGS),
        (pulse(119.8), 6e4, {}, Reason.BEYOND_LAGS),
        (pulse(0.2)[599:602], 100, {}, Reason.BEYOND_LAGS),
        (pulse(20), 1e4, {"velocity": (510, 900)}, Reason.WINDOW_EDGE),
        (pulse(20), 1e4, {"velocity": (200, 490)}, Reason.WINDOW_EDGE),
    ],
)
def test_what_cannot_be_measured_is_nan_with_its_reason(trace, distance, changes, reason):
    picks = measure(trace, distance, **changes)
    assert (picks.reason == reason).all()
    assert np.isnan([picks.velocity_m_s, picks.error_m_s, picks.snr]).all()


def test_an_unfit_pick_keeps_its_velocity():
    close = measure(pulse(5), 2500, frequencies=[0.55, 0.65])
    assert close.reason.tolist() == [[Reason.TOO_CLOSE, Reason.FIT]]
    assert close.velocity_m_s == pytest.approx(500, rel=0.002)
    weak = measure(pulse(20) + np.random.default_rng(6).normal(0, 0.01, 1201), 1e4, min_snr=500)
    assert (weak.reason == Reason.LOW_SNR).all()
    assert weak.velocity_m_s == pytest.approx(500, rel=0.03)
    assert len(REASONS) == len(Reason)


def test_bad_input_is_refused():
    with pytest.raises(GroundhumError, match="odd number"):
        measure(np.ones(100), 1e4)
    with pytest.raises(GroundhumError, match="no side"):
        measure(pulse(20), 1e4, "both")
    with pytest.raises(GroundhumError, match="slowest"):
        FtanSettings([1.0], (900, 300))


@needs_recordings
def test_folded_picks_agree_with_aftan():
    import obspy

    path = RECORDINGS / "aftan" / "COR_TA.M14A_TA.M17A.SAC"
    trace = obspy.read(path)[0]
    table = np.loadtxt(f"{path}_1_DISP.1")
    periods, published = table[(table[:, 2] >= 7) & (table[:, 2] <= 20)][:, 2:4].T
    picks = group_velocities(
        trace.data[None],
        trace.stats.sampling_rate,
        [1000 * trace.stats.sac.dist],
        "folded",
        FtanSettings(1 / periods, (1500, 5000)),
    )
    assert periods.size > 10
    assert (picks.reason == Reason.FIT).all()
    np.testing.assert_allclose(picks.velocity_m_s[0], 1000 * published, rtol=0.025)


def test_no_pairs_give_no_picks():
    """As on a side where an isolated source leaves no pair clean."""
    assert measure(np.empty((0, len(LAGS))), 5000).velocity_m_s.shape == (0, 20)
