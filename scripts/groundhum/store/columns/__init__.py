"""The columns of every table, with their kinds."""

from groundhum.store.columns import (
    accounts,
    arrays,
    checks,
    dispersion,
    interference,
    monitoring,
    noise,
    tomography,
)

_TABLES = {
    **accounts.TABLES,
    **arrays.TABLES,
    **checks.TABLES,
    **dispersion.TABLES,
    **tomography.TABLES,
    **interference.TABLES,
    **monitoring.TABLES,
    **noise.TABLES,
}
COLUMNS = {name: table.columns for name, table in _TABLES.items()}
MEANINGS = {name: table.meaning for name, table in _TABLES.items()}
