"""Every public waveform file, against ObsPy."""

import gzip

import numpy as np
import obspy
import pytest

from groundhum.formats.segments import TraceMapping
from groundhum.formats.waveforms import peek_file, read_file, scan_file
from recordings import RECORDINGS, needs_recordings

pytestmark = [needs_recordings, pytest.mark.filterwarnings("ignore::UserWarning")]

MAPPING = TraceMapping({1: "XX.ONE..GPZ"})
# ObsPy leaves the recording delay (s) and the descaling factor in the headers.
UNNAMED = {
    "00001034.sgy_first_trace": (0, 1),
    "1.su_first_trace": (-0.1, 1),
    "20180307_031245000.0.seg2": (-0.01, 0.001199),
}
FILES = [
    *sorted(RECORDINGS.glob("awkward/*/*")),
    *sorted(RECORDINGS.glob("wghs/*")),
    *sorted(path for path in RECORDINGS.glob("piton/**/*") if path.is_file()),
    *sorted(RECORDINGS.glob("norway/*/*.mseed"))[::40],
]


def obspy_traces(path):
    try:
        stream = obspy.read(path.with_suffix(".mseed2") if path.suffix == ".mseed3" else path)
    except Exception:
        return []
    if "mixedorder" in path.name:
        stream.merge()
    if path.name in UNNAMED:
        delay, factor = UNNAMED[path.name]
        stream[0].id = MAPPING.channels[1]
        stream[0].stats.starttime += delay
        stream[0].data = stream[0].data * factor
    return sorted(stream, key=lambda trace: (trace.id, trace.stats.starttime))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_agrees_with_obspy(path, capfd):
    traces = obspy_traces(path)
    capfd.readouterr()
    extents, losses = scan_file(path, MAPPING)
    peeked = {(extent.channel, extent.sampling_rate) for extent in peek_file(path, MAPPING)}
    if not traces:
        assert (extents, peeked, [loss.kind for loss in losses]) == ([], set(), ["foreign"])
        return
    segments, faults = read_file(path, {t.id for t in traces}, -np.inf, np.inf, MAPPING)
    assert losses == faults == []
    assert peeked
    assert peeked <= {(extent.channel, extent.sampling_rate) for extent in extents}
    for trace, extent, segment in zip(traces, extents, segments, strict=True):
        stats = trace.stats
        assert extent.channel == segment.channel == trace.id
        assert extent.sampling_rate == segment.sampling_rate == stats.sampling_rate
        assert extent.start == segment.start == pytest.approx(stats.starttime.timestamp, abs=2e-6)
        assert segment.last == pytest.approx(stats.endtime.timestamp, abs=0.01 * stats.delta)
        assert extent.end == pytest.approx(segment.last + stats.delta, abs=1e-6)
        assert segment.samples.dtype.isnative
        if path.name in UNNAMED:
            np.testing.assert_allclose(segment.samples, trace.data, rtol=1e-7)
        else:
            assert np.array_equal(segment.samples, trace.data)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    "name",
    [
        "libmseed/testdata-3channel-signal.mseed3",
        "obspy/fullseed.mseed",
        "obspy/seism.sac",
        *(f"obspy/{name}" for name in UNNAMED),
    ],
)
def test_gzip_and_odd_names_change_nothing(name, tmp_path):
    plain, packed = RECORDINGS / "awkward" / name, tmp_path / "Réunion [1] *?.txt"
    data = plain.read_bytes()
    packed.write_bytes(gzip.compress(data[:1000]) + gzip.compress(data[1000:]))
    extents, losses = scan_file(packed, MAPPING)
    assert (extents, losses) == scan_file(plain, MAPPING)
    assert peek_file(packed, MAPPING) == peek_file(plain, MAPPING)
    request = [extents[0].channel], extents[0].start + 0.1, np.inf, MAPPING
    (ours,), (expected,) = (read_file(path, *request)[0] for path in (packed, plain))
    assert np.array_equal(ours.samples, expected.samples)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_random_damage_never_raises(tmp_path, capfd):
    rng = np.random.default_rng(0)
    names = ["*mixedorder.mseed2", "*mixedorder.mseed3", "fullseed*", "II_COCO*", "seism.sac"]
    for name in [*names, *UNNAMED]:
        original = np.fromfile(next(RECORDINGS.glob(f"awkward/*/{name}")), np.uint8)
        for trial in range(40):
            data = original.copy()
            reach = min(rng.choice([64, 700, 4000, len(data)]), len(data))
            data[rng.integers(reach, size=12)] = rng.integers(256, size=12)
            path = tmp_path / f"{trial}"
            data[: rng.integers(len(data)) if trial % 3 == 0 else None].tofile(path)
            extents, losses = scan_file(path, MAPPING)
            assert extents or losses
            peek_file(path, MAPPING)
            read_file(path, {extent.channel for extent in extents}, -np.inf, np.inf, MAPPING)
    assert capfd.readouterr().err == ""
