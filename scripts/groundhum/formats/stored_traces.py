"""Traces whose samples lie side by side after a header, as in SAC, SEG-Y, SEG-2 and SU."""

import calendar
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.formats.contents import Bytes, Contents
from groundhum.formats.runs import join_extents
from groundhum.formats.segments import REFETCH, Extent, Request, Segment, TraceMapping, file_loss
from groundhum.losses import Loss

# Codings that numpy has no type for: (samples in a group, bytes in a group).
_GROUPS = {"ibm": (1, 4), "i3": (1, 3), "segd20": (4, 10)}


@dataclass(frozen=True)
class StoredTrace:
    """Where a trace's samples are. `coding` is a numpy type such as "f4", or one of `_GROUPS`."""

    channel: str
    start: float
    sampling_rate: float
    count: int
    offset: int
    coding: str
    byte_order: str
    scale: float = 1.0

    @property
    def extent(self) -> Extent:
        end = self.start + self.count / self.sampling_rate
        return Extent(self.channel, self.start, end, self.sampling_rate)


def stored_bytes(coding: str, count: int) -> int:
    """The bytes that `count` samples take."""
    samples, size = _group(coding)
    return -(-count // samples) * size


def time_from_day_of_year(year: int, day: int, hour: int, minute: int, second: int) -> float:
    """Seconds since 1970, or NaN if this is no date."""
    clock = 0 <= hour <= 24 and 0 <= minute < 60 and 0 <= second <= 60
    if not (clock and 1900 <= year <= 2100 and 1 <= day <= 366):
        return math.nan
    return float(calendar.timegm((year, 1, day, hour, minute, second)))


def untimed_loss(file: str, channel: str = "") -> Loss:
    """The loss of traces whose headers hold no date."""
    reason = "the headers hold no valid start time; give it under data.record_starts"
    return file_loss(file, reason, channel)


def unmapped_loss(file: str, numbers: set[int], mapping: TraceMapping) -> Loss:
    """The loss of traces with no station. Leaving some out of a map is taken as a choice."""
    firsts = sorted(n for n in numbers if n - 1 not in numbers)
    lasts = sorted(n for n in numbers if n + 1 not in numbers)
    ranges = [f"{a}" if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True)]
    listed = ", ".join(ranges[:10]) + (" and more" if len(ranges) > 10 else "")
    reason = (
        f"no station is known for trace {listed}; list each in data.trace_map, a CSV with the "
        "columns trace, network, station, and optionally location, channel"
    )
    return Loss("unused" if mapping.channels else "file", reason, file=file)


def scan(
    contents: Contents, found: Iterable[StoredTrace | Loss]
) -> tuple[list[Extent], list[Loss]]:
    """The runs that are really there, and the losses."""
    extents, losses = [], []
    for item in found:
        if isinstance(item, Loss):
            losses.append(item)
            continue
        present = _present(contents, item)
        if present.count:
            extents.append(present.extent)
        if present.count < item.count:
            reason = f"cut off after {present.count} of {item.count} samples; {REFETCH}"
            end = item.extent.end
            losses.append(file_loss(contents.name, reason, item.channel, present.extent.end, end))
    return join_extents(extents), losses


def read(
    contents: Contents, found: Iterable[StoredTrace | Loss], request: Request
) -> Iterator[Segment]:
    """The wanted part of each wanted trace."""
    for trace in found:
        if isinstance(trace, Loss) or trace.channel not in request.channels:
            continue
        rate = trace.sampling_rate
        wanted = request.sample_range(trace.start, rate, trace.count)
        if wanted and len(samples := read_samples(contents, trace, wanted)):
            start = trace.start + wanted.start / rate
            last = start + (len(samples) - 1) / rate
            yield Segment(trace.channel, start, rate, samples, last, contents.name)


def read_samples(contents: Contents, trace: StoredTrace, wanted: range) -> NDArray[Any]:
    """These samples of a trace, or as many as the file holds, descaled and in native order."""
    per_group, group_bytes = _group(trace.coding)
    groups_before, skipped = divmod(wanted.start, per_group)
    offset = trace.offset + groups_before * group_bytes
    data = contents.read(offset, stored_bytes(trace.coding, skipped + len(wanted)))
    samples = _decode(data[: len(data) - len(data) % group_bytes], trace.coding, trace.byte_order)
    samples = samples[skipped : skipped + len(wanted)]
    if trace.scale == 1:
        return samples
    return np.multiply(samples, trace.scale, dtype=np.result_type(samples, np.float32))


def _group(coding: str) -> tuple[int, int]:
    return _GROUPS.get(coding) or (1, np.dtype(coding).itemsize)


def _present(contents: Contents, trace: StoredTrace) -> StoredTrace:
    samples, size = _group(trace.coding)
    there = contents.available(trace.offset, stored_bytes(trace.coding, trace.count))
    return replace(trace, count=min(trace.count, there // size * samples))


def _decode(data: Bytes, coding: str, order: str) -> NDArray[Any]:
    if coding == "ibm":
        return _from_ibm(_decode(data, "u4", order))
    if coding == "segd20":
        return _from_segd20(_decode(data, "i2", order).reshape(-1, 5).astype(np.int32))
    if coding == "i3":
        high, middle, low = data.reshape(-1, 3).T[:: 1 if order == ">" else -1]
        return high.view(np.int8).astype(np.int32) << 16 | middle.astype(np.int32) << 8 | low
    samples = data.view(coding)
    return samples if np.dtype(order + coding).isnative else samples.byteswap(inplace=True)


def _from_ibm(words: NDArray[np.uint32]) -> NDArray[np.float32]:
    """IBM floats: a sign, a power of 16 in excess of 64, and a fraction of 24 bits."""
    exponent = (words >> 24 & 0x7F).astype(np.int32)
    with np.errstate(over="ignore"):
        size = np.ldexp((words & 0xFFFFFF).astype(np.float32), 4 * (exponent - 64) - 24)
    return np.where(words >> 31, -size, size)


def _from_segd20(groups: NDArray[np.int32]) -> NDArray[np.int32]:
    """A word of four 4-bit exponents, then four mantissas in ones' complement."""
    exponents = groups[:, :1] >> np.array([0, 4, 8, 12], np.int32) & 0xF
    mantissas = groups[:, 1:] + (groups[:, 1:] < 0)
    return (mantissas << exponents).ravel()
