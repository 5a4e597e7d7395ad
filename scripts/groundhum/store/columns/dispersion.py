"""The columns of the tables on dispersion curves."""

from groundhum.store.columns.kinds import PAIR, VERDICT, Table, count, flag, number, text

TABLES = {
    "dispersion": Table(
        "Velocity by pair, side, kind and frequency. `selected` is true on every row that is fit "
        "to use, which may be both sides; `reason` says why another is not. A selected row is the "
        "fundamental mode, and `error_m_s` includes the systematic parts. `amplitude` is the "
        "arrival's spectrum, in the stack's units per Hz. `avoidance` says how the row stands to "
        "the isolated sources. The biases are NaN unless the config describes them, and "
        "`corrected` names those that were taken out. `correction_line` is the line of "
        "`dispersion.corrections` that changed the row, or 0.",
        PAIR
        | text("component", "side", "kind")
        | number("distance_m", "frequency_hz", "velocity_m_s", "error_m_s", "snr", "amplitude")
        | VERDICT
        | text("avoidance")
        | number("direction_bias_percent", "topography_bias_percent")
        | number("topography_scatter_percent", "attenuation_bias_percent")
        | text("corrected")
        | count("correction_line"),
    ),
    "dispersion_mean": Table(
        "The array's mean curves, from the `picks` of up to 600 pairs, before any correction. "
        "`scatter_percent` is that of their group velocities. A row is `selected` where both "
        "velocities are fit to use, or the group velocity on a component that has no other. The "
        "overtone's columns are NaN where none is seen; its amplitude is over the fundamental's. "
        "`noise_contrast` is the power from the strongest direction, `noise_back_azimuth_deg`, "
        "over that from the weakest, among those along which paths run.",
        text("component")
        | number("frequency_hz", "group_velocity_m_s", "phase_velocity_m_s", "scatter_percent")
        | flag("cycle_is_sure")
        | count("picks")
        | VERDICT
        | number("overtone_group_velocity_m_s", "overtone_amplitude_ratio")
        | number("noise_contrast", "noise_back_azimuth_deg"),
    ),
}
