"""Stations and sources as points on the maps' plane."""

import numpy as np
import pandas as pd

from groundhum.figures.maps import Places

# More would hide the map under them.
MOST_STATIONS = 300


def places(table: pd.DataFrame, name: str = "station") -> Places:
    """The rows of a table with x_m and y_m that have a position."""
    placed = table[np.isfinite(table.x_m) & np.isfinite(table.y_m)]
    return Places(list(placed[name]), placed[["x_m", "y_m"]].to_numpy(float))


def some_stations(stations: pd.DataFrame) -> Places:
    """Those of the table `stations` that gave data, to draw over a map; none if they are many."""
    used = stations[stations.used_s != 0]
    return places(used if len(used) <= MOST_STATIONS else used[:0])
