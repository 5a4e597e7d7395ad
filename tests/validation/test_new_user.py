"""From `groundhum init` to a report with no edit, and the examples as they are shipped."""

import json

import numpy as np
import pytest
import yaml

from browser import check_page, first_screen
from cli.test_suggestion import ARRAYS, init_recorded
from cluster.projects import new_project, run_in, run_locally
from groundhum import Results
from recordings import RECORDINGS, needs_recordings
from workflows import snakemake

pytestmark = pytest.mark.validation


@needs_recordings
@pytest.mark.parametrize(
    ("name", "pairs", "headline"),
    [("piton", 3, "usable band"), ("norway", 3, "NBB15"), ("wghs", 36, "SPAC gives")],
)
def test_from_init_to_a_report(tmp_path, name, pairs, headline):
    init_recorded(tmp_path / name, name)
    results = run_locally(tmp_path / name).results
    assert results.pair_count == pairs
    assert any(headline in text for text in first_screen(results.folder / "report.html"))
    if name == "norway":
        assert set(results.table("clock", faulty=True).station) == {"2D.NBB15"}


@needs_recordings
def test_piton_with_only_the_four_keys(tmp_path):
    waveforms, stations, start, end = ARRAYS["piton"]
    files = {"waveforms": str(RECORDINGS / waveforms), "stations": str(RECORDINGS / stations)}
    results = snakemake(tmp_path, {"data": files | {"start": start, "end": end}}).results
    assert results.pair_count == 3 and check_page(results.folder / "report.html")["images"] > 5


def example(folder, name):
    path = f"config/examples/simulated-{name}.yaml"
    run = run_in(new_project(folder), ["snakemake", "-c2", "--configfile", path])
    assert run.status == 0, run.output[-4000:]
    results = Results(folder / yaml.safe_load((folder / path).read_text())["results"])
    check_page(results.folder / "report.html")
    return results, json.loads((results.folder / "simulation/truth.json").read_text())


def ratio_to_truth(truth, kind, frequencies, velocities):
    return velocities / np.interp(frequencies, truth["frequency_hz"], truth[f"{kind}_velocity_m_s"])


def test_the_dense_example(tmp_path):
    results, truth = example(tmp_path / "dense", "dense")
    (source,) = results.table("sources").itertuples()
    assert source.latitude == pytest.approx(truth["sources"][0]["latitude"], abs=1e-3)
    maps = results.table("tomography", kind="phase").dropna(subset="velocity_m_s")
    assert set(maps.method) == {"straight_ray", "eikonal", "helmholtz"}
    assert np.abs(ratio_to_truth(truth, "phase", 1.0, maps.velocity_m_s) - 1).max() < 0.03
    assert abs(maps.attenuation_per_m.median()) < 3e-5
    assert results.table("spac").q.isna().all()  # the ground is lossless
    assert results.table("design_sources").chosen.sum() == 2


def test_the_line_example(tmp_path):
    results, truth = example(tmp_path / "line", "line")
    fits = results.table("spac", selected=True)
    assert set(fits.record) == {"all", "first", "second"} and fits.midpoint_m.nunique() > 8
    assert (
        np.abs(ratio_to_truth(truth, "phase", fits.frequency_hz, fits.phase_velocity_m_s) - 1).max()
        < 0.03
    )
