"""The columns of the tables on changes through time."""

from groundhum.store.columns.kinds import (
    BAND,
    CODA,
    PAIR,
    VERDICT,
    Table,
    count,
    flag,
    number,
    text,
    time,
)

_WAY = text("component", "method", "side") | BAND | CODA
_SERIES = _WAY | time("time")
_VALUES = number("dvv_percent", "error_percent", "coefficient")
_MEAN = (
    _VALUES | count("pairs") | number("stationarity", "flagged_share") | flag("flagged") | VERDICT
)
_STATION = text("correlations", "station")
_SEASON = text("component", "season") | BAND | CODA
_CURVE = count("days") | number("coefficient", "dvv_error_percent")

TABLES = {
    "dvv": Table(
        "dv/v by pair and time. The coda is the window that was used, `coda_number` its place in "
        "`dvv.coda` from 0, and `windows` those behind the stack. `stationarity` is their mean "
        "coefficient, and `unsteady_share` the share of them under `dvv.flag_below`. `flagged` is "
        "true where `noise` is unsteady; `noise` also says where it could not be judged. "
        "`source` names an isolated source that arrives within this side's window; such "
        "a value is given, but not selected. `error_percent` includes the systematic parts.",
        PAIR
        | _SERIES
        | _VALUES
        | count("coda_number", "windows")
        | VERDICT
        | number("stack_days", "stationarity", "unsteady_share")
        | flag("flagged")
        | text("noise", "source"),
    ),
    "dvv_mean": Table(
        "The error-weighted mean of the array's selected values, of which there are `pairs`. "
        "`correlations` is cross or auto. The coda is as in the config, before each pair's own "
        "delay is added; the table `dvv` has the windows that were used. It is `flagged` when half "
        "its values are. `flagged_share` is NaN where the noise behind none of them could be "
        "judged.",
        text("correlations") | _SERIES | _MEAN,
    ),
    "dvv_station": Table(
        "As `dvv_mean`, over the pairs of each station.", _STATION | _SERIES | _MEAN
    ),
    "dvv_map": Table(
        "As `dvv_station`, for the stack of each of `dvv.periods`.",
        _STATION | _WAY | text("period") | time("start", "end") | _MEAN,
    ),
    "convergence": Table(
        "The mean coefficient between a stack of `days` drawn at random and that of all the "
        "season's `reference_days`, and the dv/v error of that coefficient. The drawn days are "
        "part of the reference, which flatters both. `signal_to_noise` (of power, in one day) and "
        "`expected_error_percent` (against a clean reference) are free of that.",
        PAIR
        | _SEASON
        | _CURVE
        | count("coda_number", "reference_days")
        | number("signal_to_noise", "expected_error_percent")
        | VERDICT,
    ),
    "convergence_station": Table(
        "The mean of each station's selected curves. `correlations` is cross or auto, and the coda "
        "is as in the config.",
        _STATION | _SEASON | _CURVE | count("pairs") | VERDICT,
    ),
    "convergence_days": Table(
        "The days at which each station's curve reaches each of `convergence.coefficients`.",
        _STATION | _SEASON | number("coefficient", "days", "dvv_error_percent") | VERDICT,
    ),
    "stack_length": Table(
        "The days that one correlation of each station needs for `convergence.precision_percent`.",
        _STATION
        | _SEASON
        | number("precision_percent", "days", "daily_error_percent", "signal_to_noise")
        | VERDICT,
    ),
}
