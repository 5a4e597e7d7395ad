"""The columns of the tables on the stations' faults and clocks."""

from groundhum.store.columns.kinds import (
    BAND,
    PAIR,
    VERDICT,
    Table,
    count,
    flag,
    number,
    text,
    time,
)

TABLES = {
    "checks": Table(
        "Each `fault` that the checks found: clock, polarity, dead_sensor, swapped_sensor or "
        "spectral_line. `action` is corrected, left out or none, and `all_along` marks a fault of "
        "the whole record. A clock has its largest offset, and a line its band and its height over "
        "the coda's spectrum. A row is not `selected` where the fault may be another station's.",
        text("station", "fault", "component")
        | time("start", "end")
        | flag("all_along")
        | text("action")
        | number("offset_s", "error_s")
        | BAND
        | number("over_level_db")
        | VERDICT,
    ),
    "clock": Table(
        "Each clock's offset from `time` to `end`, positive when ahead, that is left after the "
        "correction `applied_s` of `preprocess.clock`. `faulty` marks an offset beyond doubt. The "
        "CSV can be given as `preprocess.clock`.",
        text("station")
        | time("time", "end")
        | number("offset_s", "error_s", "applied_s")
        | flag("faulty")
        | count("pairs")
        | VERDICT,
    ),
    "clock_pairs": Table(
        "The shift of each pair's correlation from its reference: B's clock offset less A's. "
        "`sides` is how many of the two could be measured, and `rigid` says that both have moved "
        "alike. `reversed` marks a match upside down. `period_s` is that of the waves measured.",
        PAIR
        | text("component")
        | time("time")
        | number("shift_s", "error_s", "coefficient", "period_s")
        | count("sides")
        | flag("rigid", "reversed")
        | VERDICT,
    ),
}
