"""The columns of the tables on isolated sources."""

from groundhum.store.columns.kinds import BAND, PAIR, PLACE, REASON, Table, number, text

_BIAS = BAND | text("strategy") | number("bias_percent") | REASON

TABLES = {
    "sources": Table(
        "The isolated sources, with the velocity and strength that the bias maps use.",
        text("name") | PLACE | number("velocity_m_s", "amplitude_ratio") | REASON,
    ),
    "interference": Table(
        "The predicted bias of group velocity for each pair, under each strategy: none, side, "
        "window and both.",
        PAIR | _BIAS,
    ),
    "interference_grid": Table(
        "The same for a receiver at each node of a grid, from each master or the central station.",
        text("station_a") | PLACE | _BIAS,
    ),
}
