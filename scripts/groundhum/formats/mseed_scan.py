"""What a miniSEED file holds and lacks, from its headers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from groundhum.formats import mseed_blocks
from groundhum.formats.contents import Contents
from groundhum.formats.mseed_decoding import SAMPLES_PER_BYTE
from groundhum.formats.mseed_headers import V3_HEADER_BYTES, Records, record_ends
from groundhum.formats.runs import join_extents, split_in_order
from groundhum.formats.segments import REFETCH, Extent, file_loss
from groundhum.losses import Loss

_TEXT, _OPAQUE = 0, 100
_PEEK_BYTES = 1 << 14
_LAST_TIME = 4.2e9  # early in 2103; a record that runs past it has a damaged rate


@dataclass(frozen=True)
class _Stretch:
    """Records that follow one another in time, and the bytes from the first to the last."""

    extent: Extent
    first_byte: int
    stop_byte: int


def scan(contents: Contents) -> tuple[list[Extent], list[Loss]]:
    """The continuous runs of a file, and what in it cannot be read."""
    stretches: list[_Stretch] = []
    holes: list[tuple[int, int]] = []
    losses: list[Loss] = []
    any_record = False
    for block in mseed_blocks.read_blocks(contents):
        for first, stop in block.holes:
            holes.append((holes.pop()[0] if holes and holes[-1][1] == first else first, stop))
        for channel, records in block.records.items():
            any_record = True
            sound = is_sound(records)
            stretches += _stretches(channel, records if sound.all() else records[sound])
            losses += _header_losses(contents.name, channel, records[~sound])
    if not any_record and not holes:
        return [], [Loss("foreign", "a SEED volume with no waveforms", file=contents.name)]
    losses = list({(loss.reason, loss.channel, str(loss.start)): loss for loss in losses}.values())
    losses += _hole_losses(contents, holes, stretches)
    return join_extents([stretch.extent for stretch in stretches]), losses


def peek(contents: Contents) -> list[Extent]:
    """The runs in the first few kB that hold any samples."""
    for block in mseed_blocks.read_blocks(contents, block_bytes=_PEEK_BYTES):
        extents = [
            stretch.extent
            for channel, records in block.records.items()
            for stretch in _stretches(channel, records[is_sound(records)])
        ]
        if extents or block.stop > mseed_blocks.BLOCK_BYTES:
            return join_extents(extents)
    return []


def is_sound(records: Records) -> NDArray[np.bool_]:
    """Which records hold a time series, with a header that can be true."""
    room = (records["length"] - records["payload"]) * SAMPLES_PER_BYTE[records["encoding"]]
    return (
        (records["count"] > 0)
        & (records["count"] <= room)
        & (records["payload"] >= V3_HEADER_BYTES)
        & _is_timed(records)
    )


def _is_timed(records: Records) -> NDArray[np.bool_]:
    rate = records["rate"]
    longest = _LAST_TIME - records["start"]
    return np.isfinite(rate) & (rate > 0) & (records["count"] / longest < rate)


def _stretches(channel: str, records: Records) -> Iterator[_Stretch]:
    start, end, rate = records["start"], record_ends(records), records["rate"]
    for part in split_in_order(start, end, rate):
        first, last = part.start, part.stop - 1
        yield _Stretch(
            Extent(channel, float(start[first]), float(end[last]), float(rate[first])),
            int(records["offset"][first]),
            int(records["offset"][last] + records["length"][last]),
        )


def _header_losses(file: str, channel: str, unsound: Records) -> Iterator[Loss]:
    if not len(unsound):
        return
    records = unsound[(unsound["count"] > 0) & ~np.isin(unsound["encoding"], (_TEXT, _OPAQUE))]
    timed = _is_timed(records)
    if (records["rate"] == 0).any():
        reason = "records with a sampling rate of 0 are no time series; if they are, set their rate"
        yield replace(file_loss(file, reason, channel), kind="unusable")
    if (~timed & (records["rate"] != 0)).any():
        yield file_loss(file, f"records state an impossible date or rate; {REFETCH}", channel)
    for encoding in np.unique(records["encoding"][timed]):
        chosen = records[timed & (records["encoding"] == encoding)]
        if SAMPLES_PER_BYTE[encoding]:
            reason = f"a record claims more samples than it has room for; {REFETCH}"
            yield from (file_loss(file, reason, channel, start) for start in chosen["start"])
            continue
        reason = f"records have the unknown encoding {encoding}; convert them to Steim2 or integers"
        for extent in join_extents([stretch.extent for stretch in _stretches(channel, chosen)]):
            yield file_loss(file, reason, channel, extent.start, extent.end)


def _hole_losses(
    contents: Contents, holes: list[tuple[int, int]], stretches: list[_Stretch]
) -> Iterator[Loss]:
    ending_at = {stretch.stop_byte: stretch.extent for stretch in stretches}
    starting_at = {stretch.first_byte: stretch.extent for stretch in stretches}
    channels = {stretch.extent.channel for stretch in stretches}
    stations = {".".join(channel.split(".")[:2]) for channel in channels}
    for first, stop in holes:
        at_end = not contents.available(stop, 1)
        if at_end and _is_padding(contents, first, stop):
            continue
        header = mseed_blocks.describe(contents.read(first, min(stop - first, _PEEK_BYTES)))
        cause = "are a record that is cut off" if header else "are not miniSEED"
        if at_end and stop - first < mseed_blocks.SMALLEST_RECORD:
            cause = "are all that is left of a record that is cut off"
        reason = f"bytes {first} to {stop} {cause}; {REFETCH}"
        before, after = ending_at.get(first), starting_at.get(stop)
        channel, start, end = _missing(header, before, after, channels)
        loss = file_loss(contents.name, reason, channel, start, end)
        yield replace(loss, station=min(stations)) if not channel and len(stations) == 1 else loss


def _missing(
    header: dict[str, Records], before: Extent | None, after: Extent | None, channels: set[str]
) -> tuple[str, float, float]:
    """The channel and times lost in a hole, by its own header or else by its neighbours."""
    if before and after and before.channel == after.channel and before.end < after.start:
        return before.channel, before.end, after.start
    for channel, records in header.items():
        end = record_ends(records)[0] if _is_timed(records)[0] else math.nan
        return channel, records["start"][0], end
    if len(channels) != 1:
        return "", math.nan, math.nan
    if before and after:
        return min(channels), math.nan, math.nan
    return min(channels), before.end if before else math.nan, after.start if after else math.nan


def _is_padding(contents: Contents, first: int, stop: int) -> bool:
    """Loggers that allot a file beforehand leave zeros at its end."""
    step = mseed_blocks.BLOCK_BYTES
    return not any(contents.read(offset, step).any() for offset in range(first, stop, step))
