"""The columns of the tables on what was used, skipped and doubted."""

from groundhum.store.columns.kinds import PLACE, REASON, Table, number, text, time

TABLES = {
    "stations": Table(
        "Every listed sensor, with the seconds that were recorded and used, summed over channels.",
        text("station", "long_name") | PLACE | number("recorded_s", "used_s"),
    ),
    "skipped": Table(
        "All data that was missing or not used, with the cause. `channel` is empty where the whole "
        "station is concerned.",
        text("station", "file") | time("start", "end") | REASON | text("channel", "kind"),
    ),
    "warnings": Table(
        "What was used, but with a doubt. `station` is empty for the whole array.",
        text("station", "message"),
    ),
    "losses": Table(
        "The unusable shares of files and of recorded time, which `data.max_loss` limits.",
        number("file_share", "time_share"),
    ),
}
