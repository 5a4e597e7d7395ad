"""The choice of side, and of coda windows, for arrivals at lags that are worked out by hand."""

import numpy as np
import pytest

from groundhum.interference.avoidance import (
    REASON_OF,
    VERDICTS,
    Avoidance,
    SourceArrivals,
    source_in_coda,
)
from groundhum.interference.geometry import Pairs
from groundhum.interference.leftovers import removal_suffices


def arrivals(lags_s, ratio=1.0, ringing_s=0):
    """For a pair whose direct waves take 16 s, at 1 Hz."""
    offsets = 500.0 * np.array([lags_s])
    pairs = Pairs(np.array([8000.0]), np.zeros(1), 0 * offsets + 9000, offsets + 9000)
    return SourceArrivals(pairs, ratio + 0 * offsets, np.ones(1), np.array([500.0]), 20, ringing_s)


@pytest.mark.parametrize(
    ("lags_s", "fit", "causal", "acausal", "selected"),
    [
        ([5], (1, 1), "OTHER_IS_CLEAN", "CLEAN", [0, 1]),
        ([-15], (1, 1), "CLEAN", "OTHER_IS_CLEAN", [1, 0]),
        ([5], (1, 0), "APART_NO_SIGNAL", "CLEAN", [1, 0]),
        ([15], (1, 0), "OVERLAP_NO_SIGNAL", "CLEAN", [0, 0]),
        ([15, -5], (1, 1), "OVERLAP_NO_CLEAN_SIDE", "APART_NO_CLEAN_SIDE", [0, 1]),
    ],
)
def test_the_clean_side_is_taken_and_a_fallback_says_so(lags_s, fit, causal, acausal, selected):
    fit = np.array(fit, bool).reshape(2, 1, 1)
    verdicts = arrivals(lags_s).judge_sides(np.full((2, 1, 1), 16.0), fit)
    assert verdicts.ravel().tolist() == [Avoidance[causal], Avoidance[acausal]]
    assert (fit & (REASON_OF[verdicts] == 0)).ravel().tolist() == selected
    assert len(VERDICTS) == len(Avoidance)


def test_a_weak_source_leaves_both_sides_clean_and_an_unknown_one_does_not():
    picks = np.full((2, 1, 1), 16.0), np.ones((2, 1, 1), bool)
    assert (arrivals([15], 0.05).judge_sides(*picks) == Avoidance.CLEAN).all()
    assert arrivals([15], np.nan).judge_sides(*picks)[0] == Avoidance.OTHER_IS_CLEAN


def test_a_folded_pick_on_or_near_the_source_is_rejected():
    assert arrivals([-5]).judge_folded(np.array([[16.0]])) == Avoidance.FOLDED_APART
    assert arrivals([-5]).judge_folded(np.array([[5.2]])) == Avoidance.FOLDED_OVERLAP
    assert arrivals([-15]).judge_folded(np.array([[16.0]])) == Avoidance.FOLDED_OVERLAP


@pytest.mark.parametrize(
    ("side", "found"), [("causal", [1, 0, 0, 2]), ("acausal", [0, 1, 0, 0]), ("both", [1, 1, 0, 2])]
)
def test_the_coda_windows_that_a_source_reaches(side, found):
    lags_s = np.array([[25, 0], [-18, 0], [10, -10], [25, 30.0]])
    coda_s = np.full((4, 1), 20), np.full((4, 1), 60)
    assert source_in_coda(lags_s, np.array([[1, 2.0]]), (0.5, 1), coda_s, side).tolist() == found


def test_a_source_at_an_unknown_lag_is_never_taken_as_absent():
    unknown, times_s = arrivals([np.nan]), np.full((2, 1, 1), 16.0)
    assert (unknown.judge_sides(times_s, times_s > 0) == Avoidance.UNKNOWN).all()
    assert REASON_OF[unknown.judge_folded(times_s[0])].all()
    window = np.array([[20.0]]), np.array([[60.0]])
    assert source_in_coda(np.array([[np.nan]]), np.ones((1, 1)), (0.5, 1), window, "both") == [1]


@pytest.mark.parametrize(
    ("left", "agree", "causal"),
    [(0.1, True, "REMOVED"), (0.9, True, "OTHER_IS_CLEAN"), (0.1, False, "OTHER_IS_CLEAN")],
)
def test_only_a_removal_that_is_seen_to_work_ends_the_avoidance(left, agree, causal):
    source = arrivals([5])
    avoided = source.judge_sides(np.full((2, 1, 1), 16.0), np.ones((2, 1, 1), bool))
    verdicts = source.after_removal(avoided, np.full((1, 1, 1), left), np.full((1, 1), agree))
    assert verdicts[0] == Avoidance[causal] and REASON_OF[verdicts[1]] == 0


def test_a_source_that_rings_reaches_the_other_side():
    picks = np.full((2, 1, 1), 16.0), np.ones((2, 1, 1), bool)
    assert arrivals([5], ringing_s=2).judge_sides(*picks)[1] == Avoidance.CLEAN
    assert arrivals([5], ringing_s=20).judge_sides(*picks)[1] == Avoidance.OVERLAP_NO_CLEAN_SIDE


@pytest.mark.parametrize(
    ("left", "suffices"),
    [([0.1, 0.9], True), ([0.4], False), ([np.nan], False), ([], False)],
)
def test_picks_avoid_a_source_everywhere_if_much_is_left_in_every_band(left, suffices):
    assert removal_suffices(np.array(left)) == suffices
