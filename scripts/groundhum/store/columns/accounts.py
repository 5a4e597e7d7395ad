"""The columns of the tables on what was used, skipped and doubted."""

from groundhum.store.columns.kinds import PLACE, REASON, number, text, time

TABLES = {
    "stations": text("station", "long_name") | PLACE | number("recorded_s", "used_s"),
    "skipped": text("station", "file") | time("start", "end") | REASON | text("channel", "kind"),
    "warnings": text("station", "message"),
    "losses": number("file_share", "time_share"),
}
