"""miniSEED files written by ObsPy and pymseed, then rearranged or damaged."""

import gzip
import io
import struct
import subprocess
import sys
import tracemalloc

import numpy as np
import obspy
import pymseed
import pytest

from groundhum.formats import mseed_blocks
from groundhum.formats.waveforms import peek_file, read_file, scan_file
from recordings import REPOSITORY

T0 = 1_600_000_000.0
Z = "XX.ABC..HHZ"
SIGNAL = np.random.default_rng(1).integers(-5000, 5000, 4000).astype(np.int32)


@pytest.fixture(autouse=True, params=[1 << 22, 2048], ids=["one block", "many blocks"])
def block_bytes(request, monkeypatch):
    monkeypatch.setattr(mseed_blocks, "BLOCK_BYTES", request.param)


def packed(samples, start=T0, rate=100.0, channel=Z, **options):
    trace = obspy.Trace(samples, {"starttime": start, "sampling_rate": rate})
    trace.id = channel
    stream = io.BytesIO()
    trace.write(stream, "MSEED", **{"reclen": 512} | options)
    return stream.getvalue()


def records(channel=Z):
    """SIGNAL as 40 records of 1 s."""
    return [packed(SIGNAL[100 * n : 100 * n + 100], T0 + n, channel=channel) for n in range(40)]


def version_3_records():
    traces = pymseed.MS3TraceList()
    for n in range(40):
        part = SIGNAL[100 * n : 100 * n + 100]
        traces.add_data("FDSN:XX_ABC__H_H_Z", part, "i", 100.0, starttime_seconds=T0 + n)
        yield from traces.generate(
            encoding=pymseed.DataEncoding.INT32, format_version=3, remove_packed=True
        )


def patched(record, offset, replacement):
    return record[:offset] + replacement + record[offset + len(replacement) :]


@pytest.fixture
def load(tmp_path, capfd):
    def write_scan_and_read(parts, start=-np.inf, end=np.inf):
        path = tmp_path / f"file{len(list(tmp_path.iterdir()))}"
        path.write_bytes(b"".join(parts))
        extents, losses = scan_file(path)
        segments, faults = read_file(path, [Z], start, end)
        again = read_file(path, [Z], start, end)[0]
        assert [(s.start, s.last) for s in again] == [(s.start, s.last) for s in segments]
        assert capfd.readouterr().err == ""
        return extents, losses, segments, faults

    return write_scan_and_read


def spans(items):
    return [(round(item.start - T0, 4), round(item.end - T0, 4)) for item in items]


def assert_holds(segments, *seconds):
    for segment, (first, stop) in zip(segments, seconds, strict=True):
        assert segment.start == T0 + first
        assert np.array_equal(segment.samples, SIGNAL[100 * first : 100 * stop])


def test_order_lengths_encodings_and_byte_orders_may_mix(load):
    rng = np.random.default_rng(2)
    parts = [
        packed(
            SIGNAL[100 * n : 100 * n + 100],
            T0 + n,
            channel=["XX.ABC..HHZ", "XX.ABC.--.HHZ"][n % 2],
            reclen=int(rng.choice([256, 512, 4096])),
            encoding=str(rng.choice(["STEIM1", "STEIM2", "INT32"])),
            byteorder=str(rng.choice(["<", ">"])),
        )
        for n in range(30)
    ] + list(version_3_records())[30:]
    extents, losses, segments, faults = load([parts[n] for n in rng.permutation(40)])
    assert (spans(extents), losses, faults) == ([(0, 40)], [], [])
    assert_holds(segments, (0, 40))


def test_sample_types_are_kept(load):
    types = [np.int32, np.float32, np.float64]
    parts = [packed(SIGNAL[100 * n :][:100].astype(kind), T0 + n) for n, kind in enumerate(types)]
    extents, _, segments, _ = load(parts)
    assert spans(extents) == [(0, 3)]
    assert [segment.samples.dtype for segment in segments] == types
    assert_holds(segments, (0, 1), (1, 2), (2, 3))


def test_doubled_records_give_two_whole_runs(load):
    assert_holds(load([record * 2 for record in records()])[2], (0, 40), (0, 40))


def test_only_the_wanted_channel_and_time_are_decoded(load):
    spoilt = [patched(record, 100, b"\xff" * 8) for record in records("XX.ABC..HHE")]
    parts = [record for pair in zip(records(), spoilt, strict=True) for record in pair]
    extents, _, segments, faults = load(parts, T0 + 10.5, T0 + 12.5)
    assert (spans(extents), faults) == ([(0, 40), (0, 40)], [])
    assert_holds(segments, (10, 13))


def test_odd_rate_and_microseconds_survive(load):
    (segment,) = load([packed(SIGNAL, T0 + 0.000037, 49.99999)])[2]
    assert segment.sampling_rate == pytest.approx(49.99999, abs=2e-6)
    assert segment.start - T0 == pytest.approx(37e-6, abs=3e-7)


def test_drift_shows_in_the_last_time(load):
    (segment,) = load([packed(SIGNAL[:100], T0 + 1.001 * n) for n in range(40)])[2]
    assert segment.last - T0 == pytest.approx(39.039 + 0.99, abs=1e-6)


