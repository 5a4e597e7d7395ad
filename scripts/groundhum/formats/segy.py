"""SEG-Y of revisions 0 to 2, and Seismic Unix, which is SEG-Y without the file's header."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from groundhum.formats.contents import Bytes, Contents, header_type, unpack
from groundhum.formats.segments import REFETCH, TraceMapping, file_loss
from groundhum.formats.stored_traces import (
    StoredTrace,
    stored_bytes,
    time_from_day_of_year,
    unmapped_loss,
    untimed_loss,
)
from groundhum.losses import Loss

Header = dict[str, int]

_TEXT_BYTES, _FILE_HEADER_BYTES, _TRACE_HEADER_BYTES = 3200, 3600, 240
_FILE_HEADER = {
    order: header_type(
        _FILE_HEADER_BYTES, order, interval_us=(3216, "u2"), count=(3220, "u2"),
        coding=(3224, "i2"), long_count=(3268, "u4"), exact_interval_us=(3272, "f8"),
        revision=(3500, "u1"), minor_revision=(3501, "u1"), extra_texts=(3504, "i2"),
        extra_headers=(3506, "i4"), first_trace=(3520, "u8"),
    )
    for order in "<>"
}  # fmt: skip
_TRACE_HEADER = {
    order: header_type(
        _TRACE_HEADER_BYTES, order, record=(8, "i4"), number=(12, "i4"), kind=(28, "i2"),
        delay_ms=(108, "i2"), count=(114, "u2"), interval_us=(116, "u2"), year=(156, "i2"),
        day=(158, "i2"), hour=(160, "i2"), minute=(162, "i2"), second=(164, "i2"),
        weighting=(168, "i2"), time_scalar=(214, "i2"),
    )
    for order in "<>"
}  # fmt: skip
_CODINGS = {
    1: "ibm", 2: "i4", 3: "i2", 5: "f4", 6: "f8", 7: "i3", 8: "i1", 9: "i8",
    10: "u4", 11: "u2", 12: "u8", 16: "u1",
}  # fmt: skip
_DEAD_KINDS = (2, 3)
_COUNT_LIMIT = 1 << 16
_MOST_OVERFLOWS = 256


@dataclass(frozen=True)
class Layout:
    """How a file's traces are laid out. `count` and `interval_us` serve where a trace has 0."""

    byte_order: str
    coding: str
    first_trace: int
    count: int
    interval_us: float
    revision: int = 0
    header_bytes: int = _TRACE_HEADER_BYTES


def segy_layout(contents: Contents, head: Bytes) -> Layout | None:
    """The layout of a SEG-Y file, or None if this is not one."""
    for order in "><" if len(head) >= _FILE_HEADER_BYTES else "":
        header = unpack(head, _FILE_HEADER[order])
        if header["coding"] not in _CODINGS:
            continue
        layout = _stated_layout(header, order)
        first = _trace_header(contents, layout.first_trace, order)
        if first is None and layout.count and layout.interval_us and _is_text(head[:_TEXT_BYTES]):
            return layout
        if first and _is_plausible(first) and _agrees(first, layout, _is_text(head[:_TEXT_BYTES])):
            return _with_overflow(contents, layout, first)
    return None


def su_layout(contents: Contents) -> Layout | None:
    """The layout of an SU file. With no signature, its traces must tile it in one byte order."""
    layouts = []
    for order in "<>":
        first = _trace_header(contents, 0, order)
        if not (first and first["count"] and first["interval_us"] and _is_plausible(first)):
            continue
        size = _TRACE_HEADER_BYTES + 4 * first["count"]
        if contents.available(0, size + 1) == size or _repeats(contents, size, order, first):
            layouts.append(Layout(order, "f4", 0, first["count"], first["interval_us"]))
    return layouts[0] if len(layouts) == 1 else None


def traces(
    contents: Contents, mapping: TraceMapping, layout: Layout
) -> Iterator[StoredTrace | Loss]:
    """Every trace that has a station and a time, and a loss for the others.

    A time from `mapping` dates the first sample. Later field records keep their distance from the
    first by the headers' dates, or follow one another without a break if there are none.
    """
    given = mapping.start_of(contents.name)
    shift = 0.0 if given is None else None
    unmapped, untimed, dated = set(), False, None
    record_start = record_end = 0.0
    for item in _numbered(_walk(contents, layout)):
        if isinstance(item, Loss):
            yield item
            continue
        number, opens_record, header, trace = item
        date = _date(header)
        dated = (given is None or math.isfinite(date)) if dated is None else dated
        if opens_record:
            record_start = record_end - trace.start
        start = (date if dated else record_start) + trace.start
        record_end = start + trace.count / trace.sampling_rate
        if shift is None:
            shift = (given or 0.0) - start
        untimed |= math.isnan(start)
        trace = replace(trace, channel=mapping.channels.get(number, ""), start=start + shift)
        if not trace.channel:
            unmapped.add(number)
        elif header["kind"] in _DEAD_KINDS:
            reason = f"trace {number} is marked as dead in its header"
            loss = file_loss(contents.name, reason, trace.channel, trace.start, trace.extent.end)
            yield replace(loss, kind="unusable")
        elif not math.isnan(start):
            yield trace
    if unmapped:
        yield unmapped_loss(contents.name, unmapped, mapping)
    if untimed:
        yield untimed_loss(contents.name)


