"""Writing the analytic field as people's archives hold it, with ObsPy and pymseed."""

import io
import struct
import warnings

import numpy as np
import obspy
import pymseed
from obspy.core.inventory import Channel, Inventory, Network, Station
from obspy.core.inventory.response import InstrumentSensitivity, PolesZerosResponseStage, Response

from analytic_field import BROADBAND, FREQUENCIES, sample

# The runs cover four hours across a midnight, and the recordings five minutes more at each end.
START = obspy.UTCDateTime(2021, 3, 3, 22)
SPAN_S, MIDNIGHT_S, WINDOW_S = 14_400, 7200, 600
FIRST_S, LAST_S = -300, SPAN_S + 300
# Stops short of the report, whose figures would cost more than the run.
WITHOUT_REPORT = ("--until", "publish_results")


def config(**data):
    dates = {"start": str(START.datetime), "end": str((START + SPAN_S).datetime)}
    return {
        "products": ["stacks"],
        "data": {"waveforms": "archive", "stations": "metadata", **dates, **data},
        "preprocess": {"sampling_rate": 5, "band": [0.1, 1.6]},
        "correlation": {"window": WINDOW_S, "max_lag": 30, "autocorrelations": False},
    }


def record(name, motion, sensor=BROADBAND, rate=10, first=FIRST_S, last=LAST_S, true_time=None):
    """An integer trace. Times are seconds after START; `true_time` maps stamps to the truth."""
    stamps = first + np.arange(round((last - first) * rate)) / rate
    times = true_time(stamps) if true_time else stamps
    counts = sample(motion * sensor.response(FREQUENCIES), times) + 5000
    return trace_of(name, np.rint(counts).astype(np.int32), START + first, rate)


def trace_of(name, samples, start, rate):
    trace = obspy.Trace(samples, {"starttime": start, "sampling_rate": rate})
    trace.id = name
    return trace


def part(trace, first, last, dtype=None):
    """A copy of the samples from `first` up to `last`."""
    rate, lead = trace.stats.sampling_rate, trace.stats.starttime - START
    begin, stop = (max(0, round((time - lead) * rate)) for time in (first, last))
    samples = trace.data[begin:stop].astype(dtype or trace.data.dtype)
    return trace_of(trace.id, samples, trace.stats.starttime + begin / rate, rate)


def encoded(*traces, kind="MSEED", **options):
    stream = io.BytesIO()
    obspy.Stream(list(traces)).write(stream, kind, **options)
    return stream.getvalue()


def records_of(trace):
    """The trace as a list of 512-byte miniSEED records."""
    content = encoded(trace, reclen=512)
    return [content[first : first + 512] for first in range(0, len(content), 512)]


def miniseed3(trace):
    traces = pymseed.MS3TraceList()
    source = pymseed.nslc2sourceid(*trace.id.split("."))
    traces.add_data(
        source, trace.data, "i", trace.stats.sampling_rate, starttime=trace.stats.starttime.ns
    )
    return b"".join(traces.generate(format_version=3))


def segy(trace):
    """A record of one trace, the first."""
    floats = trace_of(trace.id, trace.data.astype("f4"), trace.stats.starttime, 40)
    assert trace.stats.sampling_rate == 40
    with warnings.catch_warnings(action="ignore"):  # that it makes up the trace header
        return encoded(floats, kind="SEGY", data_encoding=5)


def seg2(trace, channel):
    """ObsPy cannot write SEG-2, so this follows the standard byte by byte."""

    def strings(*texts):
        packed = (struct.pack("<H", len(text) + 3) + text.encode() + b"\0" for text in texts)
        return b"".join(packed).ljust(128, b"\0")

    start, count = trace.stats.starttime, len(trace.data)
    return (
        struct.pack("<4H24xI", 0x3A55, 1, 4, 1, 164)
        + strings(*start.strftime("ACQUISITION_DATE %d/%b/%Y|ACQUISITION_TIME %T").split("|"))
        + struct.pack("<HHIIB19x", 0x4422, 160, 4 * count, count, 2)
        + strings(f"CHANNEL_NUMBER {channel}", f"SAMPLE_INTERVAL {trace.stats.delta}")
        + trace.data.astype("<i4").tobytes()
    )


def pole_zero_text(sensor):
    """A bare SAC pole-zero file, which takes displacement."""
    lines = []
    for word, roots in ("ZEROS", (*sensor.zeros, 0j)), ("POLES", sensor.poles):
        lines += [f"{word} {len(roots)}", *(f"{root.real} {root.imag}" for root in roots)]
    return "\n".join([*lines, f"CONSTANT {sensor.gain}\n"])


def _response(sensor):
    size = float(abs(sensor.shape(1.0)))
    stage = PolesZerosResponseStage(
        1, sensor.gain * size, 1.0, sensor.units, "COUNTS", "LAPLACE (RADIANS/SECOND)", 1.0,
        list(sensor.zeros), list(sensor.poles), normalization_factor=1 / size,
    )  # fmt: skip
    sensitivity = InstrumentSensitivity(sensor.gain * size, 1.0, sensor.units, "COUNTS")
    return Response(instrument_sensitivity=sensitivity, response_stages=[stage])


class Archive:
    """The folders archive/ and metadata/ of a run. Places are (latitude, longitude)."""

    def __init__(self, folder, place):
        self.folder, self._place, self._stations = folder, place, {}

    def write(self, path, content):
        path = self.folder / path
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)

    def describe(self, name, sensor=BROADBAND, place=None, azimuth=0, dip=-90, **epoch):
        """Add an epoch of a channel to the StationXML."""
        network, station, location, code = name.split(".")
        place = place or self._place
        channel = Channel(code, location, *place, 0, 0, azimuth=azimuth, dip=dip, **epoch)
        channel.response = sensor and _response(sensor)
        site = self._stations.setdefault((network, station), Station(station, *place, 0))
        site.channels.append(channel)

    def add(self, *traces, **description):
        """A file of one channel, and its metadata."""
        self.write(f"archive/{traces[0].id}.mseed", encoded(*traces))
        self.describe(traces[0].id, **description)

    def close(self):
        networks = [Network(code, [site]) for (code, _), site in self._stations.items()]
        stream = io.BytesIO()
        Inventory(networks).write(stream, "STATIONXML")
        self.write("metadata/stations.xml", stream.getvalue())


def coefficient(a, b):
    return np.dot(a, b) / np.sqrt(np.dot(a, a) * np.dot(b, b))
