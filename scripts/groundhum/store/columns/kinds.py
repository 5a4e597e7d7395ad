"""The kinds of column, and the columns that several tables share. Names carry their units."""

from typing import NamedTuple

Columns = dict[str, str]


class Table(NamedTuple):
    """What a table holds, in words for the manual, and its columns."""

    meaning: str
    columns: Columns


def _of(kind: str, names: tuple[str, ...]) -> Columns:
    return dict.fromkeys(names, kind)


def text(*names: str) -> Columns:
    return _of("text", names)


def number(*names: str) -> Columns:
    return _of("float", names)


def count(*names: str) -> Columns:
    return _of("int", names)


def flag(*names: str) -> Columns:
    return _of("bool", names)


def time(*names: str) -> Columns:
    return _of("time", names)


PAIR = text("station_a", "station_b")
BAND = number("band_min_hz", "band_max_hz")
CODA = number("coda_start_s", "coda_end_s")
PLACE = number("latitude", "longitude", "x_m", "y_m")
REASON = text("reason")
# Every table of measurements has these. A row is selected when no reason speaks against it.
VERDICT = flag("selected") | REASON
