"""Dataless SEED, full SEED and RESP, read through ObsPy."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from groundhum.errors import GroundhumError
from groundhum.stations.records import (
    ChannelRecord,
    Format,
    Position,
    StationRecord,
    channel_code,
    digest_of,
    location_code,
)
from groundhum.text.decoding import open_bytes, read_text

_LARGEST_VOLUME_HEADER = 4096
# Blockette 10: its length, the format's version, and the record length as a power of two.
_VOLUME_IDENTIFIER = re.compile(rb"010([ \d]{3}\d)[ 0]2\.\d([ \d]\d)")


def read_seed(path: Path, file_format: Format) -> Iterator[StationRecord]:
    """One record for each station epoch. RESP holds neither positions nor orientations."""
    placed = file_format is Format.SEED
    for network in _read_inventory(path, file_format):
        for station in network:
            yield StationRecord(
                f"{network.code}.{station.code}",
                str(path),
                file_format,
                *_epoch(station),
                position=_position(station) if placed else None,
                elevation_m=float(station.elevation) if placed else math.nan,
                channels=tuple(_read_channel(channel, placed) for channel in station),
            )


def _read_inventory(path: Path, file_format: Format) -> Any:
    from obspy import read_inventory

    if file_format is Format.SEED:
        content = _control_headers(path)
    else:
        content = read_text(path, mark_unknown=True).encode("ascii", "replace")
    try:
        with warnings.catch_warnings():
            # A response that ObsPy warns of comes back empty, and is reported for its channel.
            warnings.simplefilter("ignore")
            return read_inventory(io.BytesIO(content), format=file_format.value)
    except Exception as error:  # ObsPy's parser raises all kinds
        raise GroundhumError(
            f"{path} starts as {file_format.value} but cannot be read ({error}). "
            "Fetch it again, as StationXML if possible."
        ) from error


def _control_headers(path: Path) -> bytes:
    """The start of a SEED volume, up to its waveforms, which may run to gigabytes."""
    with open_bytes(path) as stream:
        head = stream.read(_LARGEST_VOLUME_HEADER)
        identifier = _VOLUME_IDENTIFIER.search(head)
        if identifier is None:
            return head + stream.read()
        stream.seek(0)
        records = []
        while (record := stream.read(2 ** int(identifier[2])))[6:7] in (b"V", b"A", b"S", b" "):
            records.append(record)
    # Some data centres put the station index before the identifier, where ObsPy expects none.
    first, last = identifier.start(), identifier.start() + int(identifier[1])
    headers = b"".join(records)
    return headers[:8] + headers[first:last] + headers[8:first] + headers[last:]


def _read_channel(channel: Any, placed: bool) -> ChannelRecord:
    response = channel.response
    if response is not None and not (response.response_stages or response.instrument_sensitivity):
        response = None
    return ChannelRecord(
        location_code(channel.location_code),
        channel_code(channel.code),
        *_epoch(channel),
        position=_position(channel) if placed else None,
        azimuth=math.nan if channel.azimuth is None else float(channel.azimuth),
        dip=math.nan if channel.dip is None else float(channel.dip),
        sampling_rate=float(channel.sample_rate or math.nan),
        response_digest="" if response is None else digest_of(repr(_plain_values(response))),
        response=response,
    )


def _epoch(node: Any) -> tuple[float, float]:
    return (
        node.start_date.timestamp if node.start_date else -math.inf,
        node.end_date.timestamp if node.end_date else math.inf,
    )


def _position(node: Any) -> Position:
    return float(node.longitude), float(node.latitude)


def _plain_values(value: Any) -> Any:
    """An ObsPy object as nested lists, whose text is the same in every run."""
    if isinstance(value, float | complex):
        return value.real, value.imag
    if isinstance(value, list | tuple):
        return [_plain_values(item) for item in value]
    if hasattr(value, "__dict__"):
        return [(name, _plain_values(item)) for name, item in sorted(vars(value).items())]
    return value
