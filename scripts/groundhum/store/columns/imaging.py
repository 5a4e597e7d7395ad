"""The columns of the tables on the structure of the ground."""

from groundhum.store.columns.kinds import PAIR, REASON, Table, flag, number, text

TABLES = {
    "dispersion": Table(
        "Velocity by pair, side and frequency. `selected` is true on every row that is fit to use, "
        "which may be both sides; `reason` says why another is not.",
        PAIR
        | text("component", "side", "kind")
        | number("distance_m", "frequency_hz", "velocity_m_s", "error_m_s", "snr")
        | flag("selected")
        | REASON,
    ),
}
