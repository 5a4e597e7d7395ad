"""Spans of time in which a channel's response and orientation stay the same."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

# Epochs customarily end one second before the next begins.
LARGEST_HOLE_S = 1.001
REMEDY = "correct the metadata, or name a response file for it under data.responses"


@dataclass(frozen=True)
class Epoch:
    """What is known of a channel from `start` up to `end` (s since 1970; may be infinite).

    Angles are degrees as in SEED: azimuth clockwise from north, dip -90 up. They and the stated
    `sampling_rate` (Hz) are NaN if unknown. `response` is a key for `Instruments.response`; where
    it is None, `problem` gives cause and remedy. `warning` is a doubt that does not bar use.
    """

    start: float
    end: float
    azimuth: float = math.nan
    dip: float = math.nan
    sampling_rate: float = math.nan
    response: int | None = None
    problem: str = ""
    warning: str = ""


def cover(timeline: Sequence[Epoch], start: float, end: float, problem: str) -> list[Epoch]:
    """Cut ordered, disjoint epochs to start..end, and fill what they leave with `problem`."""
    covered: list[Epoch] = []
    reached = start
    for epoch in timeline:
        if epoch.end <= reached or epoch.start >= end:
            continue
        if epoch.start > reached + LARGEST_HOLE_S:
            covered.append(Epoch(reached, epoch.start, problem=problem))
            reached = epoch.start
        covered.append(replace(epoch, start=reached, end=min(epoch.end, end)))
        reached = covered[-1].end
    if covered and end <= reached + LARGEST_HOLE_S:
        covered[-1] = replace(covered[-1], end=end)
    else:
        covered.append(Epoch(reached, end, problem=problem))
    return covered


def join(timeline: Iterable[Epoch]) -> list[Epoch]:
    """Close the small holes between ordered epochs, and make one of neighbours that are alike."""
    joined: list[Epoch] = []
    for epoch in timeline:
        if joined and epoch.start <= joined[-1].end + LARGEST_HOLE_S:
            last = joined[-1]
            if _setup(last) == _setup(epoch):
                joined[-1] = with_warning(replace(last, end=epoch.end), epoch.warning)
                continue
            joined[-1] = replace(last, end=epoch.start)
        joined.append(epoch)
    return joined


def with_warning(epoch: Epoch, warning: str) -> Epoch:
    """The epoch with one more warning, unless it has that one already."""
    if warning in epoch.warning:
        return epoch
    return replace(epoch, warning=f"{epoch.warning}; {warning}" if epoch.warning else warning)


def _setup(epoch: Epoch) -> str:
    """As text, so that NaN equals NaN. Adding zero turns -0.0 into 0.0."""
    return repr((epoch.response, epoch.problem, epoch.azimuth % 360, epoch.dip + 0.0))
