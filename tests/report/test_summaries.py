"""Samples and sums over results too big to read."""

import numpy as np
import pytest

from groundhum.report import sampling, stack_sample, wording
from groundhum.report.coverage import Coverage
from groundhum.report.series import coarsen
from written_results import Folder


def test_coverage_matches_marking_every_second():
    random = np.random.default_rng(1)
    stations, starts = random.integers(0, 4, 60), np.sort(random.integers(-50, 1050, 60))
    ends = starts + random.integers(0, 90, 60)
    coverage, marked = Coverage(5, (0, 1000), 8), np.zeros((5, 1200))
    for batch in np.split(np.arange(60), [0, 25, 26]):
        coverage.add(stations[batch], starts[batch], ends[batch])
    for station, start, end in zip(stations, starts.clip(0), ends.clip(0), strict=True):
        marked[station, start:end] = 1
    expected = marked[:, :1000].reshape(5, 8, -1).mean(axis=2)
    np.testing.assert_allclose(coverage.shares, expected, atol=1e-8)


def test_a_big_table_is_sampled_from_a_few_parts(tmp_path, monkeypatch):
    folder = Folder(tmp_path)
    for part in range(10):
        folder.table("interference", part, band_min_hz=part, bias_percent=np.arange(1000.0))
    assert sampling.sample_table(folder.open(), "interference", ["band_min_hz"]).whole
    monkeypatch.setattr(sampling, "ROWS_READ", 3000)
    monkeypatch.setattr(sampling, "ROWS_KEPT", 600)
    sample = sampling.sample_table(folder.open(), "interference", ["band_min_hz", "bias_percent"])
    assert sample.rows.band_min_hz.nunique() == 3
    assert len(sample.rows) == pytest.approx(600, rel=0.15)
    assert sample.rows.bias_percent.mean() == pytest.approx(500, rel=0.1)
    assert "of the 10,000 rows" in sample.note


def test_sampled_stacks_keep_their_names(tmp_path, monkeypatch):
    xy = np.random.default_rng(0).uniform(0, 3000, (30, 2))
    folder = Folder(tmp_path, [f"XX.{n}" for n in range(30)], xy)
    for number, pairs in enumerate(np.array_split(np.transpose(np.triu_indices(30, 1)), 5)):
        folder.stacks(*pairs.T, ["RR", "ZZ"], tile=f"g0-g{number}")
    monkeypatch.setattr(stack_sample, "MOST_TILES", 3)
    monkeypatch.setattr(stack_sample, "MOST_TRACES", 30)
    results = folder.open("stacks")
    sample = next(stack_sample.sample_stacks(results, auto=False))
    assert (sample.component, sample.whole) == ("ZZ", False)
    assert 30 <= len(sample.pairs) <= 33
    for pair, trace in zip(sample.pairs[:8].itertuples(), sample.traces, strict=False):
        np.testing.assert_array_equal(trace, results.stack(pair.a, pair.b))


def test_coarse_steps_keep_their_times():
    values, span = coarsen(np.array([3, 1, np.nan, np.nan, 5]), 100, 10, np.nanmin, most=3)
    np.testing.assert_array_equal(values, [1, np.nan, 5])
    assert span == (100, 160)


def test_rounding_never_turns_a_little_into_nothing():
    shares = [0, 1e-6, 0.034, 0.5, 0.996, 0.99999, 1]
    expected = ["0%", "under 0.1%", "3.4%", "50%", "99.6%", "over 99.9%", "100%"]
    assert list(map(wording.percent, shares)) == expected
