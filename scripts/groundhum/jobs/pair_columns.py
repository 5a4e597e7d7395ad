"""The columns that name the rows of a tile in a table."""

from groundhum.store.correlations import Rows
from groundhum.store.tables import Coded


def pair_columns(rows: Rows, inner_axes: int = 1, component: bool = True) -> dict[str, Coded]:
    """Shaped to broadcast against values of shape (rows, ...) with this many further axes."""
    shape = (-1,) + (1,) * inner_axes
    columns = {
        "station_a": Coded(rows.a.reshape(shape), rows.stations.names),
        "station_b": Coded(rows.b.reshape(shape), rows.stations.names),
    }
    if component:
        columns["component"] = Coded(rows.component.reshape(shape), rows.components)
    return columns