def _walk(contents: Contents, layout: Layout) -> Iterator[tuple[Header, StoredTrace] | Loss]:
    """Each trace as yet unnamed, with its recording delay as its start."""
    offset = layout.first_trace
    while contents.available(offset, 1) or offset == layout.first_trace:
        header = _trace_header(contents, offset, layout.byte_order)
        count, interval_us = _sampling(header, layout) if header else (0, 0)
        if not (header and count and interval_us and _is_plausible(header)):
            cause = "damaged" if header else "cut off"
            reason = f"the trace header at byte {offset} is {cause}, and the rest lost; {REFETCH}"
            yield file_loss(contents.name, reason)
            return
        offset += layout.header_bytes
        # Revision 0 leaves the scalar's bytes free for any use.
        scalar = (layout.revision and header["time_scalar"]) or 1
        delay = header["delay_ms"] / 1000 * (scalar if scalar > 0 else -1 / scalar)
        scale = 2.0 ** -header["weighting"] if abs(header["weighting"]) < 64 else 1.0
        rate, order = 1e6 / interval_us, layout.byte_order
        yield header, StoredTrace("", delay, rate, count, offset, layout.coding, order, scale)
        offset += stored_bytes(layout.coding, count)


def _numbered(
    walk: Iterator[tuple[Header, StoredTrace] | Loss],
) -> Iterator[tuple[int, bool, Header, StoredTrace] | Loss]:
    """Adds each trace's number in its field record, and whether it is the record's first.

    The number is the header's, or the trace's place where headers give none or all the same.
    """
    stated: list[int] = []
    previous: Header = {}
    for item in walk:
        if isinstance(item, Loss):
            yield item
            continue
        header, trace = item
        if not previous or _opens_record(header, previous, stated):
            stated = []
        stated.append(header["number"])
        by_place = header["number"] <= 0 or (len(stated) > 1 and stated[0] == header["number"])
        yield len(stated) if by_place else header["number"], len(stated) == 1, header, trace
        previous = header


def _opens_record(header: Header, previous: Header, stated: list[int]) -> bool:
    date, date_before = _date(header), _date(previous)
    if header["record"] != previous["record"] and date != date_before:  # true of NaN too
        return True
    if header["number"] == previous["number"]:
        return abs(date - date_before) > 0
    return header["number"] == stated[0]


def _stated_layout(header: Header, order: str) -> Layout:
    # Little-endian writers of revision 1 swap the two bytes of the revision.
    revision = header["revision"] or (header["minor_revision"] if order == "<" else 0)
    revision = revision if revision <= 2 else 0
    first = _FILE_HEADER_BYTES + (_TEXT_BYTES * max(header["extra_texts"], 0) if revision else 0)
    layout = Layout(
        order, _CODINGS[header["coding"]], first, header["count"], header["interval_us"], revision
    )
    if revision < 2:
        return layout
    exact = header["exact_interval_us"]
    return replace(
        layout,
        first_trace=header["first_trace"] or first,
        count=header["long_count"] or layout.count,
        interval_us=exact if 1e-3 < exact < 1e9 else layout.interval_us,
        header_bytes=_TRACE_HEADER_BYTES * (1 + max(header["extra_headers"], 0)),
    )


def _with_overflow(contents: Contents, layout: Layout, first: Header) -> Layout:
    """Before revision 2, a count of 65536 or more wraps round. The next header shows how often."""
    count = _sampling(first, layout)[0]
    for overflows in range(_MOST_OVERFLOWS):
        size = stored_bytes(layout.coding, count + overflows * _COUNT_LIMIT)
        end = layout.first_trace + layout.header_bytes + size
        if not contents.available(end - 1, 1):
            break
        if not contents.available(end, 1) or _repeats(contents, end, layout.byte_order, first):
            return replace(layout, count=count + overflows * _COUNT_LIMIT) if overflows else layout
    return layout


def _sampling(header: Header, layout: Layout) -> tuple[int, float]:
    """A trace's count and interval (us). The file's prevail where 16 bits cannot hold them."""
    count = layout.count if layout.count >= _COUNT_LIMIT else header["count"] or layout.count
    coarse = abs(header["interval_us"] - layout.interval_us) < 1
    if coarse or not header["interval_us"] or layout.interval_us >= _COUNT_LIMIT:
        return count, layout.interval_us
    return count, header["interval_us"]


def _trace_header(contents: Contents, offset: int, order: str) -> Header | None:
    data = contents.read(offset, _TRACE_HEADER_BYTES)
    return unpack(data, _TRACE_HEADER[order]) if len(data) == _TRACE_HEADER_BYTES else None


def _repeats(contents: Contents, offset: int, order: str, first: Header) -> bool:
    header = _trace_header(contents, offset, order)
    alike = header and all(header[name] == first[name] for name in ("count", "interval_us"))
    return bool(header and alike and _is_plausible(header))


def _agrees(first: Header, layout: Layout, has_text: bool) -> bool:
    """With no signature to go by, a file needs its opening text or two headers that agree."""
    repeated = (first["count"], first["interval_us"]) == (layout.count, layout.interval_us)
    return all(_sampling(first, layout)) and (has_text or repeated)


def _is_text(data: Bytes) -> bool:
    """Whether this is blank, ASCII or EBCDIC: other bytes are full of control codes."""
    return bool(((data > 0) & (data < 32)).mean() < 0.05)


def _is_plausible(header: Header) -> bool:
    limits = {"year": 2100, "day": 366, "hour": 24, "minute": 59, "second": 60}
    return all(-1 <= header[name] <= limit for name, limit in limits.items())


def _date(header: Header) -> float:
    year = header["year"]
    if 0 < year < 100:
        year += 2000 if year < 70 else 1900
    return time_from_day_of_year(year, *(header[n] for n in ("day", "hour", "minute", "second")))
