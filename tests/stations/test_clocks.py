import json
from dataclasses import asdict

import numpy as np
import pytest

from groundhum.errors import GroundhumError
from groundhum.motion.clock import ClockHistory
from groundhum.stations.clocks import read_clock_table
from groundhum.times import DAY


def read(tmp_path, text):
    path = tmp_path / "clock.csv"
    path.write_text(text)
    return read_clock_table(path)


def test_drift_step_and_held_ends(tmp_path):
    clocks = read(
        tmp_path,
        "station,time,offset_s,error_s\n"
        "XX.A,1970-01-02,1,0.1\nXX.A,1970-01-03,NaN,\nXX.A,1970-01-04,3,\nXX.A,1970-01-04,-5,\n"
        "XX.B,1970-01-02,0.25,\nXX.C,1970-01-02,,\n",
    )
    assert list(clocks) == ["XX.A", "XX.B"]
    history = ClockHistory(**json.loads(json.dumps(asdict(clocks["XX.A"]))))
    offsets = history.offset_at([0, 2 * DAY, 3 * DAY - 0.01, 3 * DAY, 9 * DAY])
    np.testing.assert_allclose(offsets, [1, 2, 3, -5, -5], atol=1e-6)
    assert clocks["XX.B"].offset_at([0, 9 * DAY]).tolist() == [0.25, 0.25]


def test_split_columns_and_milliseconds(tmp_path):
    clocks = read(
        tmp_path, "Net;Sta;Loc;Date;Time (UTC);Offset (ms)\nNA;007;00;1970-01-02;1:00;2,5"
    )
    assert clocks == {"NA.007.00": ClockHistory([DAY + 3600], [0.0025])}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,time\nXX.A,2020-01-01", "no column offset_s"),
        ("station,time,offset\nA,2020-01-01,1", "NET.STA"),
        ("station,time,offset\nXX.A,,1", "line 2.*not a date"),
        ("station,time (local),offset\nXX.A,2020-01-01,1", "utc"),
        ("station,time,offset\n", "no offsets"),
        ("sta,time,offset\nX.A,2020-01-02,1\nX.A,2020-01-02,2\nX.A,2020-01-01,0", "oldest first"),
    ],
)
def test_faulty_tables(tmp_path, text, message):
    with pytest.raises(GroundhumError, match=message):
        read(tmp_path, text)


def spans(rows):
    """A table as the product writes it, from rows of (offset, applied, faulty), one a day."""
    lines = [
        f'"XX.A",1970-01-{day:02} 00:00:00.000000,1970-01-{day + 1:02},{offset},{applied},{faulty}'
        for day, (offset, applied, faulty) in enumerate(rows, 1)
    ]
    return "\n".join(["station,time,end,offset_s,applied_s,faulty", *lines])


FAULT = [(0.1, 0, "false"), (-0.2, 0, "false"), *[(-n, 0, "true") for n in (50, 51, 52, 53)]]


def test_spans_keep_a_jump_sharp_follow_drift_and_ignore_noise(tmp_path):
    rows = [*FAULT, ("nan", 0, "false"), (-55, 0, "true"), (-56, 0, "true")]
    history = read(tmp_path, spans(rows))["XX.A"]
    days = np.array([0.5, 1.999, 2.001, 3.25, 4.5, 6.5, 7.5])
    np.testing.assert_allclose(
        history.offset_at(DAY * days), [0, 0, -50.001 + 0.5, -50.75, -52, -54, -55], atol=1e-6
    )
    assert min(history.times) == 2 * DAY
    assert read(tmp_path, spans(FAULT[:2]))["XX.A"] == ClockHistory([0], [0])


def test_a_table_measured_after_correction_gives_the_same_correction(tmp_path):
    first = read(tmp_path, spans([(offset / 7, *rest) for offset, *rest in FAULT]))["XX.A"]
    applied = first.offset_at(DAY * (np.arange(len(FAULT)) + 0.5))
    assert read(tmp_path, spans([(0.03, value, "false") for value in applied]))["XX.A"] == first


def test_part_of_a_history_is_the_same_inside_and_blind_to_later_rows(tmp_path):
    short = read(tmp_path, spans(FAULT))["XX.A"]
    long = read(tmp_path, spans([*FAULT, (9, 0, "true")]))["XX.A"]
    part, times = long.between(1.5 * DAY, 3.7 * DAY), DAY * np.linspace(1.5, 3.7, 45)
    np.testing.assert_allclose(part.offset_at(times), long.offset_at(times))
    assert part == short.between(1.5 * DAY, 3.7 * DAY)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("true", "maybe", "neither true nor"), (",1970-01-02,", ",1970-01-03,", "line 2.*next row")],
)
def test_faulty_spans(tmp_path, old, new, message):
    with pytest.raises(GroundhumError, match=message):
        read(tmp_path, spans(FAULT).replace(old, new))
