"""The examples at their real size. `make benchmark-planning` times their dry runs."""

import pytest

import deployments
from groundhum import GroundhumError
from groundhum.planning.estimate import check_limits, estimate
from groundhum.planning.planner import make_plan
from groundhum.planning.sizing import Sizing


def plan_of(name, folder, monkeypatch, **correlation):
    config = deployments.prepare(name, folder)
    config["correlation"] |= correlation
    monkeypatch.chdir(folder)
    return make_plan(config, allow_no_files=True)


@pytest.mark.parametrize("name", ["continental", "nodal", "linear"])
def test_an_example_plans_within_what_clusters_allow(name, tmp_path, monkeypatch):
    plan = plan_of(name, tmp_path, monkeypatch)
    total = estimate(plan)
    check_limits(plan, total)
    assert total.jobs < 20_000 and total.files < 100_000
    if name == "nodal":
        assert sum(tile.pairs for tile in plan.tiles.values()) == 4907 * 4906 // 2


def test_daily_correlations_of_all_nodal_pairs_are_refused_with_advice(tmp_path, monkeypatch):
    plan = plan_of("nodal", tmp_path, monkeypatch, keep="daily")
    with pytest.raises(GroundhumError, match=r"keeps 337,032,388\. Set correlation.keep to total"):
        check_limits(plan, estimate(plan))


def test_resources_follow_the_size_of_a_job_and_grow_on_retry(tmp_path, monkeypatch):
    plan = plan_of("nodal", tmp_path, monkeypatch)
    short, long = (
        {
            "edition": "0",
            "group": "g000",
            "block": choose(plan.blocks, key=lambda b: plan.blocks[b].days),
        }
        for choose in (min, max)
    )
    size = Sizing(plan)
    assert size.runtime(long, 1, 1, "ground_motion") > size.runtime(short, 1, 1, "ground_motion")
    assert size.memory(long, 1, 1, "ground_motion") > size.memory(long, 1, 1, "whiten_windows")
    for resource in size.memory, size.runtime:
        assert resource(long, 2, 1, "ground_motion") == 2 * resource(long, 1, 1, "ground_motion")
