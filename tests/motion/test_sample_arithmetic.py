"""Seeded properties of the sample grid, of records and of their assembly."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from groundhum.correlation.windows import screen
from groundhum.jobs.channel_motion import ChannelProcessor, MotionSettings
from groundhum.motion.assembly import assemble
from groundhum.motion.records import Record
from groundhum.stations.instruments import Instruments
from groundhum.timeline import WindowGrid, first_sample_from, split_at_midnights

DAY = 86_400
RATES = st.sampled_from([0.1, 0.25, 1, 2.5, 5, 6.25, 20, 50, 125, 250, 1000])
RAW_RATES = st.sampled_from([1, 19.9, 40, 49.99999, 100, 250, 1000 / 3])
DAYS = st.integers(0, 30_000)


def seeded(examples):
    return settings(derandomize=True, database=None, deadline=None, max_examples=examples)


def even_record(samples, rate, start):
    knots = np.array([0.0, len(samples)])
    return Record(samples, rate, knots, start + knots / rate)


@seeded(100)
@given(RATES, DAYS, st.integers(0, DAY * 1000))
def test_the_first_sample_is_that_of_exact_arithmetic(rate, day, milliseconds):
    exact = day * DAY + Fraction(milliseconds, 1000)
    assert first_sample_from(float(exact), rate) == math.ceil(exact * Fraction(str(rate)))


@seeded(100)
@given(RATES, DAYS, st.integers(0, DAY * 1000), st.sampled_from([(0, 48), (0.5, 95)]))
def test_48_hours_hold_48_windows_however_they_fall_on_days(rate, day, milliseconds, case):
    start, (overlap, count) = day * DAY + milliseconds / 1000, case
    first, stop = (first_sample_from(time, rate) for time in (start, start + 2 * DAY))
    grid = WindowGrid.from_seconds(3600, overlap, start, rate)
    days = list(split_at_midnights(first, stop, rate))
    starts = np.concatenate([grid.starts(*span, stop) for span in days])
    assert starts.tolist() == [first + n * grid.step for n in range(count)]
    assert all(a[1] == b[0] and b[0] % round(DAY * rate) == 0 for a, b in pairwise(days))


@seeded(25)
@given(st.sampled_from([0.1, 0.25, 0.3333, 0.9999998, 1, 1.00002]), DAYS, st.floats(-0.99, 0.99))
def test_48_recorded_hours_fill_48_windows_and_no_more(raw_rate, day, offset):
    rate, midnight = 0.1, (day + 1) * DAY
    samples = np.random.default_rng(0).normal(size=round(2 * DAY * raw_rate))
    record = even_record(samples, raw_rate, midnight + offset / raw_rate)
    nothing_known = Instruments({}, [], np.empty(0), {})
    process = ChannelProcessor(MotionSettings(rate, (0.005, 0.04), "none", 10, "Z"), nothing_known)
    first, stop = (first_sample_from(midnight + days * DAY, rate) for days in (-1, 3))
    days = [process("XX.A..LHZ", [record], *span) for span in split_at_midnights(first, stop, rate)]
    windows = np.concatenate([day.samples for day in days]).reshape(1, 96, -1)
    screened = screen(windows, 0.99, None)
    assert np.flatnonzero(screened.usable).tolist() == list(range(24, 72))
    assert not screened.incomplete.any()


@seeded(100)
@given(RAW_RATES, DAYS, st.floats(0, 1), st.lists(st.floats(0, 1), max_size=5))
def test_cutting_at_any_times_keeps_each_sample_once_and_on_time(rate, day, offset, shares):
    start = day * DAY + offset
    record = even_record(np.arange(1000), rate, start)
    edges = [start + share * 1000 / rate for share in [0, *sorted(shares), 1]]
    pieces = [piece for span in pairwise(edges) if (piece := record.between(*span))]
    assert np.concatenate([piece.samples for piece in pieces]).tolist() == list(range(1000))
    for piece in pieces:
        assert abs(piece.start - start - piece.samples[0] / rate) < 2e-6


@seeded(100)
@given(
    RAW_RATES,
    DAYS,
    st.lists(st.integers(1, 999), max_size=6, unique=True),
    st.lists(st.tuples(st.integers(0, 999), st.integers(1, 500)), max_size=4),
    st.randoms(use_true_random=False),
)
def test_pieces_repeats_and_any_order_give_back_the_record(rate, day, cuts, repeats, random):
    start, samples = day * DAY + 0.123, np.random.default_rng(0).integers(-999, 999, 1000)
    spans = [*pairwise([0, *sorted(cuts), 1000]), *((a, a + count) for a, count in repeats)]
    random.shuffle(spans)
    # Stamps are rounded to 0.1 ms, as in miniSEED 2.
    pieces = [even_record(samples[a:b], rate, round(start + a / rate, 4)) for a, b in spans]
    [record], losses = assemble(pieces, max_gap=0)
    assert losses == []
    assert record.samples.tolist() == samples.tolist()
    assert np.abs(record.time_of(np.arange(1000)) - start - np.arange(1000) / rate).max() < 1e-4
