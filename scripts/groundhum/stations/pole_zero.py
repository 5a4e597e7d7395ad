"""SAC pole-zero files: one or more blocks, each with an optional header of comments."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.stations.records import (
    ChannelRecord,
    Format,
    StationRecord,
    channel_code,
    digest_of,
    location_code,
    position_or_none,
)
from groundhum.text.decoding import read_text
from groundhum.text.values import parse_time

_HEADER_LINE = re.compile(r"[*#]\s*([A-Z][A-Z _]*?)\s*(?:\((.*?)\))?\s*:(.*)")
_KEYWORDS = ("ZEROS", "POLES", "CONSTANT")
_MOST_ROOTS = 1000


@dataclass(frozen=True)
class PolesAndZeros:
    """Counts per `input_unit`: constant * prod(s - zeros) / prod(s - poles), s in rad/s.

    `sensor_unit` is what the sensor measures. Writers put metres as `input_unit` on any sensor.
    """

    zeros: tuple[complex, ...]
    poles: tuple[complex, ...]
    constant: float
    input_unit: str
    sensor_unit: str


def read_pole_zero(path: Path) -> Iterator[StationRecord]:
    """One record for each block. A block with no header has the code '.'."""
    for header, sections in _read_blocks(path):
        try:
            channel = _read_channel(header, sections)
        except ValueError as error:
            raise GroundhumError(f"{path} is not a valid pole-zero file: {error}.") from error
        yield StationRecord(
            f"{header.get('NETWORK', '')}.{header.get('STATION', '')}",
            str(path),
            Format.POLE_ZERO,
            channel.start,
            channel.end,
            elevation_m=_number(header, "ELEVATION"),
            channels=(channel,),
        )


def _read_blocks(path: Path) -> Iterator[tuple[dict[str, str], dict[str, list[str]]]]:
    """Each block's header, and the words that follow each of its keywords."""
    header: dict[str, str] = {}
    sections: dict[str, list[str]] = {}
    words: list[str] = []
    for line in map(str.strip, read_text(path, mark_unknown=True).split("\n")):
        field = _HEADER_LINE.fullmatch(line)
        first, *rest = line.upper().split() or [""]
        if first in sections or (field and "CONSTANT" in sections):
            yield header, sections
            header, sections = {}, {}
        if field:
            name = "SEED DIP" if field.group(1, 2) == ("DIP", "SEED") else field[1]
            header[name] = field[3].strip()
        elif first in _KEYWORDS:
            words = sections[first] = rest
        elif not line.startswith(("*", "#")):
            words += line.split()
    if sections:
        yield header, sections


def _read_channel(header: dict[str, str], sections: dict[str, list[str]]) -> ChannelRecord:
    if not sections.get("CONSTANT"):
        raise ValueError("it has no CONSTANT, so the gain is unknown. Add that line")
    sensor_unit = re.search(r"\((.+)\)", header.get("SENSITIVITY", ""))
    response = PolesAndZeros(
        _read_roots(sections, "ZEROS"),
        _read_roots(sections, "POLES"),
        float(sections["CONSTANT"][0]),
        header.get("INPUT UNIT") or "M",
        sensor_unit[1] if sensor_unit else "",
    )
    channel = channel_code(header.get("CHANNEL") or header.get("COMPONENT", ""))
    return ChannelRecord(
        location_code(header.get("LOCATION", "")),
        channel,
        _time(header, "START", -math.inf),
        _time(header, "END", math.inf),
        position_or_none(_number(header, "LONGITUDE"), _number(header, "LATITUDE")),
        _number(header, "AZIMUTH"),
        _seed_dip(header, channel[-1:]),
        _number(header, "SAMPLE RATE") or math.nan,
        digest_of(repr(response)),
        response,
    )


def _read_roots(sections: dict[str, list[str]], keyword: str) -> tuple[complex, ...]:
    count, *parts = map(float, sections.get(keyword) or ["0"])
    unlisted = count - len(parts) / 2
    # SAC leaves out roots at the origin. No sensor has a pole there: that is a line lost.
    if len(parts) % 2 or not 0 <= unlisted < _MOST_ROOTS or (keyword == "POLES" and unlisted):
        raise ValueError(
            f"{keyword} {count:g} is followed by {len(parts)} numbers. "
            "Give a real and an imaginary part for each"
        )
    return (*map(complex, parts[0::2], parts[1::2]), *[0j] * int(unlisted))


def _seed_dip(header: dict[str, str], letter: str) -> float:
    """The dip below the horizontal.

    Under DIP most writers give SAC's angle from the upward vertical, but some give SEED's dip.
    Where the two differ on what the channel is, its orientation letter decides.
    """
    if "SEED DIP" in header:
        return _number(header, "SEED DIP")
    angle = _number(header, "DIP")
    if angle < 0 or (letter, angle) in (("Z", 90), ("N", 0), ("E", 0)):
        return angle
    if angle == 0 and letter != "Z":
        # Only a horizontal channel has reason to state an azimuth.
        return 0.0 if _number(header, "AZIMUTH") > 0 else math.nan
    return angle - 90


def _number(header: dict[str, str], name: str) -> float:
    """NaN where the header leaves it out, or has a word such as None or N/A."""
    try:
        return float(header[name].split()[0])
    except (KeyError, IndexError, ValueError):
        return math.nan


def _time(header: dict[str, str], name: str, default: float) -> float:
    text = header.get(name, "")
    try:
        return parse_time(text) if re.search(r"\d", text) else default
    except ValueError as error:
        raise ValueError(f"{name} {text!r} {error}") from None
