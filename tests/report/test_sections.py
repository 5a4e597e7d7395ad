"""Each section says what the results hold, or why it cannot."""

import numpy as np
import pytest

from groundhum.report.parts import Severity
from groundhum.report.sections import data, dispersion, dvv, interference, psd, stacks, stationarity
from groundhum.times import DAY
from written_results import START, Folder

pytestmark = pytest.mark.filterwarnings("error")
HOUR = 3600
STRATEGIES = ["none", "side", "window", "both"]


def said(section):
    return " ".join(finding.text for finding in section.findings)


def drawn(section):
    return [picture.name for picture in section.pictures]


def test_time_lost_on_several_channels_counts_once(tmp_path):
    # Of 96 station-hours, 12 are a gap on two channels, and 6 more are in a dropped window.
    folder = Folder(tmp_path, recorded_s=[DAY, DAY, 0], used_s=[DAY, DAY, 0])
    folder.table(
        "skipped",
        station=["XX.A", "XX.A", "XX.A", "XX.B", "XX.C"],
        kind=["gap", "gap", "window", "overlap", "gap"],
        reason="why",
        start=START + HOUR * np.array([0, 0, 6, 0, 0]),
        end=START + HOUR * np.array([12, 12, 18, 24, 48]),
    )
    text = said(data.build(folder.open(), {}))
    assert "at 2 stations, 81% was used: 12% has no data, and 6.2% was left out" in text
    assert "No usable data came from 1 of the 3 stations listed: XX.C." in text


def test_a_common_reason_does_not_hide_a_rare_one(tmp_path):
    folder = Folder(tmp_path)
    reasons = [f"damaged at byte {n}" for n in range(500)] + ["no response"]
    folder.table("skipped", file="f", kind="file", reason=reasons)
    counts, entries = data.build(folder.open(), {}).tables
    assert [row[0] for row in counts.rows] == ["500", "1"]
    assert len(entries.rows) == 100
    assert entries.rows[-1][3] == "no response"
    assert "100 of the 501" in entries.caption


def test_spectra_name_their_peak_their_units_and_an_odd_station(tmp_path):
    folder = Folder(tmp_path)
    levels = np.array([50, 60, 55, np.nan]) + np.array([0, 1, -40])[:, None, None]
    folder.psd(levels, "dB re 1 counts^2/Hz")
    text = said(psd.build(folder.open("psd"), {}))
    assert "strongest at 0.25 Hz, with 60 dB re 1 counts²/Hz" in text
    assert "1 station: XX.C (-40 dB)" in text


def test_an_event_is_a_dip_at_most_stations(tmp_path):
    folder, values = Folder(tmp_path), np.ones((3, 400))
    values[:, :200], values[0, 210:220], values[:, 300:313] = np.nan, 0.5, 0.9
    values[:, 305] = 1
    folder.stationarity(values)
    text = said(stationarity.build(folder.open("stationarity"), {}))
    assert f"under 0.98 for {100 * (10 + 3 * 12) / 600:.1f}% of the time" in text
    assert "once, from 2021-03-02 01:00 to 2021-03-02 02:00" in text


@pytest.mark.parametrize("times", [0, 3])
def test_series_with_no_values_say_why(tmp_path, times):
    folder = Folder(tmp_path, ["XX.A"])
    folder.psd(np.full((1, times, 4), np.nan))
    folder.stationarity(np.full((1, times), np.nan))
    results = folder.open("psd", "stationarity")
    assert "psd.window" in psd.build(results, {}).unavailable
    assert "over a day of data" in stationarity.build(results, {}).unavailable


def test_each_component_of_a_masters_gather_is_drawn(tmp_path):
    folder = Folder(tmp_path, xy=[(0, 0), (600, 800), (3000, 0)])
    folder.stacks([0, 0], [1, 2], ["TT", "ZZ"])
    folder.settings["correlation"] |= {"masters": ["XX.A"], "keep": "total"}
    results = folder.open("stacks")
    section = stacks.build(results, {})
    assert drawn(section) == ["stacks-ZZ", "stacks-TT"]
    assert "2 pairs, 1 km to 3 km apart. The median stack holds 48 windows" in said(section)
    lines = data.build(results, {}).pictures[0].figure.axes[0].lines
    assert [line.get_xydata().tolist() for line in lines if line.get_label() == "master"] == [
        [[0, 0]]
    ]


