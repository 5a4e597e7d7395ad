"""Numbers and times as people write them. What has two readings is refused, never guessed.

The parsers raise ValueError with the rest of a sentence that starts with the value.
"""

import math
import re
from collections.abc import Iterable
from datetime import datetime

from groundhum.times import DAY, to_seconds

_MISSING = {"", "-", "--", "na", "n/a", "#n/a", "nan", "none", "null"}
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}([., '\u2019])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)(?:[T ]\s*(.+))?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?:,?[T ]\s*(.+))?")
_TIME_OF_DAY = re.compile(r"(\d\d?)((?::\d\d){1,2}(?:[.,]\d+)?) ?([AP]M)? ?(Z|[+-][\d:]+)?")
_WRITE_ISO = "Write it as YYYY-MM-DD or YYYY-MM-DDThh:mm:ss, in UTC"


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    marks: set[str] = set()
    for cell in map(_with_ascii_signs, cells):
        if _PLAIN_NUMBER.fullmatch(cell) and not _DECIMAL_OR_THOUSANDS.fullmatch(cell):
            marks.update(set(cell) & {".", ","})
        elif (grouped := _GROUPED_NUMBER.fullmatch(cell)) and grouped[3]:
            marks.add(grouped[3][0])
    return marks


def parse_number(cell: str, decimal_mark: str) -> float:
    """A finite number, or NaN for a missing one.

    1.234 and 1,234 are read only if their mark is in `decimal_mark`.
    """
    cell = _with_ascii_signs(cell)
    if cell.lower() in _MISSING:
        return math.nan
    doubtful = _DECIMAL_OR_THOUSANDS.fullmatch(cell)
    if doubtful and doubtful[1] not in decimal_mark:
        whole, decimal = cell.replace(doubtful[1], ""), cell + "0"
        raise ValueError(
            f"is ambiguous, as '{doubtful[1]}' may mark thousands or decimals. "
            f"Write {whole} or {decimal}"
        )
    if not _PLAIN_NUMBER.fullmatch(cell) and (grouped := _GROUPED_NUMBER.fullmatch(cell)):
        cell = cell.replace(grouped[1], "")
    if _PLAIN_NUMBER.fullmatch(cell) and math.isfinite(number := float(cell.replace(",", "."))):
        return number
    raise ValueError("is not a number. Write a plain decimal number such as -12.5, with no unit")


def _with_ascii_signs(cell: str) -> str:
    return re.sub(r"\s", " ", cell.replace("\u2212", "-").replace("\u2013", "-"))


def day_comes_first(cells: Iterable[str]) -> bool | None:
    """Whether dates like 13/02/2024 start with the day. None unless these cells settle it."""
    dates = [date for cell in cells if (date := _YEAR_LAST.fullmatch(cell.upper()))]
    day_first = any(int(date[1]) > 12 for date in dates)
    month_first = any(int(date[3]) > 12 for date in dates)
    return None if day_first == month_first else day_first


def parse_time(cell: str, day_first: bool | None = None) -> float:
    """Seconds since 1970 of a date or a time, which is UTC unless it names an offset."""
    cell = re.sub(r"\s*(UTC|GMT)$", "", " ".join(cell.upper().split()))
    if date := _YEAR_FIRST.fullmatch(cell):
        year, _, month, day, clock = date.groups()
    elif date := _YEAR_LAST.fullmatch(cell):
        if day_first is None:
            raise ValueError(f"is ambiguous, as day or month may come first. {_WRITE_ISO}")
        month, _, day, year, clock = date.groups()
        if day_first:
            day, month = month, day
    elif date := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:T(.+))?", cell):
        year, month, day, clock = date.groups()
    else:
        raise ValueError(f"is not a date. {_WRITE_ISO}")
    try:
        return _seconds(f"{year}-{month:0>2}-{day:0>2}", clock or "00:00")
    except ValueError:
        raise ValueError(f"is not a valid date and time. {_WRITE_ISO}") from None


def _seconds(day: str, clock: str) -> float:
    extra_days = 0
    if parts := _TIME_OF_DAY.fullmatch(clock):
        hour = int(parts[1])
        if parts[3]:
            hour = hour % 12 + (12 if parts[3] == "PM" else 0)
        if hour == 24:
            hour, extra_days = 0, 1
        clock = f"{hour:02}{parts[2]}{parts[4] or ''}"
    return to_seconds(datetime.fromisoformat(f"{day}T{clock}")) + extra_days * DAY
