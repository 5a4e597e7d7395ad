"""SAC, SEG-Y and SEG-2 waveforms, written by ObsPy or byte by byte from the standards."""

import json
import struct

import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace

from groundhum.formats.sac import rate_from_delta
from groundhum.formats.segments import TraceMapping
from groundhum.formats.waveforms import peek_file, read_file, scan_file

T0 = obspy.UTCDateTime(2020, 2, 1, 3, 4, 5).timestamp
CHANNELS = {1: "XX.A..GPZ", 2: "XX.B..GPZ"}
MAPPING = TraceMapping(CHANNELS)
RAMP = np.arange(1000, dtype=np.float32)


def read_all(path, mapping=MAPPING):
    return read_file(path, CHANNELS.values(), -np.inf, np.inf, mapping)[0]


def write_sac(path, order="<"):
    trace = obspy.Trace(RAMP, {"starttime": T0 + 0.0123, "sampling_rate": 50})
    trace.id = "XX.A.--.GPZ"
    trace.write(str(path), "SAC", byteorder=order)
    return path


def segy_trace(samples, record=1, number=1, second=5, delay_ms=0, weighting=0, kind=1):
    header = bytearray(240)
    struct.pack_into(">ii", header, 8, record, number)
    struct.pack_into(">h", header, 28, kind)
    struct.pack_into(">h4xHH", header, 108, delay_ms, len(samples) % 65536, 8000)
    if second is not None:
        struct.pack_into(">5h", header, 156, 2020, 32, 3, 4, second)
    struct.pack_into(">h", header, 168, weighting)
    return header + samples.astype(">f4").tobytes()


def write_segy(path, traces, count=1000, revision=1):
    header = bytearray(b"\x40" * 3200 + bytes(400))
    struct.pack_into(">H2xH2xh", header, 3216, 8000, count % 65536, 5)
    struct.pack_into(">I", header, 3268, count if revision == 2 else 0)
    header[3500] = revision
    path.write_bytes(header + b"".join(traces))
    return path


def write_seg2(path, order="<", date="01/Feb/2020"):
    def strings(*texts):
        packed = (struct.pack(order + "H", len(t) + 3) + t.encode() + b"\0" for t in texts)
        return b"".join(packed).ljust(128, b"\0")

    data = struct.pack(order + "4H24x2I", 0x3A55, 1, 8, 2, 168, 168 + 4160)
    data += strings(f"ACQUISITION_DATE {date}", "ACQUISITION_TIME 03:04:05.25")
    for number in (2, 1):
        data += struct.pack(order + "HHIIB19x", 0x4422, 160, 4000, 1000, 4)
        data += strings(
            f"CHANNEL_NUMBER {number}",
            "DELAY -0.5",
            f"DESCALING_FACTOR {number}.5E-001",
            "SAMPLE_INTERVAL 0.002",
        )
        data += RAMP.astype(order + "f4").tobytes()
    path.write_bytes(data)
    return path


def test_mapping_survives_json():
    assert TraceMapping(json.loads(json.dumps({1: "XX.A.--.GPZ"}))).channels == {1: "XX.A..GPZ"}


@pytest.mark.parametrize("order", "<>")
def test_part_of_a_sac_file(tmp_path, order):
    (segment,), _ = read_file(write_sac(tmp_path / "a", order), ["XX.A..GPZ"], T0 + 4, T0 + 6)
    assert (segment.sampling_rate, segment.samples.dtype) == (50, np.float32)
    assert T0 + 3.9 < segment.start <= T0 + 4
    assert T0 + 6 <= segment.last < T0 + 6.1
    times = np.array([segment.start, segment.last]) - T0
    np.testing.assert_allclose(times, 0.0123 + segment.samples[[0, -1]] / 50, atol=2e-6)


def test_simple_rates_snap_and_odd_ones_survive():
    for rate in (0.1, 1, 3, 31.25, 40, 100, 125, 250, 1 / 0.03):
        assert rate_from_delta(float(np.float32(1 / rate))) == rate
    for rate in (49.99999, 100.0001, 19.99995):
        assert rate_from_delta(float(np.float32(1 / rate))) == pytest.approx(rate, rel=6e-8)


def test_sac_version_7_has_exact_times(tmp_path):
    data = bytearray(write_sac(tmp_path / "a").read_bytes())
    struct.pack_into("<f", data, 20, 80000.0012)
    struct.pack_into("<i", data, 304, 7)
    (tmp_path / "a").write_bytes(data + struct.pack("<22d", 0.02, 80000.0012, *[-12345] * 20))
    assert read_all(tmp_path / "a")[0].start - T0 == pytest.approx(80000.0132, abs=1e-6)


def test_sac_that_claims_billions_of_samples(tmp_path):
    data = bytearray(write_sac(tmp_path / "a").read_bytes())
    struct.pack_into("<i", data, 316, 2_000_000_000)
    (tmp_path / "a").write_bytes(data[:-2])
    (extent,), (loss,) = scan_file(tmp_path / "a")
    assert extent.end - extent.start == pytest.approx(999 / 50)
    assert (loss.kind, loss.station, loss.start) == ("file", "XX.A", extent.end)
    assert np.array_equal(read_all(tmp_path / "a")[0].samples, RAMP[:999])


