"""The shipped demo, against the truth that was simulated."""

import numpy as np
import pandas as pd
import pytest

from groundhum.planning.plan import Plan
from groundhum.planning.registry import planned_jobs


def test_a_dry_run_lists_every_job_and_writes_nothing(demo):
    assert demo.dry_run.jobs == demo.run.jobs
    assert not demo.dry_run_wrote
    planned = planned_jobs(Plan.load(demo.results.folder))
    assert sorted(job.rule for job in planned) == sorted(demo.run.jobs.elements())
    assert f"From scratch: {len(planned)} jobs" in demo.dry_run.output
    assert f"The report: {demo.results.folder / 'report.html'}" in demo.run.output


def test_group_velocity(demo):
    picks = demo.results.table("dispersion", kind="group", selected=True)
    true = np.interp(
        picks.frequency_hz, demo.truth["frequency_hz"], demo.truth["group_velocity_m_s"]
    )
    assert len(picks) > 500 and set(picks.side) == {"causal", "acausal"}
    assert np.median(np.abs(picks.velocity_m_s / true - 1)) < 0.02


@pytest.mark.parametrize("method", ["stretching", "mwcs"])
def test_the_drop_in_velocity(demo, method):
    mean = demo.results.table("dvv_mean", correlations="cross", method=method, side="both")
    after = mean.time >= pd.Timestamp(demo.truth["dvv"]["time"], unit="s")
    assert after.any() and not after.all()
    np.testing.assert_allclose(mean.dvv_percent, np.where(after, -0.2, 0), atol=0.02)
    storm = pd.Timestamp(demo.truth["storm"]["start"], unit="s").floor("D")
    assert list(mean.time[mean.flagged]) == [storm]
    maps = demo.results.table("dvv_map", correlations="cross", method=method, period="second half")
    np.testing.assert_allclose(maps.dvv_percent, [-0.2] * 16, atol=0.04)


def test_the_report_says_when_the_noise_moved_and_how_long_to_stack(demo):
    page = (demo.results.folder / "report.html").read_text()
    assert "mean is flagged on 2021-03-07." in page and "the median station needs stacks of" in page
    curves = demo.results.table("convergence_station").query("pairs > 0")
    curves = curves.groupby(["correlations", "station"])
    assert len(curves) == 32 and curves.coefficient.is_monotonic_increasing.all()


def test_stationarity_dips_in_the_storm_alone(demo):
    start, end = (pd.Timestamp(demo.truth["storm"][edge], unit="s") for edge in ("start", "end"))
    for station in demo.results.stations:
        series = demo.results.stationarity(station).dropna()
        inside = (series.index >= start + pd.Timedelta("30min")) & (series.index <= end)
        assert series[inside].max() < 0.94
        assert (series[~inside] > 0.96).mean() > 0.95


def test_psds_are_of_ground_velocity_for_both_kinds_of_sensor(demo):
    for station in "SY.S01", "SY.S03":
        median = demo.results.psd(station).loc[:, 0.15:1.8].median()
        true = np.interp(median.index, demo.truth["frequency_hz"], demo.truth["psd_db"])
        assert np.abs(median - true).max() < 1


def test_the_gaps_are_listed(demo):
    gaps = demo.results.table("skipped", kind="gap")
    assert list(gaps.station) == [gap["station"] for gap in demo.truth["gaps"]]
    for row, gap in zip(gaps.itertuples(), demo.truth["gaps"], strict=True):
        found = row.start.timestamp(), row.end.timestamp()
        assert found == pytest.approx((gap["start"], gap["end"]), abs=0.11, rel=0)


def test_bias_is_mapped_at_the_stations_and_on_a_grid(demo):
    assert demo.results.table("sources").velocity_m_s[0] == pytest.approx(550, rel=0.05)
    for name in "interference", "interference_grid":
        worst = (
            demo.results.table(name).groupby("strategy").bias_percent.agg(lambda b: b.abs().max())
        )
        assert set(worst.index) == {"none", "side", "window", "both"}
        assert worst["both"] < 0.5 < worst["none"]
