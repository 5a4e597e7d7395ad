"""The columns of the tables on clocks."""

from groundhum.store.columns.kinds import PAIR, REASON, Table, count, flag, number, text, time

TABLES = {
    "clock": Table(
        "Each clock's offset from `time` to `end`, positive when ahead, that is left after the "
        "correction `applied_s` of `preprocess.clock`. `faulty` marks an offset beyond doubt. The "
        "CSV can be given as `preprocess.clock`.",
        text("station")
        | time("time", "end")
        | number("offset_s", "error_s", "applied_s")
        | flag("faulty")
        | count("pairs")
        | REASON,
    ),
    "clock_pairs": Table(
        "The shift of each pair's correlation from its reference: B's clock offset less A's. "
        "`sides` is how many of the two could be measured.",
        PAIR
        | text("component")
        | time("time")
        | number("shift_s", "error_s", "coefficient")
        | count("sides")
        | REASON,
    ),
}
