"""Rows of a table, one for each node of a grid, as an image."""

import numpy as np
import pandas as pd


def as_grid(rows: pd.DataFrame, column: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """x and y in m, and the values (y, x). A node with no row is NaN."""
    # Nodes have been to the globe and back, so those of a row differ by rounding.
    x, y = (_axis(rows[name].to_numpy()) for name in ("x_m", "y_m"))
    values = np.full((len(y), len(x)), np.nan)
    values[_nearest(y, rows.y_m), _nearest(x, rows.x_m)] = rows[column]
    return x, y, values


def _axis(coordinates: np.ndarray) -> np.ndarray:
    steps = np.diff(np.sort(coordinates), prepend=coordinates.min())
    return np.linspace(coordinates.min(), coordinates.max(), 1 + (steps > steps.max() / 2).sum())


def _nearest(axis: np.ndarray, coordinates: pd.Series) -> np.ndarray:
    return np.rint(np.interp(coordinates, axis, np.arange(len(axis)))).astype(int)
