"""SEG-2, as engineering seismographs write it: one field record in a file."""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from groundhum.formats.contents import Bytes, Contents
from groundhum.formats.segments import REFETCH, TraceMapping, file_loss
from groundhum.formats.stored_traces import StoredTrace, unmapped_loss, untimed_loss
from groundhum.losses import Loss
from groundhum.times import to_seconds

_BYTE_ORDERS = {b"\x55\x3a\x01\x00": "<", b"\x3a\x55\x00\x01": ">"}  # signature and revision 1
_TRACE_SIGNATURE = 0x4422
_FIXED_BYTES = 32
_MOST_TEXT_BYTES = 1 << 16
_CODINGS = {1: "i2", 2: "i4", 3: "segd20", 4: "f4", 5: "f8"}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def byte_order(head: Bytes) -> str:
    """Either "<" or ">" if these first bytes are those of a SEG-2 file, else ""."""
    return _BYTE_ORDERS.get(head[:4].tobytes(), "") if len(head) >= _FIXED_BYTES else ""


def traces(contents: Contents, mapping: TraceMapping) -> Iterator[StoredTrace | Loss]:
    """Every trace that has a station and a time, and a loss for the others."""
    head = contents.read(0, _FIXED_BYTES)
    order = byte_order(head)
    table_bytes, count = struct.unpack_from(order + "HH", head.data, 4)
    table = contents.read(_FIXED_BYTES, 4 * count)
    if len(table) < 4 * count or not count:
        yield file_loss(contents.name, f"the SEG-2 file ends before its first trace; {REFETCH}")
        return
    offsets = table.view(order + "u4").tolist()
    shared = _keywords(contents, _FIXED_BYTES + table_bytes, min(offsets), order)
    given = mapping.start_of(contents.name)
    origin = _acquisition_time(shared) if given is None else None
    unmapped = set()
    for place, offset in enumerate(offsets, start=1):
        try:
            number, trace = _trace(contents, offset, order, place, shared)
        except (struct.error, KeyError, ValueError):
            reason = f"the header of trace {place} is damaged or cut off; {REFETCH}"
            yield file_loss(contents.name, reason, mapping.channels.get(place, ""))
            continue
        if origin is None:
            origin = (given or 0.0) - trace.start
        if number not in mapping.channels:
            unmapped.add(number)
        elif not math.isnan(origin):
            yield replace(trace, channel=mapping.channels[number], start=origin + trace.start)
    if unmapped:
        yield unmapped_loss(contents.name, unmapped, mapping)
    if origin is not None and math.isnan(origin):
        yield untimed_loss(contents.name)


def _trace(
    contents: Contents, offset: int, order: str, place: int, shared: dict[str, str]
) -> tuple[int, StoredTrace]:
    """A trace's channel number, and the trace as yet unnamed, with its delay as its start."""
    fixed = contents.read(offset, _FIXED_BYTES).data
    signature, size, _, count, coding = struct.unpack_from(order + "HHIIB", fixed)
    keywords = shared | _keywords(contents, offset + _FIXED_BYTES, offset + size, order)
    interval = _number(keywords["SAMPLE_INTERVAL"])
    if signature != _TRACE_SIGNATURE or interval <= 0:
        raise ValueError("not a trace header")
    delay = _number(keywords.get("DELAY") or "0")
    scale = _number(keywords.get("DESCALING_FACTOR") or "1") or 1.0
    trace = StoredTrace(
        "", delay, 1 / interval, count, offset + size, _CODINGS[coding], order, scale
    )
    return int(_number(keywords.get("CHANNEL_NUMBER") or "0")) or place, trace


def _keywords(contents: Contents, first: int, stop: int, order: str) -> dict[str, str]:
    """The "KEYWORD value" strings in a range of bytes. Each follows its length."""
    data = contents.read(first, min(stop - first, _MOST_TEXT_BYTES)).tobytes()
    keywords, position = {}, 0
    while position + 2 <= len(data):
        (length,) = struct.unpack_from(order + "H", data, position)
        if length < 2:
            break
        text = data[position + 2 : position + length].split(b"\0")[0].decode("latin-1")
        if words := text.split():
            keywords[words[0].upper()] = " ".join(words[1:])
        position += length
    return keywords


def _number(text: str) -> float:
    value = float(text.partition(" ")[0].replace(",", "."))
    if not math.isfinite(value):
        raise ValueError("not a finite number")
    return value


def _acquisition_time(keywords: dict[str, str]) -> float:
    """The time of the trigger, in UTC where the file gives both that and local time, or NaN."""
    suffix = "_UTC" if {"ACQUISITION_DATE_UTC", "ACQUISITION_TIME_UTC"} <= keywords.keys() else ""
    date = re.findall(r"[0-9]+|[A-Z]+", keywords.get("ACQUISITION_DATE" + suffix, "").upper())
    clock = keywords.get("ACQUISITION_TIME" + suffix, "").split(":")
    try:
        day, month, year = date[::-1] if date and len(date[0]) == 4 else date
        month_number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        hour, minute, second = clock
        moment = datetime(century + int(year), month_number, int(day), int(hour), int(minute))
        # A word after the seconds, such as PM or a time zone, is an error rather than ignored.
        return to_seconds(moment) + float(second)
    except (ValueError, OverflowError):
        return math.nan
