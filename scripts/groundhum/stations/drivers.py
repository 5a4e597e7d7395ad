"""A table of what may drive the quality of correlations: wind, waves, traffic and the like.

Beside `time`, and perhaps `station`, each column is a driver. Rows are averaged by UTC day.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from groundhum.errors import GroundhumError
from groundhum.text.tables import Column, Row, Table, read_table
from groundhum.text.values import parse_number
from groundhum.times import DAY

EVERYWHERE = ""
_EXAMPLE_HEADER = "time,wind_m_s,wave_height_m"
_UTC = {"utc": 1.0, "gmt": 1.0}
_COLUMNS = (
    Column("time", ("datetime", "timestamp", "valid_time"), _UTC),
    Column("date", ("day",), _UTC),
    Column("network", ("net",)),
    Column("station", ("sta",)),
)


@dataclass(frozen=True)
class Drivers:
    """`means` holds a value for each name, by station (or EVERYWHERE) and by the day's start.

    `ignored` are the columns that hold no number.
    """

    names: list[str] = field(default_factory=list)
    means: dict[str, dict[float, NDArray[np.float64]]] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)

    def on_days(self, station: str, days: NDArray[np.floating]) -> NDArray[np.float64]:
        """(names, days), NaN where the table has no value."""
        known, blank = self.means.get(station, {}), np.full(len(self.names), np.nan)
        return np.array([known.get(day, blank) for day in days.tolist()]).T


def read_drivers(path: Path) -> Drivers:
    table = read_table(path, _COLUMNS, _EXAMPLE_HEADER, others=True)
    others = [name for name, column in table.columns.items() if column.numeric]
    names = [name for name in others if any(_has_number(row.cells[name]) for row in table.rows)]
    if not names or not {"time", "date"} & table.columns.keys():
        raise GroundhumError(
            f"{path} needs a column of times and at least one of numbers, under a header such as "
            f"{_EXAMPLE_HEADER}. Fill it in, or remove quality.drivers."
        )
    table = replace(table, rows=[_with_whole_time(row) for row in table.rows])
    readings = defaultdict(list)
    for row in table.rows:
        day = table.time(row, "time") // DAY * DAY
        readings[_station(table, row), day].append([table.number(row, name) for name in names])
    means: dict[str, dict[float, NDArray[np.float64]]] = defaultdict(dict)
    for (station, day), values in readings.items():
        count = np.isfinite(values).sum(axis=0)
        means[station][day] = np.nansum(values, axis=0) / np.where(count, count, np.nan)
    return Drivers(names, dict(means), [name for name in others if name not in names])


def _has_number(cell: str) -> bool:
    """Even with a unit after it, so that such a column is refused and not passed over."""
    try:
        return not np.isnan(parse_number(cell.partition(" ")[0].rstrip("%"), ".,"))
    except ValueError:
        return False


def _station(table: Table, row: Row) -> str:
    network, station = table.text(row, "network"), table.text(row, "station")
    return f"{network}.{station}" if network and station and "." not in station else station


def _with_whole_time(row: Row) -> Row:
    """Join a date and a time of day that stand in columns of their own."""
    date, time = row.cells.get("date", ""), row.cells.get("time", "")
    if date and (not time or ":" in time[:3]):
        return Row(row.line, row.cells | {"time": f"{date} {time}".strip()})
    return row
