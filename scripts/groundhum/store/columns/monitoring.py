"""The columns of the tables on changes through time."""

from groundhum.store.columns.kinds import BAND, CODA, PAIR, REASON, count, number, text, time

_SERIES = text("component", "method", "side") | BAND | CODA | time("time")
_VALUES = number("dvv_percent", "error_percent", "coefficient")

TABLES = {
    "dvv": PAIR | _SERIES | _VALUES | count("coda_number", "windows") | REASON,
    "dvv_mean": text("correlations") | _SERIES | _VALUES | count("pairs"),
}
