"""The columns of the tables on isolated sources."""

from groundhum.store.columns.kinds import (
    BAND,
    PAIR,
    PLACE,
    REASON,
    Table,
    count,
    number,
    text,
    time,
)

_BIAS = BAND | text("strategy") | number("bias_percent") | REASON

TABLES = {
    "sources": Table(
        "Each isolated source in each band, with the group velocity that the bias maps use, and "
        "its arrival over the direct wave at the median pair. One that was searched for has "
        "errors of position and velocity, and the share of pairs that show it beyond chance.",
        text("name")
        | PLACE
        | BAND
        | number("velocity_m_s", "amplitude_ratio", "x_error_m", "y_error_m")
        | number("velocity_error_m_s", "amplitude_ratio_error", "share_of_pairs")
        | REASON,
    ),
    "source_model": Table(
        "The forward model of each band, and its mean correlation coefficient with the stacks.",
        BAND
        | text("wavelet")
        | number("group_velocity_m_s", "phase_velocity_m_s", "spreading", "attenuation_per_m")
        | number("fit", "fit_without_sources")
        | REASON,
    ),
    "source_search": Table(
        "A map of each round of the search, at its best velocity. The last round found nothing, "
        "unless `interference.max_sources` was reached.",
        BAND | count("round") | PLACE | number("velocity_m_s", "share_of_pairs"),
    ),
    "source_strength": Table(
        "Each source's `amplitude_ratio` in each kept span. It is NaN where under two pairs show "
        "the source apart, where no direct wave shows, or where there is only one span.",
        text("name") | BAND | time("time") | number("amplitude_ratio", "error") | count("pairs"),
    ),
    "source_removal": Table(
        "Each source's `amplitude_ratio` before and after its removal. Noise keeps it over zero.",
        text("name") | BAND | number("ratio_before", "ratio_after"),
    ),
    "interference": Table(
        "The predicted bias of group velocity for each pair, under each strategy: none, side, "
        "window and both. It is for the stacks as they were before any removal.",
        PAIR | _BIAS,
    ),
    "interference_grid": Table(
        "The same for a receiver at each node of a grid, from each master or the central station.",
        text("station_a") | PLACE | _BIAS,
    ),
}
