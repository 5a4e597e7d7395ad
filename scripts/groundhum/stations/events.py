"""The CSV of time windows, such as earthquakes' codas, that SPAC uses in place of all the noise."""

import math
from dataclasses import dataclass
from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.text.tables import Column, read_table
from groundhum.times import format_time

ALL = "all"
_HEADER = "name,start,end"
_COLUMNS = (
    Column("name", ("event", "event_name", "record", "id", "event_id")),
    Column("start", ("start_time", "begin", "time"), {"utc": 1.0}),
    Column("end", ("end_time", "stop"), {"utc": 1.0}),
    Column("mute", units={"s": 1.0}, numeric=True),
)


@dataclass(frozen=True)
class Event:
    """The time that is used, after the mute, in seconds since 1970."""

    name: str
    start: float
    end: float


def read_events(path: Path, mute_s: float) -> list[Event]:
    """A row's own mute_s takes the place of the usual one. One with no name has its start's."""
    table, events = read_table(path, _COLUMNS, _HEADER), {}
    if not {"start", "end"} <= set(table.columns) or not table.rows:
        raise GroundhumError(f"{path} needs the header {_HEADER}, and at least one event.")
    for row in table.rows:
        start, end, own = (
            table.time(row, "start"),
            table.time(row, "end"),
            table.number(row, "mute"),
        )
        name, mute = (
            table.text(row, "name") or format_time(start),
            mute_s if math.isnan(own) else own,
        )
        if name in events or name == ALL:
            raise table.fault(row, "name", f"must stand only once, and {ALL} is kept for the stack")
        if mute < 0:
            raise table.fault(row, "mute", "must not be negative")
        if start + mute >= end:
            raise table.fault(row, "end", f"is not after the start and its mute of {mute:g} s")
        events[name] = Event(name, start + mute, end)
    return list(events.values())
