"""What dv/v and convergence bring into a run, and what their settings leave alone."""

from pathlib import Path
from types import SimpleNamespace

import pytest

import delayed_noise
from groundhum import GroundhumError
from groundhum.planning.planner import make_plan
from groundhum.planning.registry import stage_settings
from groundhum.planning.wiring import Wiring


@pytest.fixture(autouse=True)
def array(tmp_path, monkeypatch):
    delayed_noise.write_archive(tmp_path, "AB", 1)
    monkeypatch.chdir(tmp_path)


def plan(days=8, products="dvv", **sections):
    return make_plan(delayed_noise.config(days, products=products, **sections))


def test_products_bring_only_what_their_settings_need():
    assert plan(products="stacks").config.products == ["stacks"]
    assert plan().config.products == ["stationarity", "stacks", "dvv"]
    assert "convergence" in plan(dvv={"stack_days": "auto"}).config.products
    screened = plan(products="stacks", correlation={"min_stationarity": 0.9})
    assert screened.config.products == ["stationarity", "stacks"]


def test_stationarity_settings_correlate_again_only_if_they_screen_windows():
    for least, same in (None, True), (0.9, False):
        correlation = {"min_stationarity": least}
        configs = [plan(correlation=correlation, stationarity={"days": n}).config for n in (3, 4)]
        for stage in "windows", "autocorrelation":
            first, second = (stage_settings(config, stage) for config in configs)
            assert (first == second) == same


def test_screening_reads_recent_blocks_and_no_later_one():
    sections = {"jobs": {"days_per_block": 1}, "stationarity": {"days": 2}}
    job = SimpleNamespace(group="g000", block="2021-03-06")
    assert Wiring(plan(**sections)).recent_shapes(job) == []
    for days in 6, 12:
        wiring = Wiring(plan(days, correlation={"min_stationarity": 0.9}, **sections))
        assert [Path(path).stem[-2:] for path in wiring.recent_shapes(job)] == [
            "03",
            "04",
            "05",
            "06",
        ]


@pytest.mark.parametrize(
    ("sections", "expected"),
    [
        ({"dvv": {"stack_days": "best"}}, '"best": write a number of days over 0, or auto'),
        ({"dvv": {"periods": {"late": ["2021-03-07", "2021-04-01"]}}}, "dvv.periods.late"),
        ({"dvv": {"mwcs_window": 1}}, "under the longest period"),
        ({"convergence": {"coefficients": 1}}, "convergence.coefficients"),
        ({"products": "convergence", "dvv": {"coda": [20, 90]}}, "beyond correlation.max_lag"),
    ],
)
def test_a_fault_is_named(sections, expected):
    with pytest.raises(GroundhumError, match=expected):
        plan(**sections)
