"""Station lists as CSV: network, station, then latitude and longitude or x and y."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.stations.records import (
    ChannelRecord,
    Format,
    Position,
    StationRecord,
    location_code,
)
from groundhum.text.tables import Column, Row, Table, read_table

_EXAMPLE_HEADER = "network,station,latitude,longitude,elevation (or x,y in m for a local array)"
_METRES = {"m": 1.0, "km": 1000.0, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}
_METRES |= dict.fromkeys(("metres", "meters", "masl"), 1.0)
_DEGREES = dict.fromkeys(("deg", "degree", "degrees", "decimaldegrees", "dd", "wgs84"), 1.0)
_NORTH = _DEGREES | {"n": 1.0, "degn": 1.0}
_EAST = _DEGREES | {"e": 1.0, "dege": 1.0}

CODE_COLUMNS = (
    Column("network", ("network_code", "net", "knetwk")),
    Column("station", ("station_code", "sta", "stn", "kstnm", "station_id", "station_name")),
    Column("location", ("location_code", "loc", "khole")),
)
POSITION_COLUMNS = (
    Column("latitude", ("lat", "stla"), _NORTH, numeric=True, below_thousand=True),
    Column("longitude", ("lon", "long", "lng", "stlo"), _EAST, numeric=True, below_thousand=True),
    Column("x", ("easting",), _METRES, numeric=True),
    Column("y", ("northing",), _METRES, numeric=True),
)
_COLUMNS = (
    *CODE_COLUMNS,
    *POSITION_COLUMNS,
    Column("elevation", ("elev", "ele", "stel", "altitude", "alt", "z"), _METRES, numeric=True),
)


def read_station_csv(path: Path) -> Iterator[StationRecord]:
    """One record for each station, or for each of its locations. Exact repeats count once."""
    table = read_table(path, _COLUMNS, _EXAMPLE_HEADER)
    _check_columns(table)
    seen: dict[tuple[str, str], tuple[int, Position]] = {}
    for row in table.rows:
        code, location = read_codes(table, row)
        position, geographic = _read_position(table, row)
        if position is not None:
            line, earlier = seen.setdefault((code, location), (row.line, position))
            if earlier != position:
                raise table.fault(
                    row,
                    "station",
                    f"is also on line {line}, with other coordinates. Remove one of the rows, or "
                    "tell the sensors apart in a column named location",
                )
        yield StationRecord(
            code,
            str(path),
            Format.CSV,
            position=None if location else position,
            geographic=geographic,
            elevation_m=table.number(row, "elevation"),
            channels=(ChannelRecord(location, "", position=position),) if location else (),
        )


def read_codes(table: Table, row: Row) -> tuple[str, str]:
    """NET.STA and the location code, from their own columns or from a dotted station name."""
    network, station, location = (table.text(row, column.name) for column in CODE_COLUMNS)
    location = location_code(location)
    parts = station.split(".")
    if len(parts) in (2, 3) and network in ("", parts[0]):
        network, station = parts[:2]
        location = location_code(parts[2]) if len(parts) == 3 else location
    elif station and "network" not in table.columns:
        raise table.fault(
            row, "station", "has no network. Write it as NET.STA, or add a column named network"
        )
    for name, code in (("network", network), ("station", station), ("location", location)):
        if not re.fullmatch(r"[\w-]+" if name == "station" else r"[\w-]*", code, re.ASCII):
            raise table.fault(
                row,
                name,
                "is not a code. Give it as in the waveform headers, in letters and digits, or "
                "rename the column if it holds something else",
            )
    return f"{network}.{station}", location


def _check_columns(table: Table) -> None:
    names = set(table.columns)
    if "station" in names and (names >= {"latitude", "longitude"} or names >= {"x", "y"}):
        return
    missing = "coordinates" if "station" in names else "station"
    raise GroundhumError(
        f"{table.path} lacks a column for the {missing}: only {', '.join(table.columns)} were "
        f"recognised. Use a header such as {_EXAMPLE_HEADER}."
    )


def _read_position(table: Table, row: Row) -> tuple[Position | None, bool]:
    """The position and whether it is geographic. Latitude and longitude go before x and y."""
    for names, geographic in ((("longitude", "latitude"), True), (("x", "y"), False)):
        if not all(name in table.columns for name in names):
            continue
        east, north = (table.number(row, name) for name in names)
        if math.isnan(east) and math.isnan(north):
            continue
        if math.isnan(east + north):
            blank = names[0] if math.isnan(east) else names[1]
            raise table.fault(row, blank, "is missing. Give both coordinates")
        remedy = "Check for swapped columns; name them x and y if they are in metres"
        if geographic and abs(north) > 90:
            raise table.fault(row, "latitude", f"is outside -90 to 90 degrees. {remedy}")
        if geographic and not -180 <= east <= 360:
            raise table.fault(row, "longitude", f"is outside -180 to 360 degrees. {remedy}")
        return (east, north), geographic
    return None, True
