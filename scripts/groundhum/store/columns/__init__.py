"""The columns of every table, with their kinds."""

from groundhum.store.columns import accounts, imaging, interference, monitoring

COLUMNS = {
    **accounts.TABLES,
    **imaging.TABLES,
    **interference.TABLES,
    **monitoring.TABLES,
}