def test_uneven_sac_is_refused(tmp_path):
    SACTrace(data=RAMP, leven=False).write(str(tmp_path / "a"))
    extents, (loss,) = scan_file(tmp_path / "a")
    assert extents == []
    assert "leven" in loss.reason


@pytest.mark.parametrize("numbers", [(1, 2), (0, 0), (1, 1)])
@pytest.mark.parametrize("records", [(1, 2), (0, 0)])
def test_several_field_records(tmp_path, numbers, records):
    traces = [
        segy_trace(RAMP + second + place, record, number, second, delay_ms=-250, weighting=2)
        for record, second in zip(records, (5, 45), strict=True)
        for place, number in enumerate(numbers)
    ]
    path = write_segy(tmp_path / "a", traces)
    assert [(s.channel, s.start - T0, s.samples[0] * 4) for s in read_all(path)] == [
        ("XX.A..GPZ", -0.25, 5),
        ("XX.B..GPZ", -0.25, 6),
        ("XX.A..GPZ", 39.75, 45),
        ("XX.B..GPZ", 39.75, 46),
    ]
    assert {extent.sampling_rate for extent in peek_file(path, MAPPING)} == {125}
    moved = read_all(path, TraceMapping(CHANNELS, {"a": 100.0}))
    assert [segment.start for segment in moved] == [100, 100, 140, 140]


@pytest.mark.parametrize(("count", "revision"), [(40_000, 1), (150_000, 1), (150_000, 2)])
def test_long_segy_traces(tmp_path, count, revision):
    samples = np.random.default_rng(0).normal(size=(2, count)).astype(np.float32)
    traces = [segy_trace(samples[n], number=n + 1) for n in range(2)]
    path = write_segy(tmp_path / "a", traces, count, revision)
    assert scan_file(path, MAPPING)[1] == []
    assert np.array_equal([segment.samples for segment in read_all(path)], samples)


@pytest.mark.filterwarnings("ignore:CREATING")
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("code", "kind"), [(1, "f4"), (2, "i4"), (3, "i2"), (5, "f4")])
def test_segy_written_by_obspy(tmp_path, order, code, kind):
    samples = [((RAMP - 500) * factor).astype(kind) for factor in (0.25, -3)]
    stream = obspy.Stream([obspy.Trace(s, {"starttime": T0, "delta": 0.004}) for s in samples])
    stream.write(str(tmp_path / "a"), "SEGY", data_encoding=code, byteorder=order)
    segments = read_all(tmp_path / "a")
    assert [(s.start, s.sampling_rate, s.samples.dtype) for s in segments] == [(T0, 250, kind)] * 2
    assert np.array_equal([segment.samples for segment in segments], samples)


def test_missing_names_and_times_point_to_the_config(tmp_path):
    traces = [segy_trace(RAMP, r, n, second=None) for r in (1, 2) for n in (1, 2, 3, 4)]
    path = write_segy(tmp_path / "a", traces)
    extents, (unmapped, untimed) = scan_file(path, MAPPING)
    assert extents == []
    assert "trace 3 to 4" in unmapped.reason
    assert "data.trace_map" in unmapped.reason
    assert "data.record_starts" in untimed.reason
    extents, _ = scan_file(path, TraceMapping(CHANNELS, {"a": T0}))
    assert [(extent.start, extent.end) for extent in extents] == [(T0, T0 + 16)] * 2


def test_dead_and_cut_off_segy_traces(tmp_path):
    path = write_segy(tmp_path / "a", [segy_trace(RAMP, kind=2), segy_trace(RAMP, 1, 2)[:2240]])
    (extent,), (dead, cut) = scan_file(path, MAPPING)
    assert (dead.kind, dead.station) == ("unusable", "XX.A")
    assert (extent.end, cut.station, cut.start, cut.end) == (T0 + 4, "XX.B", T0 + 4, T0 + 8)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("date", ["01/Feb/2020", "1/2/2020", "2020-02-01"])
def test_seg2_numbers_delay_and_descaling(tmp_path, order, date):
    b, a = read_all(write_seg2(tmp_path / "a", order, date))
    assert (a.channel, b.channel, a.start, a.sampling_rate) == (*CHANNELS.values(), T0 - 0.25, 500)
    np.testing.assert_allclose([a.samples, b.samples], [0.15 * RAMP, 0.25 * RAMP], rtol=1e-6)


def test_seg2_without_a_date(tmp_path):
    path = write_seg2(tmp_path / "a", date="")
    extents, (loss,) = scan_file(path, MAPPING)
    assert extents == []
    assert "data.record_starts" in loss.reason
    assert [s.start for s in read_all(path, TraceMapping(CHANNELS, {"a": T0}))] == [T0, T0]
