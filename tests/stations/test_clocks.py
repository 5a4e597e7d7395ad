import json
from dataclasses import asdict

import numpy as np
import pytest

from groundhum.errors import GroundhumError
from groundhum.stations.clocks import ClockHistory, read_clock_table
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
