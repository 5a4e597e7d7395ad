"""The shipped demo, against the truth that was simulated."""

import numpy as np
import pandas as pd
import pytest

from browser import first_screen
from groundhum.planning.plan import Plan
from groundhum.planning.registry import planned_jobs
from workflows import snakemake


def test_a_dry_run_lists_every_job_and_writes_nothing(demo):
    assert demo.dry_run.jobs == demo.run.jobs
    assert not demo.dry_run_wrote
    planned = planned_jobs(Plan.load(demo.results.folder))
    assert sorted(job.rule for job in planned) == sorted(demo.run.jobs.elements())
    assert f"From scratch: {len(planned)} jobs" in demo.dry_run.output
    assert f"The report: {demo.results.folder / 'report.html'}" in demo.run.output


@pytest.mark.parametrize(("kind", "usual"), [("group", 0.02), ("phase", 0.005)])
def test_the_selected_picks_keep_clear_of_the_wind_farm(demo, kind, usual):
    picks = demo.results.table("dispersion", kind=kind, selected=True)
    true = np.interp(
        picks.frequency_hz, demo.truth["frequency_hz"], demo.truth[f"{kind}_velocity_m_s"]
    )
    errors = np.abs(picks.velocity_m_s / true - 1)
    assert len(picks) > 500 and set(picks.side) == {"causal", "acausal"}
    assert np.median(errors) < usual and np.mean(errors > 0.05) < 0.03
    assert not picks.avoidance.str.contains("overlaps|other is clean").any()


def test_the_beams_point_to_the_storm(demo):
    waves = demo.results.table("beams", rank=1).set_index("time")
    stormy = waves.loc[pd.Timestamp(demo.truth["storm"]["start"], unit="s") :][:6]
    assert stormy.back_azimuth_deg.median() == pytest.approx(300, abs=20)
    matrix = demo.results.cross_spectra(0.5, stormy.index[0])
    assert matrix.attrs["frequency_hz"] == 0.48
    np.testing.assert_allclose(matrix, matrix.to_numpy().conj().T, atol=1e-6)


def test_the_map_of_even_ground_is_flat_and_opens_in_xarray(demo):
    import xarray

    cells = demo.results.table("tomography", kind="phase")
    true = np.interp(1.0, demo.truth["frequency_hz"], demo.truth["phase_velocity_m_s"])
    assert 0.3 < cells.velocity_m_s.notna().mean() < 0.9
    np.testing.assert_allclose(cells.velocity_m_s.dropna(), true, rtol=0.01)
    with xarray.open_dataset(demo.results.folder / "maps/f00/straight_ray_phase_ZZ_1Hz.nc") as file:
        for name, column in {"velocity": "velocity_m_s", "latitude": "latitude"}.items():
            np.testing.assert_allclose(file[name].values.ravel(), cells[column])


def test_the_steady_farm_is_steady_and_its_arrival_is_marked_in_the_coda(demo):
    strength = demo.results.table("source_strength").amplitude_ratio
    assert len(strength) == 8 and strength.std() < 0.1 * strength.mean()
    values = demo.results.table("dvv")
    assert set(values.source) <= {"", "wind farm"} and (values.source == "").mean() > 0.9


def test_the_report_opens_in_a_browser_and_names_the_farm_first(demo):
    page = demo.results.folder / "report.html"
    assert any("wind farm" in text for text in first_screen(page))
    assert page.stat().st_size < 20e6


def test_snakemakes_own_report_holds_the_figures_and_their_captions(demo):
    assert snakemake(demo.run.folder, None, "--report", "own.html").status == 0
    page = (demo.run.folder / "own.html").read_text()
    assert all(file.name in page for file in (demo.results.folder / "figures").glob("[!.]*"))
    assert "The direct wave closes in on the master" in page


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
        assert worst["both"] < worst["none"]
