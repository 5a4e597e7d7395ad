"""The fused filter against sinusoids, whose every sample is known in closed form."""

from fractions import Fraction

import numpy as np
import pytest

from analytic_field import ACCELEROMETER, BROADBAND, GEOPHONE
from groundhum.motion import decimation
from groundhum.motion.passband import DECIMATOR_REACH, Passband, raw_margin
from groundhum.motion.records import Record
from groundhum.motion.resampling import Resampler, _FadedRecord

T0 = 1_614_556_800  # a midnight
RATE, BAND = 5, (0.1, 0.8)
TONES = {0.1: 0.3, 0.173: 2.0, 0.41: 4.1, 0.7993: 5.5}  # phase by frequency
MARGIN_S = raw_margin(BAND, RATE, max_gap=0)
# Of one tone's amplitude. A tenth of a millisecond of mistiming would take a quarter of this.
TOLERANCE = 3e-3


def tones(seconds, response=None, phases=TONES):
    gains = {f: response(np.array(f)) if response else 1 for f in phases}
    return sum(
        (gains[f] * np.exp(2j * np.pi * f * seconds + 1j * p)).real for f, p in phases.items()
    )


def even_record(samples, rate, start=0.0):
    knots = np.array([0.0, len(samples)])
    return Record(samples, rate, knots, T0 + start + knots / rate)


def recorded(rate, start=0.0, seconds=3000, response=None, phases=TONES):
    times = start + np.arange(round(seconds * rate)) / rate
    return even_record(tones(times, response, phases), rate, start)


def motion(record, first_s, stop_s, response=None, rate=RATE, band=BAND):
    resample = Resampler(record.sampling_rate, rate, band, response)
    return resample(record, round((T0 + first_s) * rate), round((T0 + stop_s) * rate))


def error(record, response=None, rate=RATE, span=(200, 2800)):
    expected = tones(np.arange(span[0] * rate, span[1] * rate) / rate)
    return np.abs(motion(record, *span, response, rate) - expected).max()


@pytest.mark.parametrize("start", [0, 0.0037, -0.3333])
@pytest.mark.parametrize("raw_rate", [2, 2.5, 4, 5, 5.0003, 6.25, 19.9, 40.3, 49.99999, 100, 250])
def test_any_rate_and_start_land_on_the_grid(raw_rate, start):
    assert error(recorded(raw_rate, start)) < TOLERANCE


@pytest.mark.parametrize(("raw_rate", "rate"), [(2, 50), (100, 2), (125, 20), (20, 2.5)])
def test_other_output_rates(raw_rate, rate):
    assert error(recorded(raw_rate, 0.013), rate=rate) < TOLERANCE


@pytest.mark.parametrize("raw_rate", [2, 10.001, 40])
@pytest.mark.parametrize("sensor", [BROADBAND, GEOPHONE, ACCELEROMETER])
def test_amplitude_and_phase_of_a_response_are_undone(sensor, raw_rate):
    record = recorded(raw_rate, 0.031, response=sensor.response)
    # A geophone's inverse is steep at the band's foot, where the filter's ringing is cut short.
    assert error(record, sensor.response) < 2 * TOLERANCE


def test_a_clock_that_changes_its_drift_is_followed():
    knots, times = np.array([0.0, 10_000, 30_000]), np.array([0.02, 1000.5, 2999.8])
    samples = tones(np.interp(np.arange(30_000), knots, times))
    record = Record(samples, 10, knots, T0 + times)
    assert error(record) < TOLERANCE


@pytest.mark.parametrize("frequency", [0.001, 0.04, 1.05, 2.6, 4.6, 5.4, 9.7, 19.6])
def test_nothing_outside_the_band_gets_through_or_aliases_into_it(frequency):
    record = recorded(40, phases={frequency: 1.0})
    assert np.abs(motion(record, 200, 2800)).max() < (1e-3 if frequency < 1 else 1e-5)


@pytest.mark.parametrize(("raw_rate", "thinned_rate"), [(25, 6.25), (40, 40 / 6), (250, 6.25)])
@pytest.mark.parametrize("lands_at", [-1.99, -0.1, 0.1, 1.99])
def test_what_thinning_would_fold_into_a_wide_band_is_stopped(raw_rate, thinned_rate, lands_at):
    assert raw_rate / Resampler(raw_rate, RATE, BAND, None).decimate.factor == thinned_rate
    record = recorded(raw_rate, seconds=1000, phases={thinned_rate + lands_at: 1.0})
    assert np.abs(motion(record, 200, 800, band=(0.1, 2.0))).max() < 1e-6


