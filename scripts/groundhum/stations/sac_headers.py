"""Positions and orientations from the headers of SAC waveform files."""

import math
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from itertools import groupby

from groundhum.stations.records import (
    ChannelRecord,
    Format,
    StationRecord,
    channel_code,
    location_code,
    position_or_none,
)
from groundhum.times import DAY, to_seconds

_HEADER_BYTES = 632
_UNDEFINED = -12345
# Places among the header's 70 floats, and byte offsets of its integers and strings.
_DELTA, _BEGIN, _STLA, _STLO, _STEL, _CMPAZ, _CMPINC = 0, 5, 31, 32, 33, 57, 58
_NZYEAR, _KSTNM, _KHOLE, _KCMPNM, _KNETWK = 280, 440, 464, 600, 608


def sac_byte_order(head: bytes) -> str:
    """'<' or '>' if these bytes start a binary SAC file, else empty."""
    if len(head) >= _HEADER_BYTES:
        for order in "<>":
            (delta,) = struct.unpack_from(order + "f", head)
            *reference, version = struct.unpack_from(order + "7i", head, _NZYEAR)
            dated = all(value == _UNDEFINED or 0 <= value < 10_000 for value in reference)
            if version in (6, 7) and delta > 0 and dated:
                return order
    return ""


def read_sac_header(head: bytes, file: str) -> StationRecord:
    """What one file says of its channel, from the time of its first sample on."""
    order = sac_byte_order(head)
    floats = struct.unpack_from(order + "70f", head)
    delta, begin, latitude, longitude, elevation, azimuth, inclination = (
        _as_typed(floats[place]) for place in (_DELTA, _BEGIN, _STLA, _STLO, _STEL, _CMPAZ, _CMPINC)
    )
    year, day, hour, minute, second = struct.unpack_from(order + "5i", head, _NZYEAR)
    start = -math.inf
    if year > 0 and math.isfinite(begin):
        start = to_seconds(datetime(year, 1, 1)) + (day - 1) * DAY
        start += hour * 3600 + minute * 60 + second + begin
    channel = ChannelRecord(
        location_code(_string(head, _KHOLE)),
        channel_code(_string(head, _KCMPNM)),
        start,
        position=position_or_none(longitude, latitude),
        azimuth=azimuth,
        # SAC counts from the upward vertical; a negative angle can only be a SEED dip.
        dip=inclination if inclination < 0 else inclination - 90,
        sampling_rate=1 / delta,
    )
    code = f"{_string(head, _KNETWK)}.{_string(head, _KSTNM)}"
    return StationRecord(code, file, Format.SAC, start, elevation_m=elevation, channels=(channel,))


def join_sac_headers(headers: Iterable[StationRecord]) -> Iterator[StationRecord]:
    """Turn each run of files that agree into one epoch, which lasts until the next begins.

    The first and last epochs are open, so that more days of the same change nothing.
    """
    by_channel = defaultdict(list)
    for header in headers:
        channel = header.channels[0]
        by_channel[header.code, channel.location, channel.channel].append(header)
    for files in by_channel.values():
        files.sort(key=lambda header: (header.start, header.file))
        changes = [next(run) for _, run in groupby(files, key=_setup)]
        limits = [-math.inf, *(header.start for header in changes[1:]), math.inf]
        for header, start, end in zip(changes, limits, limits[1:], strict=False):
            channel = replace(header.channels[0], start=start, end=end)
            yield replace(header, start=start, end=end, channels=(channel,))


def _setup(header: StationRecord) -> str:
    channel = header.channels[0]
    return repr((channel.position, channel.azimuth, channel.dip))  # as text, NaN equals NaN


def _as_typed(value: float) -> float:
    """The shortest decimal that gives this single-precision number: 67.3487, not 67.34870148."""
    if value == _UNDEFINED or not abs(value) < 1e30:
        return math.nan
    for digits in (6, 7, 8):
        short = float(f"{value:.{digits}g}")
        if struct.pack("f", short) == struct.pack("f", value):
            return short
    return value


def _string(head: bytes, offset: int) -> str:
    text = head[offset : offset + 8].split(b"\0")[0].decode("ascii", "replace").strip()
    return "" if text == str(_UNDEFINED) else text
