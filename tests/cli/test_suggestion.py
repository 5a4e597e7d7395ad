"""The config that `groundhum init` writes for an array."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from obspy import Trace, UTCDateTime

from groundhum.cli import project, recorded_span
from groundhum.cli.main import main
from groundhum.config.parsing import parse_config
from groundhum.planning.planner import make_plan
from recordings import RECORDINGS, needs_recordings

ARRAYS = {
    "piton": ("piton/data", "piton/responses.seed", "2010-09-01", "2010-09-01"),
    "norway": ("norway", "norway/stations.csv", "2015-09-01", "2015-11-16"),
    "wghs": ("wghs", "wghs/stations.csv", "2017-06-09T22:25:00", "2017-06-09T23:00:00"),
}


def init(folder, waveforms, stations):
    main(["init", str(folder), "--waveforms", *waveforms, "--stations", *stations])
    return (Path(folder) / project.CONFIG).read_text()


def init_recorded(folder, name):
    return init(folder, *([str(RECORDINGS / path)] for path in ARRAYS[name][:2]))


def write_record(path, station, start, seconds):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    header = {"network": "XX", "station": station, "channel": "LHZ"}
    trace = Trace(np.zeros(seconds, np.int32), header | {"starttime": UTCDateTime(start)})
    trace.write(path, "MSEED")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A working folder with two stations, and a workflow that is quick to lay out."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(project, "shipped_files", lambda: {project.CONFIG: b"demo"})
    Path("stations.csv").write_text("network,station,x,y\nXX,A,0,0\nXX,B,30000,0\n")
    return tmp_path


def data_of(text):
    config, problems = parse_config(yaml.safe_load(text))
    assert not problems
    return config.data


@needs_recordings
@pytest.mark.parametrize("name", ARRAYS)
def test_the_config_holds_the_dates_and_spells_out_the_defaults(here, name):
    text = init_recorded(here, name)
    data = data_of(text)
    assert (data.start, data.end) == ARRAYS[name][2:]
    spelt_out = yaml.safe_load(re.sub(r"(?m)^# (?= |dispersion:|dvv:)", "", text))
    assert {"preprocess", "correlation", "dispersion", "dvv"} < spelt_out.keys()
    assert ("stationarity" in spelt_out) == (name == "norway")
    chosen = "products", "data", "interference", "stationarity"
    bare = {key: spelt_out[key] for key in chosen if key in spelt_out}
    assert make_plan(spelt_out).config.model_dump() == make_plan(bare).config.model_dump()


@needs_recordings
def test_pole_zero_files_among_the_waveforms_are_offered(here):
    text = re.sub(r"(?m)^  # (?= |responses:)", "  ", init_recorded(here, "norway"))
    plan = make_plan(yaml.safe_load(text))
    assert plan.config.preprocess.response == "velocity"
    assert len(plan.response_files) == 3
    assert all(site[3:] in Path(file).name for site, (file, _) in plan.response_files.items())


@needs_recordings
def test_the_products_suit_the_array(here):
    piton, norway, wghs = (
        yaml.safe_load(init_recorded(here / name, name))["products"] for name in ARRAYS
    )
    assert "dvv" not in piton and "clock" in norway and {"beams", "spac"} < set(wghs)


def test_a_lone_station_gets_no_product_of_pairs(here):
    Path("stations.csv").write_text("network,station,x,y\nXX,A,0,0\n")
    write_record("data/a", "A", "2021-03-01", 86400)
    assert yaml.safe_load(init("project", ["data"], ["stations.csv"]))["products"] == [
        "psd",
        "stacks",
    ]


def test_slivers_other_stations_and_a_clock_with_no_fix_do_not_set_the_dates(here):
    write_record("a/1", "A", "2021-02-28T23:59:30", 86400)
    write_record("b: [1]/2", "B", "2021-03-02", 86440)
    write_record("a/unlisted", "C", "2021-03-20", 100)
    write_record("a/no-fix", "A", "1980-01-06", 100)
    text = init("project", ["a/*", "b: [1]"], ["stations.csv"])
    data = data_of(text)
    assert (data.start, data.end) == ("2021-03-01", "2021-03-02")
    assert data.waveforms == [f"{here}/a/*", f"{here}/b: [1]"]
    assert "dated 1980-01-06" in text


def test_a_short_survey_over_midnight_gets_times_and_paths_within_the_project(here):
    write_record("2021/a", "A", "2021-03-01T22:00", 14400)
    data = data_of(init(".", ["2021"], ["stations.csv"]))
    assert (data.start, data.end) == ("2021-03-01T22:00:00", "2021-03-02T02:00:00")
    assert (data.waveforms, data.stations) == (["2021"], ["stations.csv"])


def test_a_large_archive_is_sampled_and_the_config_says_so(here, monkeypatch):
    monkeypatch.setattr(recorded_span, "MOST_FILES", 5)
    monkeypatch.setattr(recorded_span, "MOST_BYTES_SCANNED", 1)
    for number in range(6):
        write_record(f"data/{number}", "AB"[number % 2], f"2021-03-0{1 + number // 2}", 86400)
    text = init("project", ["data"], ["stations.csv"])
    assert (data_of(text).start, data_of(text).end) == ("2021-03-01", "2021-03-03")
    assert "5 of 6 files" in text


def test_an_existing_config_is_kept(here, capsys):
    write_record("data/a", "A", "2021-03-01", 86400)
    main(["init", "project"])
    assert init("project", ["data"], ["stations.csv"]) == "demo"
    assert f"--configfile {project.SECOND_CONFIG}" in capsys.readouterr().out
    second = yaml.safe_load(Path("project", project.SECOND_CONFIG).read_text())
    assert second["results"] == "results-array"
    with pytest.raises(SystemExit, match="already has"):
        init("project", ["data"], ["stations.csv"])


def test_data_that_do_not_fit_are_explained(here):
    with pytest.raises(SystemExit, match="No file of --waveforms holds"):
        init("project", ["stations.csv"], ["stations.csv"])
    write_record("data/c", "C", "2021-03-01", 100)
    with pytest.raises(SystemExit, match=r"It holds XX\.C\.\.LHZ"):
        init("project", ["data"], ["stations.csv"])
    assert not Path("project").exists()
