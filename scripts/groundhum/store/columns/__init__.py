"""The columns of every table, with their kinds."""

from groundhum.store.columns import accounts, imaging, interference, monitoring

_TABLES = {
    **accounts.TABLES,
    **imaging.TABLES,
    **interference.TABLES,
    **monitoring.TABLES,
}
COLUMNS = {name: table.columns for name, table in _TABLES.items()}
MEANINGS = {name: table.meaning for name, table in _TABLES.items()}
