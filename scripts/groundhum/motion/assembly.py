"""Turn what the files hold for one channel into continuous records, and say what was wrong."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from groundhum.losses import Loss
from groundhum.motion.defects import flat_stretches, invalid_stretches
from groundhum.motion.records import Record

SAME_RATE = 1e-4
# Bridges may make up this share of their neighbourhood, which is this many largest gaps long.
BRIDGED_SHARE = 0.1
NEIGHBOURHOOD = 20

INVALID = "samples that are NaN, infinite or absurdly large"
FLAT = "flat or zero-filled samples"
CONFLICT = "overlaps other data with different samples; the earlier record was kept"


def assemble(records: Sequence[Record], max_gap: float) -> tuple[list[Record], list[Loss]]:
    """Continuous records in order of time, with holes of up to `max_gap` s bridged by lines.

    The losses name neither station nor channel, and leave out gaps, which hold no data to lose.
    """
    losses: list[Loss] = []
    sound = [piece for record in records for piece in _without_defects(record, losses)]
    pieces = _without_overlaps(sound, losses)
    return [_join(chain) for chain in _chains(pieces, max_gap)], losses


def _without_defects(record: Record, losses: list[Loss]) -> Iterator[Record]:
    flat = flat_stretches(record.samples, record.sampling_rate)
    defects = [(a, b, INVALID) for a, b in invalid_stretches(record.samples).tolist()]
    defects += [(a, b, FLAT) for a, b in flat.tolist()]
    position = 0
    for first, stop, reason in sorted(defects, key=lambda run: (run[0], -run[1])):
        if stop <= position:
            continue
        start, end = record.time_of([first, stop])
        losses.append(Loss("unusable", reason, file=record.file, start=start, end=end))
        if first > position:
            yield record.cut(position, first)
        position = stop
    if position < len(record.samples):
        yield record.cut(position, len(record.samples))


def _without_overlaps(records: Sequence[Record], losses: list[Loss]) -> list[Record]:
    kept: list[Record] = []
    for record in sorted(records, key=lambda record: (record.start, -record.end, record.file)):
        # Up to half a sample of overlap is a tear, which the knots absorb.
        repeated = (kept[-1].end - record.start) * record.sampling_rate if kept else 0
        count = min(max(round(repeated), 0), len(record.samples))
        if count and not _repeats(record.cut(0, count), kept):
            end = float(record.time_of(count))
            losses.append(Loss("overlap", CONFLICT, file=record.file, start=record.start, end=end))
        if count < len(record.samples):
            kept.append(record.cut(count, len(record.samples)))
    return kept


def _repeats(record: Record, kept: Sequence[Record]) -> bool:
    """Whether these samples only duplicate those already kept."""
    half = 0.5 / record.sampling_rate
    parts = []
    for other in reversed(kept):
        if other.end <= record.start:
            break
        if part := other.between(record.start - half, record.end - half):
            parts.append(part.samples)
    earlier = np.concatenate(parts[::-1]) if parts else np.empty(0)
    return np.array_equal(earlier.astype(np.float32), record.samples.astype(np.float32))


def _chains(pieces: Sequence[Record], max_gap: float) -> Iterator[Sequence[Record]]:
    """Sequences of pieces that are close enough to join."""
    if not pieces:
        return
    rates = np.array([piece.sampling_rate for piece in pieces])
    ends = np.array([piece.end for piece in pieces[:-1]])
    gaps = np.array([piece.start for piece in pieces[1:]]) - ends
    missing = np.maximum(np.round(gaps * rates[1:]), 0) / rates[1:]
    short = missing <= max_gap
    bridged = np.concatenate([[0], np.cumsum(missing * short)])
    reach = NEIGHBOURHOOD * max_gap / 2
    nearby = bridged[ends.searchsorted(ends + reach)] - bridged[ends.searchsorted(ends - reach)]
    joined = (missing == 0) | (short & (nearby <= BRIDGED_SHARE * 2 * reach))
    joined &= np.abs(rates[1:] / rates[:-1] - 1) < SAME_RATE
    first = 0
    for stop in [*(np.flatnonzero(~joined) + 1), len(pieces)]:
        yield pieces[first:stop]
        first = stop


def _join(chain: Sequence[Record]) -> Record:
    if len(chain) == 1:
        return chain[0]
    samples, knot_samples, knot_times = [], [], []
    count = 0
    for piece, following in zip(chain, [*chain[1:], None], strict=True):
        knots = piece.knot_samples.copy()
        samples.append(piece.samples)
        missing = 0
        if following is not None:
            # The knots end on the last sample, so that a tear is spread over one interval.
            knots = np.append(knots[knots < knots[-1] - 1], knots[-1] - 1)
            missing = max(round((following.start - piece.end) * piece.sampling_rate), 0)
        if following is not None and missing:
            ends = float(piece.samples[-1]), float(following.samples[0])
            samples.append(np.linspace(*ends, missing + 2)[1:-1])
        knot_samples.append(knots + count)
        knot_times.append(piece.time_of(knots))
        count += len(piece.samples) + missing
    same_type = all(piece.samples.dtype == chain[0].samples.dtype for piece in chain)
    dtype = chain[0].samples.dtype if same_type else np.dtype(np.float64)
    return replace(
        chain[0],
        samples=np.concatenate(samples, dtype=dtype, casting="unsafe"),
        knot_samples=np.concatenate(knot_samples),
        knot_times=np.concatenate(knot_times),
    )
