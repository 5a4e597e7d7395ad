"""The columns of the tables on the noise field, and on the quality that it gives correlations."""

from groundhum.store.columns.kinds import BAND, VERDICT, Table, count, flag, number, text, time

PERCENTILES = (5, 25, 50, 75, 95)
_SEASON = text("station", "component", "season")
_SPAN = time("start", "end")

TABLES = {
    "psd_distribution": Table(
        "Percentiles of each station's PSDs, in its `units`, beside Peterson's low and high noise "
        "models. Those are NaN for counts and over 10 Hz.",
        _SEASON
        | number("frequency_hz", *(f"p{percent}_db" for percent in PERCENTILES))
        | number("low_model_db", "high_model_db")
        | text("units")
        | count("windows")
        | VERDICT,
    ),
    "noise_levels": Table(
        "The median PSD at each of `psd.periods`.",
        _SEASON | number("period_s", "level_db") | text("units") | count("windows") | VERDICT,
    ),
    "dominant_period": Table(
        "Where the median PSD is highest in the band: the part of `psd.dominant_band` in which "
        "the PSD is known. With `on_edge`, that is at an end of it, and the row is not selected.",
        _SEASON | BAND | number("period_s") | flag("on_edge") | count("windows") | VERDICT,
    ),
    "unsteady_time": Table(
        "The share of the measured time in which stationarity is under `threshold`.",
        text("station", "season") | number("threshold", "share_percent", "measured_s") | VERDICT,
    ),
    "noise_dips": Table(
        "Each station's dips in stationarity. `kind` is level (it rises over that of the ten days "
        "before), shape (it does not), unknown (those days hold under six hours of data), or brief "
        "(too short for a microseismic event, and not selected). `event` is its number in "
        "`noise_events`, or 0 for a brief one.",
        text("station")
        | _SPAN
        | text("kind")
        | number("lowest_stationarity", "level_change_db")
        | count("event")
        | VERDICT,
    ),
    "noise_events": Table(
        "The catalogue of microseismic events: dips at one time among neighbouring stations. The "
        "span and the values are medians over those stations, and `station` has the deepest dip.",
        count("event")
        | _SPAN
        | text("kind")
        | number("lowest_stationarity", "level_change_db")
        | count("stations")
        | text("station")
        | flag("large")
        | VERDICT,
    ),
    "noise_event_maps": Table(
        "Every station in each large event: its mean stationarity, and its median level against "
        "that of the ten days before, which is NaN if they hold under six hours of data.",
        count("event") | text("station") | number("stationarity", "level_change_db") | VERDICT,
    ),
    "quality": Table(
        "The daily quality of each station's correlations, and of all (`station` is array): their "
        "mean coefficient with the stack of the other days. `role` is training or validation.",
        text("station")
        | time("time")
        | number("quality", "predicted_quality")
        | text("role")
        | count("pairs")
        | VERDICT,
    ),
    "quality_models": Table(
        "Each model's error on the validation days, and that of the training days' mean. `skill` "
        "is the share of the mean's squared error that the model removes. Only a model that "
        "`beats_mean` predicts anything.",
        text("station")
        | count("training_days", "validation_days")
        | number("penalty", "rms_error", "rms_error_of_mean", "skill", "skill_error")
        | flag("beats_mean")
        | VERDICT,
    ),
    "quality_drivers": Table(
        "Each driver's Shapley share, and its `weight`, the change in quality per unit of it. "
        "`days` are those on which it is known.",
        text("station", "driver")
        | count("rank")
        | number("share_percent", "weight")
        | count("days")
        | VERDICT,
    ),
}
