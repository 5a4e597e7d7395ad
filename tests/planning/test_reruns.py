"""What a second plan keeps of the first. tests/workflow/test_growth.py runs the real thing."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

import delayed_noise
from groundhum.planning.planner import make_plan
from groundhum.planning.wiring import Wiring

CELL = SimpleNamespace(group="g000", block="2021-02-14")


@pytest.fixture
def config(tmp_path, monkeypatch):
    delayed_noise.write_archive(tmp_path, "ABCD", 1)
    monkeypatch.chdir(tmp_path)
    return delayed_noise.config(1, products=["stacks"], jobs={"stations_per_group": 2})


def started(config):
    """The plan of a run that has begun, and left some ground motion."""
    (plan := make_plan(config)).save()
    (motion := Path("results/intermediates/motion/0/g000/some.h5")).parent.mkdir(
        parents=True, exist_ok=True
    )
    motion.touch()
    return plan


def test_excluding_a_station_leaves_other_groups_alone(config):
    first = Wiring(started(config))
    config["data"]["exclude"] = [first.plan.groups["g001"][0]]
    second = Wiring(make_plan(config))
    assert second.group_selection(CELL) == first.group_selection(CELL)
    assert second.settings("motion")(CELL) == first.settings("motion")(CELL)
    assert len(second.plan.groups["g001"]) == 1


def test_a_named_target_cannot_pass_over_a_late_file(config, tmp_path):
    started(config)
    delayed_noise.write_day(tmp_path, "A", 0, hours=(0, 3))
    with pytest.raises(SystemExit, match="without naming a target"):
        Wiring(make_plan(config)).catalog(CELL)


def test_an_index_of_earlier_settings_is_never_taken_up_again(config):
    changed = config | {"data": config["data"] | {"record_starts": {"a.sgy": "2021-03-01"}}}
    assert len({started(each).archive.edition for each in (config, changed, config)}) == 3


def test_deleted_intermediates_are_remembered_after_a_run_that_made_others(config):
    old = Wiring(started(config)).motion_for("autocorrelation")(CELL)
    shutil.rmtree("results/intermediates")
    started(config)
    later = Wiring(make_plan(config | {"products": ["stacks", "psd"]}))
    assert later.motion_for("autocorrelation")(CELL) == old != later.motion_for("psd")(CELL)


@pytest.mark.parametrize(
    "sections",
    [
        {"psd": {"periods": [7, 250]}},
        {"products": ["quality"], "quality": {"band": [0.005, 0.2], "lags": [10, 700]}},
        {"interference": {"remove": False}},
    ],
)
def test_defaults_make_room_for_the_keys_given(config, sections):
    assert make_plan({"data": config["data"], **sections}).tiles


def test_default_windows_fit_a_very_short_survey(config):
    data = config["data"] | {"start": "2021-03-01T01:00:00", "end": "2021-03-01T01:02:11"}
    plan = make_plan({"data": data, "products": ["psd", "stacks"], "correlation": {"max_lag": 61}})
    assert plan.config.correlation.window == 131
