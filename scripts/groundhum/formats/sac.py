"""Binary SAC files of either byte order: their header, and the trace that it describes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from groundhum.formats.contents import Bytes, Contents
from groundhum.formats.segments import REFETCH, TraceMapping, channel_name, file_loss
from groundhum.formats.stored_traces import StoredTrace, time_from_day_of_year, untimed_loss
from groundhum.losses import Loss

HEADER_BYTES = 632
TIME_SERIES = 1

_UNDEFINED = -12345
# Numbers are placed by their 4-byte word, texts by (first byte, length).
_FLOATS = {
    "delta": 0, "depmin": 1, "depmax": 2, "b": 5, "e": 6, "o": 7, "stla": 31, "stlo": 32,
    "stel": 33, "evla": 35, "evlo": 36, **{f"user{n}": 40 + n for n in range(10)},
    "dist": 50, "az": 51, "baz": 52, "depmen": 56, "cmpaz": 57, "cmpinc": 58,
}  # fmt: skip
_INTEGERS = {
    "nzyear": 70, "nzjday": 71, "nzhour": 72, "nzmin": 73, "nzsec": 74, "nzmsec": 75, "nvhdr": 76,
    "npts": 79, "iftype": 85, "iztype": 87, "leven": 105, "lpspol": 106, "lovrok": 107,
    "lcalda": 108,
}  # fmt: skip
_TEXTS = {
    "kstnm": (440, 8), "kevnm": (448, 16), "khole": (464, 8), "kuser0": (576, 8),
    "kuser1": (584, 8), "kuser2": (592, 8), "kcmpnm": (600, 8), "knetwk": (608, 8),
}  # fmt: skip
_FOOTER_BYTES = 176  # version 7 repeats 22 numbers as doubles, after the samples


@dataclass(frozen=True)
class SacHeader:
    """Header values by their SAC names. Undefined numbers are NaN, and undefined texts empty."""

    byte_order: str
    numbers: dict[str, float]
    texts: dict[str, str]
    sampling_rate: float

    @property
    def fault(self) -> str:
        """Why this is no evenly sampled time series, or "" if it is one."""
        if self.numbers["iftype"] > TIME_SERIES or self.numbers["leven"] == 0:
            return "the SAC file is no evenly sampled time series (iftype, leven); convert it"
        if not self.sampling_rate > 0:
            return "the SAC header states no valid sampling interval; set delta"
        if not self.numbers["npts"] > 0:
            return f"the SAC header states no samples (npts); {REFETCH}"
        return ""

    def trace(self, channel: str, start: float) -> StoredTrace:
        """Where the samples are."""
        count = int(self.numbers["npts"])
        rate = self.sampling_rate
        return StoredTrace(channel, start, rate, count, HEADER_BYTES, "f4", self.byte_order)


def byte_order(head: Bytes) -> str:
    """Either "<" or ">" if these first bytes are a SAC header, else ""."""
    for order in "<>" if len(head) >= HEADER_BYTES else "":
        words = head[:HEADER_BYTES].view(order + "i4")
        switches = words[_INTEGERS["leven"] : _INTEGERS["lcalda"] + 1].tolist()
        is_typed = words[_INTEGERS["iftype"]] in (_UNDEFINED, 1, 2, 3, 4, 51)
        if words[_INTEGERS["nvhdr"]] in (6, 7) and is_typed and switches[0] in (_UNDEFINED, 0, 1):
            return order
    return ""


def read_header(contents: Contents) -> SacHeader | None:
    """The header, or None if this is not a SAC file."""
    head = contents.read(0, HEADER_BYTES)
    if not (order := byte_order(head)):
        return None
    numbers = {}
    for places, kind in ((_FLOATS, "f4"), (_INTEGERS, "i4")):
        words = head.view(order + kind).tolist()
        for name, word in places.items():
            numbers[name] = math.nan if words[word] == _UNDEFINED else words[word]
    texts = {name: _text(head[first : first + size]) for name, (first, size) in _TEXTS.items()}
    rate = rate_from_delta(numbers["delta"])
    if numbers["nvhdr"] == 7 and numbers["npts"] > 0:
        footer = contents.read(HEADER_BYTES + 4 * int(numbers["npts"]), _FOOTER_BYTES)
        if len(footer) == _FOOTER_BYTES:
            delta, begin = footer.view(order + "f8")[:2].tolist()
            if math.isclose(begin, numbers["b"], rel_tol=1e-6):
                numbers["b"] = begin
            if rate > 0 and delta != numbers["delta"] and abs(delta * rate - 1) < 1e-6:
                rate = 1 / delta
    return SacHeader(order, numbers, texts, rate)


def pack_header(numbers: dict[str, float], texts: dict[str, str]) -> bytes:
    """A little-endian header. Whatever is not given, NaN or empty is left undefined."""
    floats, integers = np.full(70, _UNDEFINED, "<f4"), np.full(40, _UNDEFINED, "<i4")
    for name, value in numbers.items():
        if name in _INTEGERS:
            integers[_INTEGERS[name] - len(floats)] = value
        elif not math.isnan(value):
            floats[_FLOATS[name]] = value
    header = bytearray(floats.tobytes() + integers.tobytes() + b"-12345  " * 24)
    for name, (first, size) in _TEXTS.items():
        text = (texts.get(name) or str(_UNDEFINED)).encode()
        if len(text) > size or not text.isascii():
            raise ValueError(f"'{texts[name]}' does not fit {name}, of {size} ASCII characters")
        header[first : first + size] = text.ljust(size)
    return bytes(header)


def rate_from_delta(delta: float) -> float:
    """The rate (Hz) for a float32 interval: a simple one only if `delta` is its rounding.

    Writers round up as well as down, so either float32 beside the exact interval counts.
    """
    if not 1e-9 < delta < 1e9:
        return math.nan
    for rate in (float(f"{1 / delta:.4g}"), 1 / float(f"{delta:.3g}")):
        if abs(delta - 1 / rate) < float(np.spacing(np.float32(delta))):
            return rate
    return 1 / delta


def traces(contents: Contents, mapping: TraceMapping) -> Iterator[StoredTrace | Loss]:
    """The file's one trace, or why it has none."""
    if (header := read_header(contents)) is None:
        return
    channel = channel_name(*(header.texts[n] for n in ("knetwk", "kstnm", "khole", "kcmpnm")))
    start = mapping.start_of(contents.name)
    if start is None:
        start = _reference_time(header.numbers) + header.numbers["b"]
    if header.fault:
        yield file_loss(contents.name, header.fault, channel)
    elif not abs(start) < 1e10:
        yield untimed_loss(contents.name, channel)
    else:
        yield header.trace(channel, start)


def _reference_time(numbers: dict[str, float]) -> float:
    fields = [numbers[name] for name in ("nzyear", "nzjday", "nzhour", "nzmin", "nzsec")]
    if any(map(math.isnan, fields)):
        return math.nan
    return time_from_day_of_year(*map(int, fields)) + numbers["nzmsec"] / 1000


def _text(field: Bytes) -> str:
    text = field.tobytes().split(b"\0")[0].decode("ascii", "ignore").strip()
    return "" if text.startswith(str(_UNDEFINED)) else text
