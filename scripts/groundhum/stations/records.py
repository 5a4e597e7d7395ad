"""What a metadata file says, in one form for all formats. Times are seconds since 1970."""

import hashlib
import math
from dataclasses import dataclass
from enum import Enum
from typing import Any

Position = tuple[float, float]


class Format(Enum):
    """The formats of station metadata."""

    CSV = "CSV"
    STATIONXML = "StationXML"
    SEED = "SEED"
    RESP = "RESP"
    POLE_ZERO = "SAC pole-zero"
    SAC = "SAC"


@dataclass(frozen=True)
class ChannelRecord:
    """One epoch of one channel. Angles are degrees, with a dip of -90 pointing up.

    `response` is not yet evaluated: StationXML bytes, an ObsPy Response or PolesAndZeros.
    `response_digest` is equal for equal responses, and empty if the file gives none.
    """

    location: str
    channel: str
    start: float = -math.inf
    end: float = math.inf
    position: Position | None = None
    azimuth: float = math.nan
    dip: float = math.nan
    sampling_rate: float = math.nan
    response_digest: str = ""
    response: Any = None


@dataclass(frozen=True)
class StationRecord:
    """One epoch of one site (NET.STA) in one file.

    `position` is None where the file places only the channels, or nothing at all.
    """

    code: str
    file: str
    format: Format
    start: float = -math.inf
    end: float = math.inf
    position: Position | None = None
    geographic: bool = True
    elevation_m: float = math.nan
    channels: tuple[ChannelRecord, ...] = ()


def location_code(text: str) -> str:
    """A location code, with the usual stand-ins for a blank one made blank."""
    return "" if text.strip() in ("--", "??") else text.strip()


def channel_code(text: str) -> str:
    """A channel code. One with no orientation letter is the vertical."""
    text = text.strip()
    return text + "Z" if len(text) == 2 and text[1] not in "ZNE123" else text


def position_or_none(longitude: float, latitude: float) -> Position | None:
    """The position, unless a coordinate is NaN."""
    return None if math.isnan(longitude + latitude) else (longitude, latitude)


def digest_of(content: bytes | str) -> str:
    """A short hash that is the same in every run."""
    content = content.encode() if isinstance(content, str) else content
    return hashlib.sha256(content).hexdigest()[:20]


def standard_id(channel_id: str) -> str:
    """NET.STA.LOC.CHA with '--' as a blank location, and Z for a missing orientation letter."""
    site, location, channel = channel_id.rsplit(".", 2)
    return f"{site}.{location_code(location)}.{channel_code(channel)}"
