"""The CSV of sites at which a noise source could be put."""

import math
from pathlib import Path
from typing import Any

from groundhum.errors import GroundhumError
from groundhum.stations.station_csv import POSITION_COLUMNS
from groundhum.text.tables import Column, read_table

_HEADER = "name,latitude,longitude (or x,y in m for a local array)"
_COLUMNS = (Column("name", ("site", "id", "station")), *POSITION_COLUMNS)


def read_candidates(path: Path, geographic: bool) -> list[dict[str, Any]]:
    """Each with its name, and its position under the keys that the stations have."""
    table, keys = (
        read_table(path, _COLUMNS, _HEADER),
        ("latitude", "longitude") if geographic else "xy",
    )
    if not set(keys) <= set(table.columns):
        raise GroundhumError(f"{path} needs the columns {' and '.join(keys)}, like the stations.")
    sites = []
    for row in table.rows:
        position = {key: table.number(row, key) for key in keys}
        for key, value in position.items():
            if not abs(value) <= {"latitude": 90, "longitude": 360}.get(key, math.inf):
                raise table.fault(row, key, "is not a position")
        sites.append({"name": table.text(row, "name"), **position})
    return sites