def test_autocorrelations_are_drawn_where_there_is_no_pair(tmp_path):
    folder = Folder(tmp_path, ["XX.A"])
    folder.stacks([], [])
    folder.stacks([0], [0], tile="g0-auto")
    section = stacks.build(folder.open("stacks"), {})
    assert drawn(section) == ["stacks-ZZ", "correlations-through-time"]
    assert "autocorrelations only" in said(section)


@pytest.mark.parametrize("scale", [0, np.nan])
def test_empty_stacks_say_so(tmp_path, scale):
    folder = Folder(tmp_path)
    folder.stacks([0], [1], scale=scale)
    assert "no correlations to show" in stacks.build(folder.open("stacks"), {}).unavailable


def test_imported_stacks_need_no_positions_or_dates(tmp_path):
    folder = Folder(tmp_path, xy=np.full((3, 2), np.nan), recorded_s=np.nan, used_s=np.nan)
    folder.settings["data"] = {"correlations": ["*.sac"], "start": None, "end": None}
    folder.settings["correlation"]["keep"] = "total"
    folder.stacks([0, 0], [1, 2], tile="sac0")
    results = folder.open("stacks")
    assert "no map" in said(data.build(results, {}))
    assert "distances are unknown" in stacks.build(results, {}).pictures[0].caption


def test_the_usable_band_is_the_longest_well_selected_run(tmp_path):
    folder = Folder(tmp_path)
    folder.table(
        "dispersion",
        component="ZZ",
        kind="group",
        frequency_hz=np.arange(1.0, 7),
        velocity_m_s=np.arange(900.0, 300, -100),
        selected=np.arange(4)[:, None] < [4, 0, 2, 4, 3, 1],
    )
    folder.table("dispersion", 1, component="TT", kind="group", frequency_hz=1, reason="too weak")
    truth = {"frequency_hz": [1, 6], "group_velocity_m_s": [900 / 1.05, 400 / 1.05]}
    text = said(dispersion.build(folder.open(), truth))
    assert "No group velocity on TT is fit to use: too weak." in text
    assert "is 3 to 5 Hz. There 75% of the measurements are selected" in text
    assert "700 to 500 m/s. They are 5% from the truth" in text


def test_tables_with_no_values_give_their_reason(tmp_path):
    folder = Folder(tmp_path)
    for name in "dispersion_mean", "source_search", "source_model":
        folder.table(name)
    for name in "dispersion", "dvv", "dvv_mean", "sources", "interference", "interference_grid":
        folder.table(name)
    for module in dispersion, dvv, interference:
        assert module.build(folder.open(), {}).unavailable
    for name in "dispersion", "dvv", "sources", "interference", "interference_grid":
        folder.table(name, reason="it rained")
    folder.table("dispersion", component="ZZ", kind="group", reason="it rained")
    folder.sources([], velocity_m_s=np.nan)
    folder.table("dvv_mean", time=START)
    for module in dispersion, dvv, interference:
        section = module.build(folder.open(), {})
        assert "it rained" in section.unavailable
        assert not section.pictures


def test_biased_pairs_are_counted_and_the_first_master_is_mapped(tmp_path):
    folder = Folder(tmp_path)
    folder.pairs = 4
    folder.table("source_search")
    folder.table("sources", name="mill", x_m=9e6, y_m=0, velocity_m_s=500, amplitude_ratio=1)
    folder.sources([(9e6, 0)], velocity_m_s=500)
    bias = [[-30, 2, 3, 1.5], [2, 0, 0, 0], [0.5, 0, 0, 0], [np.nan] * 4]
    folder.table("interference", strategy=STRATEGIES, band_min_hz=1, bias_percent=bias)
    x, y = (axis.reshape(-1, 1) for axis in np.meshgrid([0.0, 1000, 2000], [0.0, 1000]))
    grid = {
        "x_m": x + 1e-7 * y,
        "y_m": y,
        "strategy": STRATEGIES,
        "band_min_hz": 1,
        "band_max_hz": 2,
    }
    folder.table("interference_grid", station_a="XX.A", bias_percent=x / 1000 - y / 100, **grid)
    folder.table("interference_grid", 1, station_a="XX.B", bias_percent=99, **grid)
    section = interference.build(folder.open(), {})
    assert "for 2 of the 3 pairs that can be assessed, 33% of all by over 10%" in said(section)
    assert "leaves 1." in said(section)
    assert section.findings[0].severity == Severity.PROBLEM
    assert "Beyond the map: mill" in section.pictures[0].caption
    (image,) = section.pictures[0].figure.axes[0].images
    assert image.origin == "lower"
    np.testing.assert_allclose(image.get_array(), [[0, 1, 2], [-10, -9, -8]])
