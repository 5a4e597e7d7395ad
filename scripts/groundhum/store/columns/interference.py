"""The columns of the tables on isolated sources."""

from groundhum.store.columns.kinds import (
    BAND,
    PAIR,
    PLACE,
    VERDICT,
    Table,
    count,
    flag,
    number,
    text,
    time,
)

_BIAS = BAND | text("strategy") | number("bias_percent") | VERDICT

TABLES = {
    "sources": Table(
        "Each isolated source in each modelled band, with the group velocity of the bias maps, and "
        "its arrival over the direct wave at the median pair. One that was searched for has "
        "errors of position and velocity, and the share of pairs that show it beyond chance. "
        "Picks and dv/v keep clear of a source whether or not its row is selected.",
        text("name")
        | PLACE
        | BAND
        | number("velocity_m_s", "amplitude_ratio", "x_error_m", "y_error_m")
        | number("velocity_error_m_s", "amplitude_ratio_error", "share_of_pairs")
        | VERDICT,
    ),
    "source_model": Table(
        "The forward model of each band, and its mean correlation coefficient with the stacks.",
        BAND
        | text("wavelet")
        | number("group_velocity_m_s", "phase_velocity_m_s", "spreading", "attenuation_per_m")
        | number("fit", "fit_without_sources")
        | VERDICT,
    ),
    "source_spectrum": Table(
        "Each source's arrival over the direct wave at the median pair, by frequency. It is zero "
        "where the source is silent to within `error`. `ringing_s` is the standard deviation that "
        "a narrow spectrum adds to the arrival's envelope.",
        text("name")
        | number("frequency_hz", "amplitude_ratio", "error", "ringing_s")
        | count("pairs")
        | VERDICT,
    ),
    "source_search": Table(
        "A map of each round of the search in the modelled bands, at its best velocity. The last "
        "round found nothing, unless `interference.max_sources` was reached.",
        BAND | count("round") | PLACE | number("velocity_m_s", "share_of_pairs") | VERDICT,
    ),
    "source_coverage": Table(
        "Each band that was searched: its waves' group velocity, the velocities that were tried, "
        "the pairs that have room for a source between their direct waves, and the sources found. "
        "`weakest_ratio` is the least `amplitude_ratio` that could have been found. A band that is "
        "not selected could hide a source of any strength.",
        BAND
        | number("velocity_m_s", "slowest_m_s", "fastest_m_s", "weakest_ratio")
        | count("pairs", "sources")
        | VERDICT,
    ),
    "source_strength": Table(
        "Each source's `amplitude_ratio` in each kept span.",
        text("name")
        | BAND
        | time("time")
        | number("amplitude_ratio", "error")
        | count("pairs")
        | VERDICT,
    ),
    "source_removal": Table(
        "Each source's `amplitude_ratio` before and after its removal, as the rms over each "
        "octave. It `worked` at the median pair if under 0.3 is left. The column `avoidance` of "
        "`dispersion` says where it worked for each pair.",
        text("name")
        | BAND
        | number("ratio_before", "ratio_after", "ratio_after_error")
        | flag("worked")
        | VERDICT,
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
