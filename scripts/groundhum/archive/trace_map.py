"""The CSV that names the traces of SEG-Y and SEG-2 records."""

from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.stations.station_csv import CODE_COLUMNS, read_codes
from groundhum.text.tables import Column, read_table

_HEADER = "trace,network,station"
_COLUMNS = (*CODE_COLUMNS, Column("trace", ("trace_number",), numeric=True), Column("channel"))


def read_trace_map(path: Path) -> dict[str, str]:
    """NET.STA.LOC.CHA by trace number, from 1. A trace with no channel code is vertical."""
    table = read_table(path, _COLUMNS, _HEADER)
    if not {"trace", "station"} <= set(table.columns):
        raise GroundhumError(f"{path} needs the header {_HEADER}.")
    channels: dict[str, str] = {}
    for row in table.rows:
        number = table.number(row, "trace")
        if not (number >= 1 and number.is_integer()) or str(int(number)) in channels:
            raise table.fault(row, "trace", "must be a whole number from 1, and stand only once")
        name = ".".join([*read_codes(table, row), table.text(row, "channel") or "GPZ"])
        if name in channels.values():
            raise table.fault(row, "station", "has the same channel on an earlier line")
        channels[str(int(number))] = name
    return channels
