"""Correlations as SAC, against ObsPy and against a wavelet at a known lag."""

from dataclasses import replace

import numpy as np
import obspy
import pytest
from obspy.geodetics import gps2dist_azimuth
from obspy.io.sac import SACTrace

from groundhum.errors import GroundhumError
from groundhum.formats.sac_stacks import SacStack, read_sac_stack, write_sac_stack
from recordings import RECORDINGS, needs_recordings


def wavelet(lags):
    return (np.exp(-((lags - 3) ** 2)) * np.cos(5 * (lags - 3))).astype(np.float32)


STACK = SacStack(
    "AB.LONG1.00", "CD.LONG2.10", "ZT", (16.7512345, 48.4), (17.0, 48.6123456), np.nan, 5.0,
    wavelet(np.arange(-100, 101) / 5), windows=24,
)  # fmt: skip


def foreign(path, begin=-20.0, count=201, **header):
    header = {
        "kevnm": "AAA",
        "kstnm": "BBB",
        "data": wavelet(begin + np.arange(count) / 5),
    } | header
    SACTrace(b=begin, delta=0.2, **{k: v for k, v in header.items() if v is not None}).write(
        str(path), byteorder="big"
    )
    return path


@needs_recordings
def test_aftan_example():
    path = RECORDINGS / "aftan" / "COR_TA.M14A_TA.M17A.SAC"
    stack, header = read_sac_stack(path), read_sac_stack(path, headers_only=True)
    assert (stack.station_a, stack.station_b, stack.component) == ("TA.M14A", "TA.M17A", "ZZ")
    assert stack.position_a == pytest.approx((-113.3471, 41.503))
    assert stack.distance_m == pytest.approx(223_887, abs=1)
    assert np.array_equal(stack.samples, obspy.read(path)[0].data)
    assert (stack.max_lag_s, header.max_lag_s, len(header.samples)) == (3600, 3600, 0)


def test_round_trip_and_obspy_headers(tmp_path):
    write_sac_stack(tmp_path / "a", STACK)
    back, (trace,) = read_sac_stack(tmp_path / "a"), obspy.read(tmp_path / "a")
    for name in ("station_a", "station_b", "component", "sampling_rate", "windows", "geographic"):
        assert getattr(back, name) == getattr(STACK, name)
    assert back.position_a + back.position_b == pytest.approx(
        STACK.position_a + STACK.position_b, abs=1e-10
    )
    assert np.array_equal(back.samples, STACK.samples)
    sac = trace.stats.sac
    assert (trace.id, sac.kevnm, sac.o) == ("CD.LONG2.10.ZT", "AB.LONG1.00", 0)
    assert sac.b + trace.data.argmax() * trace.stats.delta == pytest.approx(3)
    expected = gps2dist_azimuth(*STACK.position_a[::-1], *STACK.position_b[::-1])
    assert (1000 * sac.dist, sac.az, sac.baz) == pytest.approx(expected, rel=1e-6)


def test_local_positions_keep_their_centimetres(tmp_path):
    a, b = (366_000.01, 7_650_000.02), (366_013.71, 7_650_000.02)
    write_sac_stack(tmp_path / "a", replace(STACK, position_a=a, position_b=b, geographic=False))
    back, sac = read_sac_stack(tmp_path / "a"), obspy.read(tmp_path / "a")[0].stats.sac
    assert not back.geographic
    assert back.position_a + back.position_b == pytest.approx(a + b, abs=1e-6)
    assert (back.distance_m, sac.az, sac.baz) == pytest.approx((13.7, 90, 270))
    assert "stla" not in sac


@pytest.mark.parametrize(("begin", "max_lag"), [(-10, 10), (-32, 8), (-19.9, 19.8), (-12.03, 12)])
def test_lags_are_centred_on_zero(tmp_path, begin, max_lag):
    stack = read_sac_stack(foreign(tmp_path / "a", begin))
    assert stack.max_lag_s == read_sac_stack(tmp_path / "a", True).max_lag_s == max_lag
    assert (stack.one_sided, stack.position_a, stack.windows) == (False, None, 0)
    assert np.isnan(stack.distance_m)
    lags = np.linspace(-max_lag, max_lag, len(stack.samples))
    np.testing.assert_allclose(stack.samples, wavelet(lags), atol=1e-5)


def test_one_side_is_mirrored_and_stays_one_sided(tmp_path):
    write_sac_stack(tmp_path / "b", read_sac_stack(foreign(tmp_path / "a", begin=0.0)))
    stack = read_sac_stack(tmp_path / "b")
    assert stack.one_sided
    np.testing.assert_allclose(stack.samples, wavelet(abs(np.arange(-200, 201) / 5)), atol=1e-7)


@pytest.mark.parametrize(
    ("name", "header", "expected"),
    [
        ("a", {}, "XX.AAA XX.BBB ZZ"),
        ("a", {"knetwk": "TA", "khole": "00", "kcmpnm": "BHT"}, "TA.AAA TA.BBB TT"),
        ("a", {"kevnm": "CI.AAA.00", "knetwk": "TA", "kcmpnm": "BHZ-BHN"}, "CI.AAA TA.BBB ZN"),
        ("a", {"kuser1": "CI", "kuser2": "LHE", "kcmpnm": "LHZ"}, "CI.AAA CI.BBB EZ"),
        ("COR_CI.AAA_TA.BBB.RT.sac", {"knetwk": "TA"}, "CI.AAA TA.BBB RT"),
        ("NN_AAA_ZE_BBB.sac", {"kevnm": None, "kstnm": None}, "NN.AAA ZE.BBB ZZ"),
    ],
)
def test_names_as_other_programs_write_them(tmp_path, name, header, expected):
    stack = read_sac_stack(foreign(tmp_path / name, **header))
    assert f"{stack.station_a} {stack.station_b} {stack.component}" == expected


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ({"begin": 5.0}, "set b"),
        ({"begin": -40.0}, "set b"),
        ({"kevnm": None}, "set kevnm"),
        ({"evla": 4000.0, "evlo": 0.0}, "not degrees"),
        ({"data": np.full(201, np.nan, np.float32)}, "NaN"),
    ],
)
def test_unusable_stacks_name_file_and_cause(tmp_path, header, cause):
    with pytest.raises(GroundhumError, match=f"bad.sac.*{cause}"):
        read_sac_stack(foreign(tmp_path / "bad.sac", **header))


def test_cut_off_foreign_and_missing_files(tmp_path):
    (tmp_path / "cut").write_bytes(foreign(tmp_path / "a").read_bytes()[:-40])
    (tmp_path / "text").write_text("notes")
    for name, cause in [("cut", "191 of 201"), ("text", "not a binary SAC"), ("gone", "be read")]:
        with pytest.raises(GroundhumError, match=cause):
            read_sac_stack(tmp_path / name, headers_only=True)
