"""The columns of the tables on changes through time."""

from groundhum.store.columns.kinds import BAND, CODA, PAIR, REASON, Table, count, number, text, time

_SERIES = text("component", "method", "side") | BAND | CODA | time("time")
_VALUES = number("dvv_percent", "error_percent", "coefficient")

TABLES = {
    "dvv": Table(
        "dv/v by pair and time. The coda is the window that was used, `coda_number` its place in "
        "`dvv.coda` from 0, and `windows` those behind the stack.",
        PAIR | _SERIES | _VALUES | count("coda_number", "windows") | REASON,
    ),
    "dvv_mean": Table(
        "The array's error-weighted mean. `correlations` is cross or auto, and the coda is as in "
        "the config.",
        text("correlations") | _SERIES | _VALUES | count("pairs"),
    ),
}
