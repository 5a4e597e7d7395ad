"""Finds the records of a miniSEED or SEED file, a block of bytes at a time."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from pymseed import clear_error_messages, clibmseed, ffi
from pymseed.logging import ensure_thread_logging

from groundhum.formats import mseed_headers as headers
from groundhum.formats.contents import Bytes, Contents
from groundhum.formats.mseed_headers import Records

BLOCK_BYTES = 1 << 22
SMALLEST_RECORD = 64

# Year and day in either byte order, then hour, minute and second.
_TIME = rb"(?:[\x07\x08].[\x00\x01].|.[\x07\x08].[\x00\x01])[\x00-\x17][\x00-\x3b][\x00-\x3c]"
# The match starts at version 2's quality code or version 3's M: a rare first byte makes it fast.
_RECORD_START = re.compile(
    rb"[DRQM](?:(?<=[0-9 \x00]{6}.)[ \x00][^\x00-\x1f].{11}|(?<=M)S\x03.{5})" + _TIME, re.DOTALL
)
_VOLUME_START = re.compile(rb"[0-9]{6}V .{0,4000}?0(?:05|08|10)[ 0-9]{6}\.[0-9]([ 01][0-9])", re.S)
_CONTROL_HEADER = re.compile(rb"[0-9]{6}[VAST ][ *]")
_BLANK_RECORD = re.compile(rb"[0-9 ]{6} {122}(?: {128})*")


@dataclass
class Block:
    """The whole records of bytes `start` to `stop`, by channel, and the byte ranges unread."""

    start: int
    stop: int
    records: dict[str, Records] = field(default_factory=dict)
    holes: list[tuple[int, int]] = field(default_factory=list)


def is_volume(head: Bytes) -> bool:
    """Whether these first bytes are those of a SEED volume, full or dataless."""
    return _VOLUME_START.match(head.data) is not None


def begins_with_record(head: Bytes) -> bool:
    """Whether these first bytes are a data record's."""
    return _Walker(head, True).next_record(0, 1) == 0 and bool(describe(head))


def holds_record(head: Bytes) -> bool:
    """Whether a data record starts anywhere in these bytes."""
    return begins_with_record(head[_Walker(head, True).next_record(0, len(head)) :])


def describe(data: Bytes) -> dict[str, Records]:
    """The header that begins `data`, whether or not its record is whole. Empty if not valid."""
    if len(data) < headers.V2_HEADER_BYTES or _Walker(data, True).next_record(0, 1) != 0:
        return {}
    found = _tabulate(data, [0], [len(data)])
    return {name: records for name, records in found.items() if np.isfinite(records["start"][0])}


def read_blocks(
    contents: Contents, start: int = 0, stop: int = sys.maxsize, block_bytes: int = 0
) -> Iterator[Block]:
    """The blocks from byte `start` to `stop`. Offsets count from the start of the file."""
    size = block_bytes = block_bytes or BLOCK_BYTES
    control_bytes = 0
    while len(data := contents.read(start, min(size, stop - start))):
        at_end = len(data) < size
        block = _evenly_spaced(data, at_end)
        if block is None:
            walker = _Walker(data, at_end, control_bytes)
            block = walker.walk()
            control_bytes = walker.control_bytes
        if not block.stop:  # one record is longer than the block
            size *= 4
            continue
        for records in block.records.values():
            records["offset"] += start
        holes = [(start + first, start + last) for first, last in block.holes]
        yield Block(start, start + block.stop, block.records, holes)
        start, size = start + block.stop, block_bytes


