import pytest

from groundhum.archive.channels import Holding, Selection, sensor_names

CHANNELS = ["XX.A..HHZ", "XX.A.10.HHZ", "XX.B..BHZ", "YY.A..HNZ", "XX.A..BDF", "XX.A..VMZ"]


@pytest.mark.parametrize(
    ("selection", "wanted"),
    [
        (Selection(), [0, 1, 2, 3]),
        (Selection(select=["A"]), [0, 1, 3]),
        (Selection(select=["XX.*"], exclude=["XX.A.10"]), [0, 2]),
        (Selection(select=["XX.A.--"]), [0]),
        (Selection(exclude=["*.*.*.HH?"]), [2, 3]),
        (Selection(channels=["B?"]), [2, 4]),
    ],
)
def test_patterns(selection, wanted):
    assert list(filter(selection.wants, CHANNELS)) == [CHANNELS[n] for n in wanted]


def test_patterns_on_the_names_of_imported_stacks():
    selection = Selection(select=["XX.A", "B"], exclude=["XX.A.10"])
    names = ["XX.A", "XX.A.00", "XX.A.10", "YY.B", "XX.C"]
    assert list(filter(selection.may_want_sensor, names)) == ["XX.A", "XX.A.00", "YY.B"]


@pytest.mark.parametrize(
    ("priority", "seconds", "best"),
    [
        ([], {"HHZ": 100, "BHZ": 100}, {"HHZ"}),
        (["BH", "HH"], {"HHZ": 100, "BHZ": 100}, {"BHZ"}),
        ([], {"HNZ": 100, "BHZ": 100}, {"BHZ"}),
        ([], {"HHZ": 95, "HHN": 50, "BHZ": 100}, {"HHZ", "HHN"}),
        ([], {"HHZ": 50, "BHZ": 100}, {"BHZ"}),
        ([], {"HHN": 100, "HHE": 100, "BHZ": 100}, {"BHZ"}),
        ([], {"HHZ": 5, "HHN": 100, "HHE": 100, "BHZ": 100}, {"BHZ"}),
        ([], {"HHU": 100, "HHV": 100, "HHW": 100, "BHZ": 100}, {"HHU", "HHV", "HHW"}),
        ([], {"HHN": 100, "BHN": 100}, {"HHN"}),
    ],
)
def test_the_best_band_that_has_the_data(priority, seconds, best):
    held = [
        Holding(f"XX.A..{code}", "file", 0, end, 100 if code[0] == "H" else 20)
        for code, end in seconds.items()
    ]
    assert Selection(channels=priority).best_band(held, 0, 100) == {f"XX.A..{c}" for c in best}


def test_a_location_is_named_only_beside_another():
    assert sensor_names("XX.A", ["XX.A.00.HHZ", "XX.A.00.HHN"]) == {"XX.A.00": "XX.A"}
    assert list(sensor_names("XX.A", CHANNELS[:2]).values()) == ["XX.A.", "XX.A.10"]
