"""A bounded sample of the stacks, for what is measured once for the whole array."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from groundhum.store.correlations import TileFiles


@dataclass(frozen=True)
class StackSample:
    """Stacks (pairs, lags) of one component, and the positions (pairs, 2) of their A and B."""

    stacks: NDArray[np.float32]
    sampling_rate: float
    distances_m: NDArray[np.float64]
    a: NDArray[np.float64]
    b: NDArray[np.float64]


def sample_stacks(paths: Sequence[str], most: int) -> StackSample | None:
    """Up to about `most` pairs, spread evenly: ZZ if there is any. None if there are no pairs."""
    tiles = [tile for path in paths if len((tile := TileFiles([path])).rows)]
    parts = []
    for tile in (tile for tile in tiles if tile.lags == tiles[0].lags):
        rows, names = tile.rows, tile.rows.components
        own = (rows.component == (names.index("ZZ") if "ZZ" in names else 0)) & (
            rows.distance_m > 0
        )
        chosen = np.flatnonzero(own)[:: max(1, own.sum() * len(tiles) // most)]
        found = [tile.correlations(slice(row, row + 1))[0, 0] for row in chosen]
        a, b = (rows.stations.positions[end[chosen]] for end in (rows.a, rows.b))
        parts.append((np.reshape(found, (-1, len(tile.lags))), rows.distance_m[chosen], a, b))
    if not sum(len(part[0]) for part in parts):
        return None
    stacks, distances, a, b = map(np.concatenate, zip(*parts, strict=True))
    return StackSample(np.asarray(stacks, np.float32), tiles[0].lags.sampling_rate, distances, a, b)
