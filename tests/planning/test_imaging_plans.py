"""The keys of sources, beams, SPAC, maps and designs, and the tables that they name."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import delayed_noise
from groundhum import GroundhumError
from groundhum.planning.planner import make_plan
from groundhum.planning.registry import planned_jobs, stage_settings
from groundhum.planning.wiring import Wiring
from written_stacks import write_stacks

CORRECTIONS = "station_a,station_b,side,kind,frequency_hz,action,velocity_m_s\n"


@pytest.fixture(autouse=True)
def array(tmp_path, monkeypatch):
    delayed_noise.write_archive(tmp_path, "ABCD", 1)
    monkeypatch.chdir(tmp_path)


def plan_of(product, **sections):
    return make_plan(delayed_noise.config(1, products=[product], **sections))


@pytest.mark.parametrize(
    ("product", "keys", "expected"),
    [
        ("interference", {"remove": True}, "nothing to remove"),
        ("interference", {"sources": "automatic"}, "write a list, or the word auto"),
        ("interference", {"band": [[0.1, 0.2], [0.2, 0.39]]}, "outside correlation.whiten"),
        ("dispersion", {"correct": "topography"}, "it needs dispersion.topography"),
        ("dispersion", {"topography": {"rms_slope": 0.1}}, "correlation_length"),
        ("dispersion", {"noise_directions": [{"width": 20}]}, "back_azimuth"),
        ("dispersion", {"corrections": "none.csv"}, "no such file"),
        ("tomography", {"frequencies": [0.123]}, "among dispersion.frequencies"),
        ("tomography", {"cell": 1}, "cells"),
        ("beams", {"period": 7000}, "divide a day"),
        ("beams", {"stations": "XX.Z*"}, "matches no station"),
        ("spac", {"mute": 5}, "needs spac.events"),
        ("spac", {"events": "none.csv"}, "no such file"),
        ("design", {"candidates": [{"latitude": 1, "longitude": 2}], "sources": 1}, "by x and y"),
        ("design", {"candidates": [{"x": 1, "y": 2}]}, "there are 1 design.candidates"),
    ],
)
def test_a_fault_is_named(product, keys, expected):
    with pytest.raises(GroundhumError) as error:
        plan_of(product, **{product: keys})
    assert expected in str(error.value) and f"{product}." in str(error.value)


def test_each_product_brings_what_it_needs():
    keys = {"interference": {"sources": "auto"}, "dispersion": {"noise_directions": "beams"}}
    products = plan_of("tomography", **keys).config.products
    assert products == ["stacks", "beams", "interference", "dispersion", "tomography"]
    assert "interference" in plan_of("dvv", **keys).config.products
    assert plan_of("dispersion").config.products == ["stacks", "dispersion"]


def test_removal_changes_no_search_and_dispersion_reads_the_cleaned_stacks():
    kept, removed = (
        plan_of("dispersion", interference={"sources": "auto", "remove": r}) for r in (False, True)
    )
    assert stage_settings(kept.config, "sources") == stage_settings(removed.config, "sources")
    tile = SimpleNamespace(tile="g000-g000")
    assert [Wiring(plan).best_stacks(tile).split("/")[1] for plan in (kept, removed)] == [
        "stacks",
        "cleaned",
    ]


def test_a_design_needs_only_the_stations():
    Path("sites.csv").write_text("name;x (km);y (km)\nquarry;1,5;0\n007;2;1\n")
    config = {
        "products": "design",
        "data": {"stations": "stations.csv"},
        "design": {"candidates": "sites.csv"},
    }
    plan = make_plan(config)
    assert {job.rule for job in planned_jobs(plan)} == {
        "design_array",
        "settle_accounts",
        "publish_results",
        "write_report",
    }
    assert Wiring(plan).candidates(None) == [
        {"name": "quarry", "x": 1500, "y": 0},
        {"name": "007", "x": 2000, "y": 1000},
    ]
    assert make_plan(config | {"data": config["data"] | {"waveforms": "not yet"}}).absent_data == []


def test_the_antenna_is_the_middle_of_a_large_array():
    wire = Wiring(plan_of("beams", beams={"max_stations": 2}, jobs={"stations_per_group": 1}))
    assert wire.antenna("beams")(None) == ["XX.A", "XX.B"]
    assert len(wire.antenna_motion("beams", "matrices")(SimpleNamespace(block="b"))) == 2


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("XX.A,XX.BB,,,,reject,", "line 2: there is no station 'XX.BB'. Did you mean XX.B?"),
        ("XX.A,XX.B,,,0.3,reject,", "0.3 Hz is not among"),
        ("XX.A,XX.B,folded,,,reject,", "no side folded"),
        ("XX.A,XX.B,left,,,reject,", "causal, acausal, folded"),
        ("XX.A,XX.B,,,,,", "must be reject"),
        ("XX.A,XX.B,,,0.2,override,900", "needs a kind"),
        ("XX.A,XX.B,,group,0.2,,-1", "over zero"),
    ],
)
def test_a_correction_that_can_match_nothing_is_refused(line, expected):
    Path("picks.csv").write_text(CORRECTIONS + line)
    with pytest.raises(GroundhumError) as error:
        plan_of("dispersion", dispersion={"frequencies": [0.2], "corrections": "picks.csv"})
    assert expected in str(error.value)


def test_a_correction_reaches_only_its_own_tile():
    Path("picks.csv").write_text(CORRECTIONS + "XX.D,XX.C,,,,reject,")
    plan = plan_of(
        "dispersion", dispersion={"corrections": "picks.csv"}, jobs={"stations_per_group": 2}
    )
    own = {tile: Wiring(plan).pick_corrections(SimpleNamespace(tile=tile)) for tile in plan.tiles}
    assert [tile for tile, lines in own.items() if lines] == ["g000-g001"]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("a,2021-03-01T01:00,2021-03-01T01:00:20,", "is not after the start and its mute"),
        ("all,2021-03-01T01:00,2021-03-01T02:00,", "kept for the stack"),
        ("late,2021-04-01T01:00,2021-04-01T02:00,", "late holds no window"),
    ],
)
def test_a_faulty_event_is_named(lines, expected):
    Path("events.csv").write_text(f"name,start,end,mute_s\n{lines}")
    with pytest.raises(GroundhumError, match=expected):
        plan_of("spac", spac={"events": "events.csv", "mute": 30})


def test_events_are_muted_and_the_window_fits_the_shortest():
    rows = [
        "name,start,end,mute_s",
        "a,2021-03-01T01:00,2021-03-01T01:05,",
        ",2021-03-01T02:00,2021-03-01T03:00,5",
    ]
    Path("events.csv").write_text("\n".join(rows))
    settings = stage_settings(
        plan_of("spac", spac={"events": "events.csv", "mute": 30}).config, "gathers"
    )
    assert [(e["name"], e["start"] % 3600) for e in settings["events"]] == [
        ("a", 30),
        ("2021-03-01T02:00:00", 5),
    ]
    assert settings["window"] <= 270


def test_an_event_is_not_lost_to_midnight():
    Path("events.csv").write_text("name,start,end\nlate,2021-03-01T23:58:10,2021-03-02T00:01:50\n")
    config = delayed_noise.config(
        2, products=["spac"], spac={"events": "events.csv", "window": 120}
    )
    with pytest.raises(GroundhumError, match="one side of midnight"):
        make_plan(config)


def imported(pairs, one_sided=False, **sections):
    names, xy = [f"XX.S{n}" for n in range(8)], np.random.default_rng(0).uniform(0, 5000, (8, 2))
    stacks = np.random.default_rng(0).normal(size=(len(pairs[0]), 201))
    write_stacks(Path("ccf"), names, xy, *pairs, stacks, 5, one_sided)
    return make_plan({"data": {"correlations": "ccf"}, **sections})


@pytest.mark.parametrize(
    ("pairs", "masters"), [(([2] * 5, range(3, 8)), ["XX.S2"]), (np.triu_indices(8, 1), [])]
)
def test_an_imported_gather_has_its_own_master(pairs, masters):
    assert imported(pairs).config.correlation.masters == masters


def test_sources_are_not_removed_from_one_sided_stacks():
    with pytest.raises(GroundhumError, match="one-sided"):
        imported(np.triu_indices(8, 1), True, interference={"sources": "auto", "remove": True})


def test_imported_stacks_are_picked_wherever_a_map_is_asked_for():
    sections = {"products": ["tomography"], "tomography": {"frequencies": [0.0123, 1.9]}}
    config = imported(([0, 0], [1, 2]), **sections).config
    assert {0.0123, 1.9} < set(config.dispersion.frequencies)
