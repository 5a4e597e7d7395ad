"""Clock corrections from a table of station, time and offset_s.

A positive offset is a station clock that runs ahead of true time: true time = stamp - offset.
Between two rows the offset changes linearly (drift). Before the first row and after the last it
is held, so one row gives a constant offset. Two rows with the same time are a step: the upper row
is the offset up to that time, and the lower row the offset from then on.

A table with a column `end`, as the product `clock` writes it, holds mean offsets over spans.
There, an offset whose `faulty` is false is noise and counts as zero, and `applied_s`, the
correction that was in force when it was measured, is added.
"""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.motion.clock import ClockHistory
from groundhum.stations.clock_spans import join_spans
from groundhum.stations.station_csv import CODE_COLUMNS, read_codes
from groundhum.text.tables import Column, Row, Table, read_table

_EXAMPLE_HEADER = "station,time,offset_s"
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0}
_UTC = {"utc": 1.0, "gmt": 1.0}
_COLUMNS = (
    *CODE_COLUMNS,
    Column("time", ("datetime", "timestamp"), _UTC),
    Column("date", ("day",), _UTC),
    Column("offset_s", ("offset", "clock_offset", "time_offset"), _SECONDS, numeric=True),
    Column("end", ("end_time",), _UTC),
    Column("applied_s", (), _SECONDS, numeric=True),
    Column("faulty"),
)
_TRUTH_VALUES = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


def read_clock_table(path: Path) -> dict[str, ClockHistory]:
    """The history of each station, by NET.STA, or NET.STA.LOC where the table names a location.

    Rows with a blank or NaN offset are passed over.
    """
    table = read_table(path, _COLUMNS, _EXAMPLE_HEADER)
    present = {"time" if name == "date" else name for name in table.columns}
    if missing := [name for name in ("station", "time", "offset_s") if name not in present]:
        raise GroundhumError(
            f"{path} has no column {' or '.join(missing)}. "
            f"A clock table needs the header {_EXAMPLE_HEADER}."
        )
    table = replace(table, rows=[_with_whole_time(row) for row in table.rows])
    spans = "end" in table.columns
    readings = defaultdict(list)
    for row in table.rows:
        offset = _span_offset(table, row) if spans else table.number(row, "offset_s")
        if not math.isnan(offset):
            site, location = read_codes(table, row)
            station = f"{site}.{location}" if location else site
            readings[station].append((table.time(row, "time"), offset, row))
    if not readings:
        raise GroundhumError(f"{path} holds no offsets. Fill it in, or remove preprocess.clock.")
    history = _span_history if spans else _history
    return {station: history(table, readings[station]) for station in sorted(readings)}


def _span_offset(table: Table, row: Row) -> float:
    offset, applied = table.number(row, "offset_s"), table.number(row, "applied_s")
    applied = 0.0 if math.isnan(applied) else applied
    if math.isnan(offset):
        return applied or math.nan
    faulty = _TRUTH_VALUES.get(table.text(row, "faulty").lower() or "true")
    if faulty is None:
        raise table.fault(row, "faulty", "is neither true nor false")
    return applied + offset * faulty


def _span_history(table: Table, readings: list[tuple[float, float, Row]]) -> ClockHistory:
    readings = sorted(readings, key=lambda reading: reading[0])
    spans = [(start, table.time(row, "end"), offset) for start, offset, row in readings]
    limits = pairwise([*(start for start, _, _ in spans), math.inf])
    for (start, following), (_, end, _), (_, _, row) in zip(limits, spans, readings, strict=True):
        if not start < end <= following:
            complaint = "must be after the row's time, and not after that of the station's next row"
            raise table.fault(row, "end", complaint)
    return ClockHistory(*join_spans(spans))


def _with_whole_time(row: Row) -> Row:
    """Join a date and a time of day that stand in columns of their own."""
    date, time = row.cells.get("date", ""), row.cells.get("time", "")
    if date and (not time or ":" in time[:3]):
        return Row(row.line, row.cells | {"time": f"{date} {time}".strip()})
    return row


def _history(table: Table, readings: list[tuple[float, float, Row]]) -> ClockHistory:
    newest_first = readings[0][0] > readings[-1][0]
    times, offsets = [], []
    for time, group in groupby(sorted(readings, key=lambda r: r[0]), key=lambda r: r[0]):
        rows = {offset: row for _, offset, row in group}
        if len(rows) > 2 or (len(rows) == 2 and newest_first):
            raise table.fault(
                list(rows.values())[-1],
                "time",
                "has several offsets whose order is unclear. List a station's rows oldest first, "
                "and give a step as two rows: the offset before it, then the offset after it",
            )
        times += [time] * len(rows)
        offsets += list(rows)
    return ClockHistory(times, offsets)
