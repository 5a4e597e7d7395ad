"""A bounded sample of the stacks, for what is measured once for the whole array."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from groundhum.store.correlations import TileFiles

# Multiplying by this scatters neighbouring numbers over all 64 bits.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class StackSample:
    """Stacks (pairs, lags) of one component, and the positions (pairs, 2) of their A and B."""

    stacks: NDArray[np.float32]
    sampling_rate: float
    distances_m: NDArray[np.float64]
    a: NDArray[np.float64]
    b: NDArray[np.float64]


def sample_stacks(paths: Sequence[str], most: int) -> StackSample | None:
    """Up to `most` stacks, ZZ first. None if there are no pairs.

    They are drawn by a hash of the stations' names, so the same ones however tiles are cut.
    """
    drawn: list[tuple[bool, int, str, int]] = []
    for path in paths:
        rows = TileFiles([path]).rows
        codes = np.array([zlib.crc32(name.encode()) for name in rows.stations.names], np.uint64)
        mixed = (codes[rows.a] << np.uint64(32) | codes[rows.b]) * _GOLDEN
        lots = (mixed ^ mixed >> np.uint64(29)) * _GOLDEN
        other = np.array([name != "ZZ" for name in rows.components])[rows.component]
        first = [row for row in np.lexsort((lots, other)) if rows.distance_m[row] > 0][:most]
        drawn = sorted([*drawn, *((other[r], int(lots[r]), path, r) for r in first)])[:most]
    parts, lags, open_tile = [], None, lru_cache(8)(lambda path: TileFiles([path]))
    for is_other, _, path, row in drawn:
        tile = open_tile(path)
        lags = lags or tile.lags
        if tile.lags == lags and is_other == drawn[0][0]:
            rows = tile.rows
            ends = rows.stations.positions[[rows.a[row], rows.b[row]]]
            parts.append(
                (tile.correlations(slice(row, row + 1))[0, 0], rows.distance_m[row], *ends)
            )
    if lags is None:
        return None
    stacks, distances, a, b = map(np.array, zip(*parts, strict=True))
    return StackSample(stacks, lags.sampling_rate, distances, a, b)
