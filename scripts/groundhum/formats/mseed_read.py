"""Reads the wanted channels and times of a miniSEED file."""

import functools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.formats import mseed_blocks
from groundhum.formats.contents import Contents
from groundhum.formats.mseed_decoding import SAMPLE_TYPE, decode
from groundhum.formats.mseed_headers import RECORD, Records, record_ends
from groundhum.formats.mseed_scan import is_sound
from groundhum.formats.runs import TOLERANCE_SAMPLES, chain, split_in_order
from groundhum.formats.segments import REFETCH, Extent, Request, Segment, file_loss
from groundhum.losses import Loss

_DECODE_BYTES = 1 << 20  # small enough to be decoded while still in the processor's cache


@dataclass(frozen=True)
class _Signpost:
    """The earliest and the latest time of each channel in a range of bytes."""

    first_byte: int
    stop_byte: int
    spans: dict[str, tuple[float, float]]

    def leads_to(self, request: Request) -> bool:
        return any(
            channel in request.channels and start <= request.end and end >= request.start
            for channel, (start, end) in self.spans.items()
        )


def read(contents: Contents, request: Request) -> tuple[list[Segment], list[Loss]]:
    """The records that touch the request, as continuous segments, and those that fail to decode."""
    wanted = defaultdict(list)
    for channel, records in _candidates(contents, request):
        touching = (records["start"] <= request.end) & (record_ends(records) >= request.start)
        wanted[channel].append(_select(records, touching))
    segments: list[Segment] = []
    losses: list[Loss] = []
    for channel in sorted(wanted):
        for run in _runs(channel, _concatenate(wanted[channel])):
            samples, sound = _decode_run(contents, run)
            for item in _cut_at_faults(contents.name, channel, run, samples, sound):
                if isinstance(item, Loss):
                    losses.append(item)
                else:
                    segments.append(item)
    return sorted(segments, key=lambda segment: (segment.channel, segment.start)), losses


@functools.lru_cache(maxsize=64)
def _signposts(identity: tuple[Any, ...]) -> list[_Signpost]:
    """Filled by the first reading of a file, so that later ones go straight to their blocks.

    Records may lie in any order, so the first reading has to see every header.
    """
    return []


def _candidates(contents: Contents, request: Request) -> Iterator[tuple[str, Records]]:
    """The sound records of the wanted channels, from every block that may hold the wanted time."""
    known = _signposts(contents.identity)
    blocks = mseed_blocks.read_blocks(contents)
    if known:
        blocks = (
            block
            for post in known
            if post.leads_to(request)
            for block in mseed_blocks.read_blocks(
                contents, post.first_byte, post.stop_byte, post.stop_byte - post.first_byte + 1
            )
        )
    posts = []
    for block in blocks:
        spans = {}
        for channel, records in block.records.items():
            if len(records := _select(records, is_sound(records))):
                spans[channel] = records["start"].min(), record_ends(records).max()
                if channel in request.channels:
                    yield channel, records
        posts.append(_Signpost(block.start, block.stop, spans))
    if not known:
        known[:] = posts


def _select(records: Records, chosen: NDArray[np.bool_]) -> Records:
    return records if chosen.all() else records.compress(chosen)


def _concatenate(tables: list[Records]) -> Records:
    # As bytes, because numpy copies tables field by field.
    return np.concatenate([table.view(np.uint8) for table in tables]).view(RECORD)


def _runs(channel: str, records: Records) -> Iterator[Records]:
    """Records in continuous runs, each of one sample type."""
    types = SAMPLE_TYPE[records["encoding"]]
    for sample_type in "ifd":
        alike = _select(records, types == sample_type)
        start, end, rate = alike["start"], record_ends(alike), alike["rate"]
        parts = split_in_order(start, end, rate)
        extents = [Extent(channel, start[p.start], end[p.stop - 1], rate[p.start]) for p in parts]
        for indices in chain(extents):
            yield from _split_at_bends(_concatenate([alike[parts[i]] for i in indices]))


def _split_at_bends(run: Records) -> Iterator[Records]:
    """Split until a straight line through the ends gives every time stamp to half a sample.

    A segment keeps only its first and last time, which cannot tell of a drift that changes.
    """
    pending = [run]
    while pending:
        run = pending.pop()
        index = np.cumsum(run["count"]) - run["count"]
        elapsed = run["start"] - run["start"][0]
        misfit = np.abs(elapsed - index * elapsed[-1] / max(index[-1], 1)) * run["rate"]
        worst = int(misfit.argmax())
        if misfit[worst] > TOLERANCE_SAMPLES and worst:
            pending += [run[worst:], run[:worst]]
        else:
            yield run


def _decode_run(contents: Contents, run: Records) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """A run's samples, and which of its records were sound."""
    positions = np.cumsum(run["count"]) - run["count"]
    samples = np.empty(run["count"].sum(), SAMPLE_TYPE[run["encoding"][0]])
    sound = np.zeros(len(run), bool)
    order = np.argsort(run["offset"], kind="stable")
    for batch in np.split(
        order, np.flatnonzero(np.diff(run["offset"][order] // _DECODE_BYTES)) + 1
    ):
        records = run.take(batch)
        first = int(records["offset"][0])
        records["offset"] -= first
        size = int((records["offset"] + records["length"]).max())
        data = contents.read(first, size)
        if len(data) == size:  # else the file shrank while it was read
            sound[batch] = decode(data, records, samples, positions[batch])
    return samples, sound


def _cut_at_faults(
    file: str, channel: str, run: Records, samples: NDArray[Any], sound: NDArray[np.bool_]
) -> Iterator[Segment | Loss]:
    positions = np.concatenate([[0], np.cumsum(run["count"])])
    for first, stop in pairwise([0, *(np.flatnonzero(np.diff(sound)) + 1), len(run)]):
        start, final = float(run["start"][first]), run[stop - 1]
        last = float(final["start"] + (final["count"] - 1) / final["rate"])
        if sound[first]:
            part = samples[positions[first] : positions[stop]]
            yield Segment(channel, start, float(run["rate"][first]), part, last, file)
        else:
            reason = f"records cannot be decoded or fail their integrity check; {REFETCH}"
            yield file_loss(file, reason, channel, start, last + 1 / final["rate"])
