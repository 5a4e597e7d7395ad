"""Numbers and names as they are written in sentences and tables."""

import math
from collections.abc import Sequence

from groundhum.times import DAY, format_time

UNKNOWN = "n/a"


def count(number: float, noun: str) -> str:
    """As in "1 pair" and "1,200 pairs"."""
    return f"{round(number):,} {noun}{'' if round(number) == 1 else 's'}"


def number(value: float, digits: int = 3) -> str:
    """To this many significant digits, but with every digit before the point."""
    if not math.isfinite(value):
        return UNKNOWN
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"


def error(value: float, unit: str = "") -> str:
    """To stand after a value, or nothing if it is unknown."""
    return f" ± {number(value, 2)}{unit}" if math.isfinite(value) else ""


def percent(share: float) -> str:
    """A share of one. Only nothing is "0%", and only everything is "100%"."""
    if not math.isfinite(share):
        return UNKNOWN
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{100 * share:.0f}%" if 0.1 <= share <= 0.9 else f"{round(100 * share, 1):g}%"


def duration(seconds: float) -> str:
    if not math.isfinite(seconds):
        return UNKNOWN
    for unit, length in ("days", DAY), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{number(seconds / length)} {unit}"
    return f"{number(seconds)} s"


def distance(metres: float) -> str:
    return f"{number(metres / 1000)} km" if metres >= 1000 else f"{number(metres)} m"


def band(low: float, high: float) -> str:
    return f"{number(low)} Hz" if low == high else f"{number(low)} to {number(high)} Hz"


def moment(seconds: float) -> str:
    """The day, with the time unless that is midnight."""
    return format_time(seconds).replace("T", " ").removesuffix(" 00:00:00").removesuffix(":00")


def listing(names: Sequence[str], most: int = 4) -> str:
    """As in "A, B and C", or "A, B, C, D and 7 more"."""
    shown = [clip(name, 60) for name in names[:most]]
    shown += [f"{len(names) - most:,} more"] if len(names) > most else []
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def clip(text: str, most: int = 400) -> str:
    """Cut from the middle, as both ends of a path or a message matter."""
    return text if len(text) <= most else f"{text[: most // 2]} … {text[-most // 2 :]}"


def sampled(shown: int, total: int, nouns: str) -> str:
    """A sentence to add to a caption, if anything was left out."""
    return f" This is a sample: {shown:,} of the {total:,} {nouns}." if shown < total else ""
