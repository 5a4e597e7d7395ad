"""Gaps, defects and clocks of one channel, and the account given of them."""

import numpy as np
import pytest
from pytest import approx

from groundhum.jobs.channel_motion import ChannelProcessor, MotionSettings
from groundhum.motion.assembly import assemble
from groundhum.motion.clock import ClockHistory, correct_clock
from groundhum.motion.records import Record
from groundhum.stations.instruments import Instruments

NOISE = np.random.default_rng(0).normal(size=100_000)


def record(start, samples, file=""):
    knots = np.array([0.0, len(samples)])
    return Record(np.asarray(samples), 10, knots, start + knots / 10, file)


def test_a_short_gap_is_bridged_by_a_line_and_a_long_one_is_not():
    pieces = [record(0, [5.0, 0.0]), record(0.5, [4.0, 9.0]), record(1.8, [1.0, 2.0])]
    (joined, apart), losses = assemble(pieces, max_gap=1)
    assert joined.samples.tolist() == [5, 0, 1, 2, 3, 4, 9]
    assert (joined.end, apart.start, losses) == (approx(0.7), 1.8, [])


def test_a_record_that_is_mostly_holes_is_not_made_up():
    pieces = [record(2 * n, NOISE[10 * n : 10 * n + 10]) for n in range(100)]
    continuous, _ = assemble(pieces, max_gap=1)
    assert sum(len(piece.samples) for piece in continuous) == 1000


def test_a_sound_copy_fills_in_for_a_spoilt_one():
    spoilt = NOISE[:1000].copy()
    spoilt[200:500] = 0
    [whole], [loss] = assemble([record(0, spoilt, "a"), record(0, NOISE[:1000], "b")], 0)
    assert whole.samples.tolist() == NOISE[:1000].tolist()
    assert (loss.file, loss.start, loss.end) == ("a", 20, 50)


def test_a_coarse_digitiser_is_not_taken_for_a_dead_one():
    signs = np.sign(np.convolve(NOISE, np.ones(30), "same")).astype(np.int32)
    assert assemble([record(0, signs)], 0)[1] == []
    signs[5000:9000] = 0
    [loss] = assemble([record(0, signs)], 0)[1]
    assert (loss.start, loss.end) == (500, 900)


@pytest.mark.parametrize(
    ("clock", "true_times"),
    [
        (ClockHistory([50], [2]), [-2, 28, 68, 97.9]),
        (ClockHistory([20, 80], [0, 0.6]), [0, 29.9, 69.5, 99.3]),
        (ClockHistory([50, 50], [0, -5]), [0, 30, 75, 104.9]),
    ],
)
def test_a_clock_that_is_ahead_is_set_back(clock, true_times):
    pieces = correct_clock(record(0, np.arange(1000)), clock)
    times = np.concatenate([piece.time_of(np.arange(len(piece.samples))) for piece in pieces])
    assert times[[0, 300, 700, 999]] == approx(true_times)


def test_countless_gaps_are_one_row_that_counts_them():
    nothing_known = Instruments({}, [], np.empty(0), {})
    process = ChannelProcessor(MotionSettings(5, (0.1, 2), "none", 5, "Z"), nothing_known)
    pieces = [record(100 * n, NOISE[1000 * n : 1000 * n + 990]) for n in range(100)]
    motion = process("XX.A..HHZ", pieces, 0, 5 * 9950)
    [loss] = motion.losses
    assert loss.reason.endswith("bridged by a line (99 times, 99 s in all)")
    assert (loss.start, loss.end) == (99, 9900)
    assert np.isfinite(motion.samples).all()