def _evenly_spaced(data: Bytes, at_end: bool) -> Block | None:
    """The usual case: nothing but miniSEED 2 records of one length. None for any other."""
    length = _Walker(data, at_end).length_at(0)
    if not 0 < length <= len(data) or _is_version_3(data, 0) or (at_end and len(data) % length):
        return None
    records, codes = headers.parse_v2(data, np.arange(len(data) // length) * length)
    if (records["length"] != length).any():
        return None
    # A record is known to be whole only when the next one starts where it should.
    whole = len(records) if at_end else len(records) - 1
    return Block(0, whole * length, _by_channel(records[:whole], codes[:whole]) if whole else {})


class _Walker:
    """Steps from record to record, past SEED's control headers and past damage."""

    def __init__(self, data: Bytes, at_end: bool, control_bytes: int = 0) -> None:
        ensure_thread_logging()
        self.data, self.at_end, self.control_bytes = data, at_end, control_bytes
        self._pointer = ffi.from_buffer(data)
        self._version = ffi.new("uint8_t *")

    def length_at(self, position: int) -> int:
        """The length that the record here claims, or 0 if there is none."""
        left = len(self.data) - position
        self._version[0] = 0
        length = clibmseed.ms3_detect(self._pointer + position, max(left, 0), self._version)
        if length == 0 and self.at_end:
            # Without blockette 1000 only the next header tells the length; the last has none.
            length = 1 << (left - 1).bit_length()
        elif length == 0:
            length = left
        shortest = SMALLEST_RECORD if self._version[0] == 2 else headers.V3_HEADER_BYTES
        return length if shortest <= length <= clibmseed.MAXRECLEN else 0

    def next_record(self, first: int, stop: int) -> int:
        """Where the next record starts, from `first` on, or `stop` if none does before that."""
        for match in _RECORD_START.finditer(self.data.data, first, stop + SMALLEST_RECORD):
            position = match.start() - (0 if _is_version_3(self.data, match.start()) else 6)
            if first <= position < stop and self.length_at(position):
                return position
        return stop

    def walk(self) -> Block:
        """Every whole record, up to where the next block must take over."""
        lengths: list[int] = []
        offsets, holes = [], []
        size = len(self.data)
        limit = size if self.at_end else size - 4 * SMALLEST_RECORD
        position, length = 0, self.length_at(0)
        while position < limit:
            step = length or self._filler_at(position)
            stop = position + step
            if stop > limit and not self.at_end:
                break
            following = self.length_at(stop)
            # A record that was cut short, or overstates its length, has a header inside it.
            suspect = (not following and stop != size) or not lengths or length >= 2 * lengths[-1]
            if not step or (length and suspect):
                stop = self.next_record(position + 1, min(stop, limit) if step else limit)
                following = self.length_at(stop)
            if not step or stop != position + step or stop > size:
                holes.append((position, min(stop, size)))
            elif length:
                offsets.append(position)
                lengths.append(length)
            position, length = stop, following
        clear_error_messages()
        return Block(0, min(position, size), _tabulate(self.data, offsets, lengths), holes)

    def _filler_at(self, position: int) -> int:
        """The length of the control header or blank record here, or 0."""
        if volume := _VOLUME_START.match(self.data.data, position):
            self.control_bytes = 1 << int(volume[1])
        if self.control_bytes and _CONTROL_HEADER.match(self.data.data, position):
            return self.control_bytes
        blank = _BLANK_RECORD.match(self.data.data, position)
        return blank.end() - position if blank else 0


def _is_version_3(data: Bytes, position: int) -> bool:
    return data[position : position + 3].tobytes() == b"MS\x03"


def _tabulate(data: Bytes, offsets: list[int], lengths: list[int]) -> dict[str, Records]:
    starts = np.array(offsets, np.int64)
    version_3 = data[starts] == ord("M")
    found: dict[str, Records] = {}
    for parse, chosen in ((headers.parse_v2, ~version_3), (headers.parse_v3, version_3)):
        if chosen.any():
            records, codes = parse(data, starts[chosen])
            records["length"] = np.array(lengths)[chosen]
            for channel, some in _by_channel(records, codes).items():
                _add(found, channel, some)
    return found


def _by_channel(records: Records, codes: np.ndarray) -> dict[str, Records]:
    version = records["version"][0]
    if codes.tobytes() == codes[:1].tobytes() * len(codes):
        return {headers.channel_of(codes[0], version): records}
    distinct, which, counts = np.unique(codes, return_inverse=True, return_counts=True)
    groups = np.split(records.take(np.argsort(which, kind="stable")), np.cumsum(counts)[:-1])
    found: dict[str, Records] = {}
    for code, group in zip(distinct, groups, strict=True):
        _add(found, headers.channel_of(code, version), group)
    return found


def _add(found: dict[str, Records], channel: str, records: Records) -> None:
    """Different raw codes can name one channel, such as locations "--" and "  "."""
    found[channel] = np.concatenate([found[channel], records]) if channel in found else records