def test_drift_that_turns_back_splits_the_segment(load):
    late = [0.002 * min(n, 20 - n) for n in range(21)]
    segments = load([packed(SIGNAL[:100], T0 + n + late[n]) for n in range(21)])[2]
    assert [round(segment.start - T0, 4) for segment in segments] == [0, 10.02]


def test_logs_blank_records_and_padding_are_no_loss(load):
    log = packed(np.frombuffer(b"GPS lock", "S1"), rate=0, channel="XX.ABC..LOG")
    parts = records()
    extents, losses, _, _ = load([log, *parts[:9], b"000010".ljust(512), *parts[9:], bytes(5000)])
    assert (spans(extents), losses) == ([(0, 40)], [])


def test_samples_with_no_rate_are_reported_once(load):
    extents, (loss,), _, _ = load([patched(record, 32, bytes(4)) for record in records()])
    assert (extents, loss.kind, loss.channel) == ([], "unusable", Z)


@pytest.mark.parametrize(
    "damage",
    [
        lambda record: record[:300],
        lambda record: bytes(512),
        lambda record: np.random.default_rng(3).bytes(5001),
        lambda record: patched(record, 54, b"\x0c"),
        lambda record: patched(record, 52, b"\x13"),
    ],
    ids=["cut short", "zeroed", "garbage", "overstated length", "unknown encoding"],
)
@pytest.mark.parametrize("place", [3, 4, 20])
def test_a_damaged_record_costs_only_itself(load, damage, place):
    parts = records()
    parts[place] = damage(parts[place])
    extents, (loss,), segments, faults = load(parts)
    assert spans(extents) == [(0, place), (place + 1, 40)]
    assert (loss.kind, loss.station, loss.channel) == ("file", "XX.ABC", Z)
    assert (spans([loss]), faults) == ([(place, place + 1)], [])
    assert_holds(segments, (0, place), (place + 1, 40))


def test_a_damaged_first_record_does_not_make_the_file_foreign(load):
    _, (loss,), segments, _ = load([b"\xee" * 512, *records()[1:]])
    assert (loss.kind, loss.end) == ("file", T0 + 1)
    assert_holds(segments, (1, 40))


@pytest.mark.parametrize("kept", [1, 30, 100, 400])
@pytest.mark.parametrize("source", [records, version_3_records])
def test_a_cut_off_file_keeps_its_whole_records(load, source, kept):
    parts = list(source())
    _, (loss,), segments, faults = load([*parts[:25], parts[25][:kept]])
    assert (loss.channel, loss.start, faults) == (Z, T0 + 25, [])
    assert "cut off" in loss.reason
    assert_holds(segments, (0, 25))


@pytest.mark.parametrize("source", [records, version_3_records])
def test_one_flipped_bit_fails_the_integrity_check(load, source):
    parts = list(source())
    parts[7] = patched(parts[7], 103, bytes([parts[7][103] ^ 1]))
    _, losses, segments, faults = load(parts)
    assert (losses, spans(faults), faults[0].channel) == ([], [(7, 8)], Z)
    assert_holds(segments, (0, 7), (8, 40))


def test_wild_claims_cost_no_memory(load):
    parts = list(version_3_records())
    parts[5] = patched(parts[5], 24, struct.pack("<I", 4_000_000_000))
    parts.append(packed(SIGNAL[:100], T0 + 1e9))
    tracemalloc.start()
    _, (loss,), segments, _ = load(parts)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert loss.start == T0 + 5
    assert [len(segment.samples) for segment in segments] == [500, 3400, 100]
    assert peak < 2e6


def test_cut_off_gzip_keeps_what_came_before(load):
    whole = gzip.compress(b"".join(records()))
    (extent,), (loss,), segments, _ = load([whole[: len(whole) // 2]])
    assert 18 <= extent.end - T0 <= 20
    assert "cut off" in loss.reason
    assert_holds(segments, (0, round(extent.end - T0)))


def test_gzip_with_a_wrong_checksum_is_not_trusted(load):
    whole = gzip.compress(packed(SIGNAL, encoding="INT32"))
    extents, (loss,), _, _ = load([whole[:-8], bytes(4), whole[-4:]])
    assert (extents, loss.kind) == ([], "file")


def test_empty_foreign_and_vanished_files(load, tmp_path):
    assert [loss.kind for loss in load([])[1]] == ["file"]
    for foreign in (b"field notes\n" * 999, bytes(9999), np.random.default_rng(4).bytes(99999)):
        assert [loss.kind for loss in load([foreign])[1]] == ["foreign"]
    assert peek_file(tmp_path / "gone") == []
    assert [loss.kind for loss in read_file(tmp_path / "gone", [Z], 0, np.inf)[1]] == ["file"]


def test_a_file_that_grew_is_read_anew(tmp_path):
    for count in (10, 40):
        (tmp_path / "live").write_bytes(b"".join(records()[:count]))
        assert_holds(read_file(tmp_path / "live", [Z], 0, np.inf)[0], (0, count))


def test_reading_imports_nothing_heavy():
    code = "import sys, groundhum.formats.waveforms; print({'obspy', 'scipy'} & set(sys.modules))"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=REPOSITORY / "scripts")
    assert output.strip() == b"set()"
