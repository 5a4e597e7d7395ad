"""StationXML, streamed one station at a time and without ObsPy, so that large files stay cheap."""

import math
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from groundhum.errors import GroundhumError
from groundhum.stations.records import (
    ChannelRecord,
    Format,
    Position,
    StationRecord,
    channel_code,
    digest_of,
    location_code,
    position_or_none,
)
from groundhum.text.decoding import detect_encoding, open_bytes
from groundhum.text.values import parse_time


def read_stationxml(path: Path) -> Iterator[StationRecord]:
    """One record for each station epoch. Responses are kept as the bytes of their element."""
    with open_bytes(path) as stream:
        head = stream.read(4096)
        encoding = detect_encoding(head)
        # Text pasted from a browser may start with blank lines, which XML forbids.
        stream.seek(len(head) - len(head.lstrip()) if encoding == "utf-8" else 0)
        stations = etree.iterparse(
            stream,
            tag="{*}Station",
            # An editor that saves as UTF-16 leaves the declared encoding as it was.
            encoding={"utf-16-le": "UTF-16LE", "utf-16-be": "UTF-16BE"}.get(encoding),
            remove_blank_text=True,
            remove_comments=True,
            resolve_entities=False,
            collect_ids=False,
        )
        try:
            for _, station in stations:
                yield _read_station(station, path)
                station.clear()
                while station.getprevious() is not None:
                    del station.getparent()[0]
        except etree.XMLSyntaxError as error:
            raise GroundhumError(
                f"{path} is not well-formed XML: {error.msg}. It may be cut off; fetch it again."
            ) from error


def _read_station(station: etree._Element, path: Path) -> StationRecord:
    code = f"{station.getparent().get('code', '').strip()}.{station.get('code', '').strip()}"
    try:
        start, end = _read_epoch(station, -math.inf, math.inf)
        return StationRecord(
            code,
            str(path),
            Format.STATIONXML,
            start,
            end,
            _read_position(station),
            elevation_m=_read_number(station, "Elevation"),
            channels=tuple(
                _read_channel(channel, start, end) for channel in station.iterchildren("{*}Channel")
            ),
        )
    except ValueError as error:
        raise GroundhumError(f"{path}, station {code}: {error}.") from error


def _read_channel(channel: etree._Element, start: float, end: float) -> ChannelRecord:
    content, digest = None, ""
    response = channel.find("{*}Response")
    if response is not None and len(response):
        # Labels differ between copies of one response, and so do the namespaces in the first tag.
        etree.strip_attributes(response, "resourceId", "name")
        content = etree.tostring(response, with_tail=False)
        digest = digest_of(content[content.index(b">") :])
    return ChannelRecord(
        location_code(channel.get("locationCode", "")),
        channel_code(channel.get("code", "")),
        *_read_epoch(channel, start, end),
        position=_read_position(channel),
        azimuth=_read_number(channel, "Azimuth"),
        dip=_read_number(channel, "Dip"),
        sampling_rate=_read_number(channel, "SampleRate") or math.nan,
        response_digest=digest,
        response=content,
    )


def _read_epoch(element: etree._Element, start: float, end: float) -> tuple[float, float]:
    """The element's own dates; `start` and `end` stand in for those that it lacks."""
    limits = []
    for name, default in (("startDate", start), ("endDate", end)):
        text = element.get(name)
        try:
            limits.append(parse_time(text) if text else default)
        except ValueError as error:
            raise ValueError(f"{name} {text!r} {error}") from None
    return limits[0], limits[1]


def _read_position(element: etree._Element) -> Position | None:
    return position_or_none(_read_number(element, "Longitude"), _read_number(element, "Latitude"))


def _read_number(element: etree._Element, tag: str) -> float:
    text = (element.findtext("{*}" + tag) or "").strip()
    try:
        return float(text or "nan")
    except ValueError:
        raise ValueError(f"{tag} {text!r} is not a number. Correct it") from None
