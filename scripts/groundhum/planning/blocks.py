"""Blocks of days, fixed on the calendar so that adding days leaves whole ones alone."""

import math
from dataclasses import dataclass

from groundhum.times import DAY, format_day


@dataclass(frozen=True)
class Block:
    """The part of a block within the run, and the wider span that its ground motion covers."""

    start: float
    end: float
    stored_start: float
    stored_end: float

    @property
    def days(self) -> float:
        return (self.end - self.start) / DAY


def calendar_blocks(
    start: float, end: float, days: int, lead: float, tail: float
) -> dict[str, Block]:
    """The blocks by their first day. `lead` and `tail` are the seconds stored beyond each."""
    length = days * DAY
    blocks = {}
    for number in range(math.floor(start / length), math.ceil(end / length)):
        first, last = max(start, number * length), min(end, (number + 1) * length)
        stored = max(start, first - lead), min(end, last + tail)
        blocks[format_day(number * length)] = Block(first, last, *stored)
    return blocks
