import math

import numpy as np
import pytest

from groundhum.errors import GroundhumError
from groundhum.stations import responses
from groundhum.stations.instruments import Instruments
from groundhum.stations.overrides import unmatched_patterns
from groundhum.times import DAY

SPAN = (0, 10 * DAY)
SITES = ["XX.A", "XX.B"]


def build(paths, overrides=None, band=(50, 100)):
    return responses.build_instruments(paths, overrides or {}, SITES, band, *SPAN)


def gains(instruments, channel="XX.A..HHZ"):
    """(first day, last day, gain in 1e8 or None) of each epoch."""
    return [
        (
            epoch.start / DAY,
            epoch.end / DAY,
            None
            if epoch.response is None
            else round(abs(instruments.response(epoch.response, 100)) / 1e8),
        )
        for epoch in instruments.epochs(channel, *SPAN)
    ]


def test_epochs_cover_the_span_and_join_across_the_last_second(make):
    station = make.station(
        make.channel(start="1970-01-02", end="1970-01-02T23:59:59"),
        make.channel(start="1970-01-03", end="1970-01-04T11:59:59", unit="m/s"),
        make.channel(start="1970-01-04T12:00:00", end="1970-01-06", gain=2e8),
        make.channel(start="1970-01-07", end="1970-01-08", gain=2e8),
        make.channel(start="1970-01-08", end="1970-01-10T23:59:59", gain=2e8, dip=90),
    )
    instruments = build([make.xml(station)])
    expected = [(0, 1, None), (1, 3.5, 1), (3.5, 5, 2), (5, 6, None), (6, 7, 2), (7, 10, 2)]
    assert gains(instruments) == expected
    epochs = instruments.epochs("XX.A..HHZ", -math.inf, math.inf)
    assert (epochs[0].start, epochs[-1].end) == (-math.inf, math.inf)
    assert all(bool(epoch.problem) == (epoch.response is None) for epoch in epochs)


def test_overlapping_epochs(make):
    unclosed = make.station(make.channel(), make.channel(start="1970-01-05", gain=2e8))
    instruments = build([make.xml(unclosed)])
    assert gains(instruments) == [(0, 4, 1), (4, 10, 2)]
    assert "overlapping" in instruments.epochs("XX.A..HHZ", *SPAN)[1].warning
    rivals = make.station(make.channel(), make.channel(gain=2e8))
    assert gains(build([make.xml(rivals)])) == [(0, 10, None)]
    fuller = make.station(make.channel(stages=False), make.channel(gain=2e8))
    assert gains(build([make.xml(fuller)])) == [(0, 10, 2)]


@pytest.mark.parametrize(
    ("stated", "asked", "found", "warned"),
    [
        (["--"], "XX.A..HH", True, False),
        ([""], "XX.A.--.HHZ", True, False),
        (["00"], "XX.A..HHZ", True, True),
        ([""], "XX.A.00.HHZ", True, True),
        (["10"], "XX.A.00.HHZ", False, False),
        (["00", "10"], "XX.A..HHZ", False, False),
        ([""], "XX.A..BHZ", False, False),
        ([""], "XX.B..HHZ", False, False),
    ],
)
def test_matching_of_codes(make, stated, asked, found, warned):
    path = make.xml(make.station(*(make.channel(location=code) for code in stated)))
    (epoch,) = build([path]).epochs(asked, *SPAN)
    assert (epoch.response is not None, bool(epoch.warning)) == (found, warned)


def test_each_distinct_response_is_evaluated_once(make, monkeypatch):
    calls, evaluate = [], responses.evaluate
    monkeypatch.setattr(responses, "evaluate", lambda *args: calls.append(1) or evaluate(*args))
    channels = make.channel(), make.channel("HHN"), make.channel("HHE", gain=2e8)
    unwanted = make.station(make.channel(gain=3e8), code="C")
    build([make.xml(make.station(*channels), make.station(*channels, code="B"), unwanted)])
    assert len(calls) == 2


def test_most_specific_override_wins_and_orientation_stays(make):
    def file(gain):
        channel = make.channel("EHZ", start="1999-01-01", azimuth=5, gain=gain * 1e8)
        return make.xml(make.station(channel, code="NOMINAL"), name=str(gain))

    stations = make.xml(make.station(make.channel("HH1", azimuth=30, dip=0, unit="PA")))
    overrides = {"XX.A.*.HH1": file(4), "*": file(2), "XX.A": file(3), "XX.*1": file(5)}
    instruments = build([stations], overrides)
    for channel, gain in {"XX.A..HH1": 4, "XX.A.00.HHZ": 3, "XX.B..HH1": 2}.items():
        assert gains(instruments, channel) == [(0, 10, gain)]
    (epoch,) = instruments.epochs("XX.A..HH1", *SPAN)
    assert (epoch.azimuth, epoch.dip, epoch.problem) == (30, 0, "")
    assert math.isnan(instruments.epochs("XX.B..HH1", *SPAN)[0].azimuth)
    assert unmatched_patterns(overrides, SITES) == ["XX.*1"]


def test_override_with_several_channels(make):
    path = make.xml(make.station(make.channel(gain=2e8), make.channel("HHN", gain=3e8), code="N"))
    instruments = build([], {"*": path})
    assert gains(instruments, "XX.A..HH") == [(0, 10, 2)]
    assert gains(instruments, "XX.A..HHN") == [(0, 10, 3)]
    with pytest.raises(GroundhumError, match="HHE does not single one out"):
        gains(instruments, "XX.A..HHE")


def test_override_without_a_usable_response(make):
    with pytest.raises(GroundhumError, match="holds no response"):
        build([], {"*": make.xml(make.station())})
    with pytest.raises(GroundhumError, match="not ground motion"):
        build([], {"*": make.xml(make.station(make.channel(unit="PA")))})


def test_orientations_only(make):
    path = make.xml(make.station(make.channel("HH1", azimuth=30, dip=0, unit="PA")))
    instruments = build([path], {"*": path}, band=None)
    (epoch,) = instruments.epochs("XX.A..HH1", *SPAN)
    assert (epoch.azimuth, epoch.dip, epoch.response, epoch.problem) == (30, 0, None, "")


def test_saving_and_loading_a_group(make, tmp_path):
    a = make.station(make.channel(), make.channel("BHZ", start="1999-01-01"))
    path = make.xml(a, make.station(make.channel(gain=2e8), code="B"))
    bare = make.file("ZEROS 1\nPOLES 0\nCONSTANT 7e8\n")
    built = build([path], {"*.*.*.EH?": bare})
    built.save(tmp_path / "instruments.part")
    whole = Instruments.load(tmp_path / "instruments.part")
    for channel in ("XX.A..HHZ", "XX.A..BHZ", "XX.B..HHZ", "XX.B..EHZ"):
        assert repr(whole.epochs(channel, *SPAN)) == repr(built.epochs(channel, *SPAN))
    group = Instruments.load(tmp_path / "instruments.part", ["XX.B", "XX.UNLISTED"])
    assert (list(group.sites), len(group.curves)) == (["XX.B"], 2)
    assert (gains(group, "XX.B..HHZ"), gains(group, "XX.B..EHZ")) == ([(0, 10, 2)], [(0, 10, 7)])
    assert np.isfinite(1 / whole.response(0, [0, 1e3])).all()
