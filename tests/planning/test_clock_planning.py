"""The defaults of the product clock, its choice of pairs, and which blocks a correction reaches."""

from types import SimpleNamespace

import pytest

import delayed_noise
from groundhum import GroundhumError
from groundhum.planning.neighbours import neighbour_pairs
from groundhum.planning.planner import make_plan
from groundhum.planning.wiring import Wiring


@pytest.fixture(autouse=True)
def array(tmp_path, monkeypatch):
    delayed_noise.write_archive(tmp_path, "ABCDE", 1)
    monkeypatch.chdir(tmp_path)


def plan(days=6, **sections):
    return make_plan(delayed_noise.config(days, products=["clock"], **sections))


def test_the_default_reference_is_early_and_lags_leave_room_for_the_offset():
    assert plan().config.clock.reference == ("2021-03-01", "2021-03-03")
    assert plan(90).config.clock.reference == ("2021-03-01", "2021-03-14")
    config = {"data": delayed_noise.config(6)["data"], "clock": {"max_offset": 400}}
    assert make_plan(config | {"products": "clock"}).config.correlation.max_lag > 400 + 100
    with pytest.raises(GroundhumError, match=r"clock\.max_offset.*beyond correlation\.max_lag"):
        plan(clock={"max_offset": 400})


@pytest.mark.parametrize("size", [2, 8])
@pytest.mark.parametrize(
    ("masters", "expected"), [([], {"AC", "AE", "BD"}), (["XX.C"], {"AC", "BC", "CD", "CE"})]
)
def test_neighbours_do_not_depend_on_groups(size, masters, expected):
    made = plan(jobs={"stations_per_group": size}, correlation={"masters": masters})
    pairs = [pair for tile in neighbour_pairs(made, 1).values() for pair in tile]
    assert {a[3:] + b[3:] for a, b in pairs if a != b} == expected


def test_more_days_in_the_table_leave_earlier_blocks_alone(tmp_path):
    def corrections(offsets):
        rows = [
            f"{station},2021-03-{day:02},2021-03-{day + 1:02},{offset * (station == 'XX.A')}"
            for station in ("XX.A", "XX.B")
            for day, offset in enumerate(offsets, 1)
        ]
        (tmp_path / "clock.csv").write_text("\n".join(["station,time,end,offset_s", *rows]))
        config = delayed_noise.config(8, jobs={"days_per_block": 1})
        config["preprocess"]["clock"] = "clock.csv"
        wire = Wiring(make_plan(config))
        return [wire.clocks(SimpleNamespace(group="g000", block=b)) for b in wire.plan.blocks]

    short, long = corrections([0, 0, 5, 5, 5]), corrections([0, 0, 5, 5, 5, 5, 5, 30])
    assert short[0] == {} and list(short[3]) == ["XX.A"]
    assert short[:6] == long[:6] and short[7] != long[7]


def test_a_reference_outside_the_run_is_a_warning_where_only_the_checks_use_it():
    config = delayed_noise.config(6, products=["stacks"])
    assert not [text for _, text in make_plan(config).warnings if "unchecked" in text]
    made = make_plan(config | {"clock": {"reference": ["2020-01-01", "2020-01-05"]}})
    assert [text for _, text in made.warnings if "unchecked, because of clock.reference" in text]
