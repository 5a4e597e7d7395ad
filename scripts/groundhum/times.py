"""Times. Inside groundhum a time is a float: seconds since 1970-01-01 UTC, without leap seconds."""

from datetime import UTC, datetime

DAY = 86_400.0


def to_seconds(moment: datetime) -> float:
    """Seconds since 1970. A moment with no time zone is UTC."""
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def format_time(seconds: float) -> str:
    """ISO 8601 in UTC, to the second."""
    return datetime.fromtimestamp(round(seconds), UTC).strftime("%Y-%m-%dT%H:%M:%S")


def format_day(seconds: float) -> str:
    """The UTC day that holds this time, as YYYY-MM-DD."""
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d")


def span_of(start: str, end: str) -> tuple[float, float]:
    """Seconds since 1970 of two moments. A day given as the end is included whole."""
    first, last = (to_seconds(datetime.fromisoformat(moment)) for moment in (start, end))
    return first, last if "T" in end else last + DAY
