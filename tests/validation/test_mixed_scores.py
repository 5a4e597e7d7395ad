"""The scoring of mixed conditions, on tables that are right or wrong by design."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from validation.mixed.baseline import baseline_counts
from validation.mixed.blame import Blame, judge_blame
from validation.mixed.drawing import Fault
from validation.mixed.misses import clock_misses, dvv_misses
from validation.mixed.recording_draws import FIRST_DAY, draw_recordings
from validation.mixed.runs import Outcome, draws
from validation.mixed.scores import draw_shortfalls, score

DAYS = pd.date_range(FIRST_DAY, periods=4)
NO_BLAME = Blame(frozenset(), frozenset(), False, False)


def results_with(**tables):
    return SimpleNamespace(tables=list(tables), table=tables.__getitem__)


def picks(draw, misses, error, selected=True):
    columns = {"measure": "phase velocity", "selected": selected, "miss": misses, "error": error}
    return Outcome(draw, pd.DataFrame(columns), NO_BLAME)


@pytest.mark.parametrize(
    "error, wild, selected, complaint",
    [
        (0.002, 0, True, None),
        (0.001, 0, True, "within three errors"),
        (np.nan, 0, True, "within three errors"),
        (0.01, 0, True, "median miss"),
        (0.002, 20, True, "over 5% off"),
        (0.002, 0, False, "nothing is selected"),
    ],
)
def test_each_threshold_can_fail(error, wild, selected, complaint):
    misses = np.r_[np.random.default_rng(0).normal(0, 0.002, 1000), [0.1] * wild]
    outcome = picks(draws("open", ["stacks"])[1], misses, error, selected)
    found = score("phase velocity", [outcome]).shortfalls
    assert [complaint in text for text in found] == ([True] if complaint else [])


def test_benign_draws_are_held_to_the_counts_of_the_release():
    benign = [draw for draw in draws("open") if not draw.conditions]
    assert all(map(baseline_counts, benign))
    count = baseline_counts(benign[0])["phase velocity"]
    outcome = picks(benign[0], np.full(round(0.8 * count), 0.001), 0.001)
    (complaint,) = score("phase velocity", [outcome]).shortfalls
    assert "only 80% of benign values" in complaint


@pytest.mark.parametrize("conditions, miss", [((), 0.1), (("large change",), 0)])
def test_a_constant_is_forgiven_only_after_a_large_change(conditions, miss):
    draw = replace(draw_recordings(0), dvv_percent=(0, 0, 0.4, 0.4), conditions=conditions)
    series = {"time": DAYS, "dvv_percent": [-0.1, -0.1, 0.3, 0.3], "error_percent": 0.01}
    pairs = pd.DataFrame(series | {"station_a": "MX.S00", "station_b": "MX.S01", "reason": ""})
    means = pd.DataFrame(series | {"correlations": "cross"})
    rows = dvv_misses(draw, results_with(dvv=pairs, dvv_mean=means))
    assert len(rows) == 8 and rows.selected.all()
    np.testing.assert_allclose(rows.miss, miss, atol=2e-3)


@pytest.mark.parametrize("named, offsets", [(True, [2, 2, 2.5, 3.5]), (False, [0, 0, 0.5, 1.5])])
def test_a_clock_is_held_to_true_time_once_it_is_named(named, offsets):
    faults = Fault("clock", 1, offset_s=2.0), Fault("clock", 1, day=2, drift_s=1.0)
    columns = {"station": "MX.S01", "time": DAYS, "offset_s": offsets, "error_s": 0.1}
    results = results_with(clock=pd.DataFrame(columns | {"faulty": named, "reason": ""}))
    rows = clock_misses(replace(draw_recordings(0), faults=faults), results)
    np.testing.assert_allclose(rows.miss, [0] * 4, atol=1e-9)


def test_who_is_blamed():
    draw = replace(draw_recordings(1), faults=(Fault("polarity", 0), Fault("dead_sensor", 1)))
    checks = [
        ("MX.S01", "dead_sensor", True),
        ("MX.S02", "spectral_line", True),
        ("MX.S02", "polarity", False),
        ("MX.S03", "swapped_sensor", True),
    ]
    results = results_with(
        checks=pd.DataFrame(checks, columns=["station", "fault", "selected"]),
        clock=pd.DataFrame({"station": ["MX.S00", "MX.S02"], "faulty": [True, False]}),
    )
    blame = judge_blame(draw, results)
    assert blame.planted & blame.named == {(1, "dead_sensor")} and blame.found_lines
    assert draw_shortfalls(Outcome(draw, None, blame)) == [
        "recordings-01: reversed S00 is called a clock fault",
        "recordings-01: sound S03 is blamed for swapped_sensor",
    ]