@pytest.mark.parametrize("raw_rate", [25, 31, 40.3, 100, 500])
def test_thinning_first_changes_nothing_up_to_the_top_of_a_wide_band(raw_rate, monkeypatch):
    record = even_record(np.random.default_rng(0).normal(size=round(900 * raw_rate)), raw_rate, 0.3)
    found = motion(record, 0, 900, BROADBAND.response, band=(0.1, 2.3))
    monkeypatch.setattr(decimation, "LEAST_FACTOR", 10**6)
    monkeypatch.setattr("groundhum.motion.resampling.decimator_for", decimation.Decimator)
    unthinned = motion(record, 0, 900, BROADBAND.response, band=(0.1, 2.3))
    assert 0 < np.abs(found - unthinned).max() < 1e-3 * unthinned.std()


def test_the_ramp_is_a_half_cosine():
    for frequency in 0.075, 0.9:
        found = motion(recorded(10, phases={frequency: 0.0}), 200, 2800)
        assert np.abs(found).max() == pytest.approx(0.5, abs=2e-3)


def test_a_large_offset_costs_no_precision_even_at_the_ends():
    counts = np.rint(100 * recorded(10).samples).astype(np.int32)
    plain, offset = (motion(even_record(counts + shift, 10), 0, 3000) for shift in (0, 2 * 10**9))
    assert np.abs(plain - offset).max() < 1e-3


@pytest.mark.parametrize("raw_rate", [2, 10, 10.001, 25, 100.01])
def test_spans_made_apart_join_without_a_seam(raw_rate):
    """Days and jobs see only their own span and its margin, and their chunks fall elsewhere."""
    noise = np.random.default_rng(0).normal(size=round(9000 * raw_rate))
    record = even_record(noise, raw_rate, start=0.017)
    whole = motion(record, 200, 8800, GEOPHONE.response)
    apart = [
        motion(record.between(T0 + a - MARGIN_S, T0 + b + MARGIN_S), a, b, GEOPHONE.response)
        for a, b in [(200, 1234.2), (1234.2, 1234.4), (1234.4, 8800)]
    ]
    assert np.abs(np.concatenate(apart) - whole).max() < 1e-4 * whole.std()


def test_a_long_drifting_record_has_no_seam():
    """Long enough for several batches of chunks."""
    record = recorded(2.0001, seconds=240_000)
    assert error(record, span=(200, 239_800)) < TOLERANCE


@pytest.mark.parametrize("raw_rate", [2, 10, 10.001, 100])
def test_a_glitch_stays_within_the_reach(raw_rate):
    samples = np.zeros(round(6000 * raw_rate))
    samples[round(3000 * raw_rate)] = 2e9
    found = np.abs(motion(even_record(samples, raw_rate, 0.013), 0, 6000))
    beyond = np.abs(np.arange(len(found)) / RATE - 3000) > Passband.around(BAND, RATE).reach_s + 2
    assert found.argmax() == 3000 * RATE
    assert found[beyond].max() < 1e-6 * found.max()


def test_the_decimator_looks_no_further_than_the_margin_allows():
    for ratio in map(Fraction, [5, 6.25, 7.5, 12.5, 20, 100]):
        spike = np.zeros(round(200 * ratio), np.float32)
        spike[middle := len(spike) // 2] = 1
        decimate = decimation.Decimator(ratio)
        found = decimate(_FadedRecord(even_record(spike, 1), 1).copy_into, 0, 250)
        assert np.abs(np.flatnonzero(found) * decimate.factor - middle).max() <= (
            DECIMATOR_REACH * ratio
        )


def test_the_ends_of_a_record_fade_and_do_not_ring():
    found = motion(recorded(10), 0, 3000)
    expected = tones(np.arange(len(found)) / RATE)
    assert np.abs(found).max() < 1.05 * np.abs(expected).max()
    assert np.abs(found - expected)[60 * RATE : -60 * RATE].max() < 2 * TOLERANCE
