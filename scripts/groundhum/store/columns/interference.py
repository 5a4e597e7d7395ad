"""The columns of the tables on isolated sources."""

from groundhum.store.columns.kinds import BAND, PAIR, PLACE, REASON, number, text

_BIAS = BAND | text("strategy") | number("bias_percent") | REASON

TABLES = {
    "sources": text("name") | PLACE | number("velocity_m_s", "amplitude_ratio") | REASON,
    "interference": PAIR | _BIAS,
    "interference_grid": text("station_a") | PLACE | _BIAS,
}
