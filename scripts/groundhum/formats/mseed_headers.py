"""The headers of many miniSEED records, read at once into a table.

libmseed takes one record at a time and turns its flags into JSON, which costs several times more.
"""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.formats.contents import Bytes, header_type
from groundhum.formats.segments import channel_name

Records = NDArray[np.void]
Offsets = NDArray[np.int64]

STEIM1, STEIM2 = 10, 11
V2_HEADER_BYTES, V3_HEADER_BYTES = 48, 40

RECORD = np.dtype(
    [
        ("offset", "i8"),  # in bytes, like length and payload
        ("length", "i8"),  # 0 where the header is not valid or does not say
        ("payload", "i8"),  # from the start of the record
        ("start", "f8"),
        ("rate", "f8"),
        ("count", "i8"),
        ("encoding", "u1"),
        ("swap", "?"),  # the payload is not in this machine's byte order
        ("version", "u1"),
    ],
    align=True,
)

_V2_BIG = header_type(
    V2_HEADER_BYTES, ">", quality=(6, "u1"), codes=(8, "S12"), year=(20, "u2"), day=(22, "u2"),
    hour=(24, "u1"), minute=(25, "u1"), second=(26, "u1"), ticks=(28, "u2"), count=(30, "u2"),
    factor=(32, "i2"), multiplier=(34, "i2"), activity=(36, "u1"), correction=(40, "i4"),
    payload=(44, "u2"), blockette=(46, "u2"),
)  # fmt: skip
_V2_LITTLE = _V2_BIG.newbyteorder("<")
_V3 = header_type(
    V3_HEADER_BYTES, "<", nanosecond=(4, "u4"), year=(8, "u2"), day=(10, "u2"), hour=(12, "u1"),
    minute=(13, "u1"), second=(14, "u1"), encoding=(15, "u1"), rate=(16, "f8"), count=(24, "u4"),
    name_bytes=(33, "u1"), extra_bytes=(34, "u2"), payload_bytes=(36, "u4"),
)  # fmt: skip
_TICK_S = 1e-4
_CORRECTION_APPLIED = 0x02
_MOST_BLOCKETTES = 255
_HOST_IS_BIG = sys.byteorder == "big"
_IS_QUALITY_CODE = np.isin(np.arange(256), list(b"DRQM"))


def bytes_at(data: Bytes, offsets: Offsets, size: int) -> Bytes:
    """The `size` bytes at each offset, shape (n, size). Offsets are clipped to the data."""
    last = len(data) - size
    # Overlapping items of `size` bytes are gathered faster than rows of single bytes.
    items = np.ndarray(last + 1, f"V{size}", data, strides=(1,))
    return items[np.minimum(offsets, last)].view(np.uint8).reshape(-1, size)


def record_ends(records: Records) -> NDArray[np.float64]:
    """The time of each record's last sample, plus one interval."""
    return records["start"] + records["count"] / records["rate"]


def parse_v2(data: Bytes, offsets: Offsets) -> tuple[Records, NDArray[np.bytes_]]:
    """The miniSEED 2 records at these offsets, and their raw codes. A bad date starts at NaN."""
    raw = bytes_at(data, offsets, V2_HEADER_BYTES)
    header = raw.view(_V2_BIG)[:, 0]
    little = ~_is_date(header)
    if little.any():
        header[little] = raw.view(_V2_LITTLE)[:, 0][little]
    unapplied = np.where(header["activity"] & _CORRECTION_APPLIED, 0, header["correction"])
    records = np.zeros(len(offsets), RECORD)
    records["version"] = 2
    records["offset"] = offsets
    records["payload"] = header["payload"]
    records["count"] = header["count"]
    records["rate"] = _ratio(header["factor"]) * _ratio(header["multiplier"], zero=1)
    records["start"] = (header["ticks"] + unapplied.astype(float)) * _TICK_S
    # Without blockette 1000, libmseed assumes the same; the integrity check exposes a wrong guess.
    records["encoding"] = STEIM1
    records["swap"] = little == _HOST_IS_BIG
    seconds = _whole_seconds(header)
    valid = _IS_QUALITY_CODE[header["quality"]] & np.isfinite(seconds)
    _apply_blockettes(data, records, np.where(valid, header["blockette"], 0), little)
    records["start"] += seconds
    return records, header["codes"]


