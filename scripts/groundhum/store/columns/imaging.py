"""The columns of the tables on the structure of the ground."""

from groundhum.store.columns.kinds import PAIR, REASON, flag, number, text

TABLES = {
    "dispersion": PAIR
    | text("component", "side", "kind")
    | number("distance_m", "frequency_hz", "velocity_m_s", "error_m_s", "snr")
    | flag("selected")
    | REASON,
}
