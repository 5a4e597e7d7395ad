"""Reads waveform files of any known format, told by content and never by name.

A bad file raises nothing: it gives the data that are whole, and a Loss for the rest.
"""

import zlib
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import Literal

from groundhum.formats import mseed_blocks, mseed_read, mseed_scan, sac, seg2, segy, stored_traces
from groundhum.formats.contents import Contents, open_contents
from groundhum.formats.runs import join_extents
from groundhum.formats.segments import REFETCH, Extent, Request, Segment, TraceMapping, file_loss
from groundhum.formats.stored_traces import StoredTrace
from groundhum.losses import Loss

_HEAD_BYTES = 1 << 14


def scan_file(
    path: str | Path, mapping: TraceMapping | None = None
) -> tuple[list[Extent], list[Loss]]:
    """The continuous runs in a file and its faults, from headers alone."""
    try:
        with open_contents(path) as contents:
            return _scan(contents, mapping)
    except (OSError, zlib.error) as error:
        return [], [_unreadable(path, error)]


def read_file(
    path: str | Path,
    channels: Collection[str],
    start: float,
    end: float,
    mapping: TraceMapping | None = None,
) -> tuple[list[Segment], list[Loss]]:
    """These channels' samples from `start` to `end`; for miniSEED, out to whole records.

    The losses are only those that `scan_file` cannot see. The times may be infinite.
    """
    request = Request(frozenset(channels), start, end)
    try:
        with open_contents(path) as contents:
            found = _recognise(contents, mapping)
            if found is None:
                reason = f"the file no longer holds waveforms; {REFETCH}"
                return [], [file_loss(contents.name, reason)]
            if isinstance(found, str):
                return mseed_read.read(contents, request)
            return list(stored_traces.read(contents, found, request)), []
    except (OSError, zlib.error) as error:
        return [], [_unreadable(path, error)]


def peek_file(path: str | Path, mapping: TraceMapping | None = None) -> list[Extent]:
    """What the first headers claim, to learn channel codes and rates. Empty for a bad file.

    Channels that begin later in a miniSEED file are not seen.
    """
    try:
        with open_contents(path) as contents:
            found = _recognise(contents, mapping)
            if isinstance(found, str):
                return mseed_scan.peek(contents)
            first_record = islice(found or (), len(mapping.channels) + 1 if mapping else 1)
            return join_extents([t.extent for t in first_record if isinstance(t, StoredTrace)])
    except (OSError, zlib.error):
        return []


def _recognise(
    contents: Contents, mapping: TraceMapping | None
) -> Iterator[StoredTrace | Loss] | Literal["miniSEED"] | None:
    """The file's traces, "miniSEED", or None if it is foreign. The surest signs come first."""
    mapping = mapping or TraceMapping()
    head = contents.read(0, _HEAD_BYTES)
    if mseed_blocks.begins_with_record(head) or mseed_blocks.is_volume(head):
        return "miniSEED"
    if sac.byte_order(head):
        return sac.traces(contents, mapping)
    if seg2.byte_order(head):
        return seg2.traces(contents, mapping)
    if layout := segy.segy_layout(contents, head) or segy.su_layout(contents):
        return segy.traces(contents, mapping, layout)
    return "miniSEED" if mseed_blocks.holds_record(head) else None


def _scan(contents: Contents, mapping: TraceMapping | None) -> tuple[list[Extent], list[Loss]]:
    found = _recognise(contents, mapping)
    extents: list[Extent] = []
    losses: list[Loss] = []
    if isinstance(found, str):
        extents, losses = mseed_scan.scan(contents)
    elif found is not None:
        extents, losses = stored_traces.scan(contents, found)
        contents.available()  # gzip's checksum comes last
    elif contents.available(0, 1) and not contents.cut_off:
        reason = "not a miniSEED, SEED, SAC, SEG-Y, SEG-2 or SU file"
        return [], [Loss("foreign", reason, file=contents.name)]
    elif not contents.cut_off:
        return [], [file_loss(contents.name, f"the file is empty; {REFETCH}")]
    if contents.cut_off and not any("cut off" in loss.reason for loss in losses):
        losses.append(file_loss(contents.name, f"the gzip file is cut off; {REFETCH}"))
    return extents, losses


def _unreadable(path: str | Path, error: Exception) -> Loss:
    if isinstance(error, OSError):
        reason = f"cannot be read ({error.strerror}); check that it is there and readable"
    else:
        # Deflate notices damage late or only by its checksum, so no part can be trusted.
        reason = f"the gzip file is damaged ({error}); {REFETCH}"
    return file_loss(str(path), reason)