def parse_v3(data: Bytes, offsets: Offsets) -> tuple[Records, NDArray[np.bytes_]]:
    """The miniSEED 3 records at these offsets, and their source identifiers."""
    header = bytes_at(data, offsets, V3_HEADER_BYTES).view(_V3)[:, 0]
    records = np.zeros(len(offsets), RECORD)
    records["version"] = 3
    records["offset"] = offsets
    records["payload"] = header["extra_bytes"].astype(int) + header["name_bytes"] + V3_HEADER_BYTES
    records["length"] = records["payload"] + header["payload_bytes"]
    records["start"] = _whole_seconds(header) + header["nanosecond"] * 1e-9
    records["rate"] = _ratio(header["rate"])
    records["count"] = header["count"]
    records["encoding"] = header["encoding"]
    records["swap"] = np.isin(header["encoding"], (STEIM1, STEIM2)) != _HOST_IS_BIG
    letters = np.arange(max(header["name_bytes"].max(), 1))
    names = data.take(offsets[:, None] + V3_HEADER_BYTES + letters, mode="clip")
    names[letters >= header["name_bytes"][:, None]] = 0
    return records, names.view(f"S{len(letters)}")[:, 0]


def channel_of(codes: bytes, version: int) -> str:
    """The name "NET.STA.LOC.CHA", from what `parse_v2` or `parse_v3` gives."""
    text = codes.decode("latin-1")
    if version == 2:
        return channel_name(text[10:12], text[:5], text[5:7], text[7:10])
    parts = text.split(":", 1)[-1].split("_")
    if len(parts) < 4:
        return channel_name("", text, "", "")
    return channel_name(parts[0], parts[1], parts[2], "".join(parts[3:]))


def _apply_blockettes(
    data: Bytes, records: Records, position: NDArray[Any], little: NDArray[np.bool_]
) -> None:
    """Follow all records' chains in step, for length, encoding, microseconds and exact rate."""
    for _ in range(_MOST_BLOCKETTES):
        offsets = records["offset"] + position
        active = (position >= V2_HEADER_BYTES) & (offsets + 8 <= len(data))
        if not active.any():
            return
        raw = bytes_at(data, offsets, 8)
        kind, following = (
            np.where(little, raw.view("<u2")[:, word], raw.view(">u2")[:, word]) * active
            for word in (0, 1)
        )
        if (here := kind == 1000).any():
            np.copyto(records["encoding"], raw[:, 4], where=here)
            np.copyto(records["swap"], (raw[:, 5] > 0) != _HOST_IS_BIG, where=here)
            np.copyto(records["length"], 1 << raw[:, 6].astype(np.int64), where=here)
        if (here := kind == 1001).any():
            records["start"] += raw[:, 5].view(np.int8) * here * 1e-6
        if (here := kind == 100).any():
            rates = np.where(little, raw.view("<f4")[:, 1], raw.view(">f4")[:, 1])
            here &= rates > 0
            records["rate"][here] = _shortest_decimals(rates[here])
        position = np.where(following > position, following, 0)


def _shortest_decimals(values: NDArray[np.float32]) -> NDArray[np.float64]:
    """Widen so that a float32 0.1 becomes 0.1, and not 0.10000000149."""
    distinct, which = np.unique(values, return_inverse=True)
    return distinct.astype(str).astype(float)[which]


def _ratio(stated: NDArray[Any], zero: float = 0) -> NDArray[np.float64]:
    """SEED writes 1 / x as -x."""
    ratio = np.where(stated == 0, zero, stated).astype(float)
    return np.divide(-1, ratio, out=ratio, where=ratio < 0)


def _is_date(header: Records) -> NDArray[np.bool_]:
    year, day = header["year"].astype(int), header["day"].astype(int)
    return (year >= 1900) & (year <= 2100) & (day >= 1) & (day <= 366)


def _whole_seconds(header: Records) -> NDArray[np.float64]:
    year, day, hour, minute, second = (
        header[name].astype(int) for name in ("year", "day", "hour", "minute", "second")
    )
    days = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(int) + day - 1
    valid = _is_date(header) & (hour < 24) & (minute < 60) & (second <= 60)
    return np.where(valid, ((days * 24 + hour) * 60 + minute) * 60 + second, np.nan)
