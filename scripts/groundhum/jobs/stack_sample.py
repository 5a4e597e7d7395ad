"""Bounded samples of the stacks, for what is measured once for the whole array.

Pairs are drawn by a hash of their stations' names, so the same ones however tiles are cut.
"""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from groundhum.checks.pair_network import nearest_pairs
from groundhum.interference.geometry import Pairs
from groundhum.store.correlations import LagAxis, Rows, TileFiles

# Multiplying by this scatters neighbouring numbers over all 64 bits.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_DRAWN = np.dtype([("lot", "u8"), ("tile", "i4"), ("row", "i4"), ("a", "u4"), ("b", "u4")])


@dataclass(frozen=True)
class StackSample:
    """Stacks (pairs, lags) of one component, in random order. `a` and `b` index the stations."""

    stacks: NDArray[np.float32]
    sampling_rate: float
    component: str
    names: list[str]
    positions: NDArray[np.float64]
    geographic: bool
    a: NDArray[np.int64]
    b: NDArray[np.int64]
    distances_m: NDArray[np.float64]
    tiles: NDArray[np.int32]

    def pairs(self, sources: NDArray[np.float64]) -> Pairs:
        ends = self.positions[self.a], self.positions[self.b]
        return Pairs.between(*ends, sources, self.geographic)


def name_codes(names: Sequence[str]) -> NDArray[np.uint64]:
    return np.array([zlib.crc32(name.encode()) for name in names], np.uint64)


def pair_lots(a: NDArray[np.uint64], b: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """A number for each pair of `name_codes`, as if drawn at random."""
    mixed = (a << np.uint64(32) | b) * _GOLDEN
    return (mixed ^ mixed >> np.uint64(29)) * _GOLDEN


def components_in(paths: Sequence[str]) -> list[str]:
    """ZZ first, then those with one letter twice."""
    names = {name for path in paths for name in TileFiles([path]).rows.components}
    return sorted(sorted(names, reverse=True), key=lambda name: name[0] != name[1])


def sample_stacks(
    paths: Sequence[str], component: str, most: int, placed: bool = True
) -> StackSample | None:
    """Up to `most` pairs with a distance, and positions if `placed`. None without any."""
    return _sample(paths, component, placed, lambda drawn: drawn[:most])


def sample_partners(paths: Sequence[str], component: str, each: int) -> StackSample | None:
    """At least `each` pairs of every station, or all that it has."""

    def first_of_each(drawn: np.ndarray) -> np.ndarray:
        return drawn[nearest_pairs(drawn["a"], drawn["b"], np.arange(float(len(drawn))), each)]

    return _sample(paths, component, True, first_of_each)


def _sample(
    paths: Sequence[str], component: str, placed: bool, keep: Callable[[np.ndarray], np.ndarray]
) -> StackSample | None:
    """`keep` chooses among draws in the order of their lots."""
    # Imported tiles may differ in their lags. Those with the most pairs are used.
    by_lags: dict[LagAxis, list[np.ndarray]] = {}
    totals: dict[LagAxis, int] = {}
    for number, path in enumerate(paths):
        tile = TileFiles([path])
        drawn = _draw(tile.rows, number, component, placed)
        totals[tile.lags] = totals.get(tile.lags, 0) + len(drawn)
        by_lags.setdefault(tile.lags, []).append(keep(_by_lot(drawn)))
    if not any(totals.values()):
        return None
    lags = max(totals, key=totals.__getitem__)
    return _read(paths, keep(_by_lot(np.concatenate(by_lags[lags]))), lags, component)


def _draw(rows: Rows, tile: int, component: str, placed: bool) -> np.ndarray:
    wanted = rows.of_component(component) & (rows.distance_m > 0)
    if placed:
        has_place = np.isfinite(rows.stations.positions.sum(axis=1))
        wanted &= has_place[rows.a] & has_place[rows.b]
    codes = name_codes(rows.stations.names)
    a, b = codes[rows.a[wanted]], codes[rows.b[wanted]]
    drawn = np.empty(len(a), _DRAWN)
    drawn["lot"] = pair_lots(a, b)
    drawn["tile"], drawn["row"], drawn["a"], drawn["b"] = tile, np.flatnonzero(wanted), a, b
    return drawn


def _by_lot(drawn: np.ndarray) -> np.ndarray:
    return drawn[np.argsort(drawn["lot"])]


def _read(
    paths: Sequence[str], drawn: np.ndarray, lags: LagAxis, component: str
) -> StackSample | None:
    stacks, distances_m = np.empty((len(drawn), len(lags)), np.float32), np.empty(len(drawn))
    ends = np.empty((2, len(drawn)), object)
    places: dict[str, np.ndarray] = {}
    for number in np.unique(drawn["tile"]):
        tile, own = TileFiles([paths[number]]), np.flatnonzero(drawn["tile"] == number)
        rows = tile.rows[drawn["row"][own]]
        stacks[own], distances_m[own] = tile.scattered(drawn["row"][own])[:, 0], rows.distance_m
        ends[:, own] = np.array(rows.stations.names, object)[[rows.a, rows.b]]
        places |= dict(zip(rows.stations.names, rows.stations.positions, strict=True))
    usable = np.isfinite(stacks).all(axis=1) & stacks.any(axis=1)
    if not usable.any():
        return None
    names, index = np.unique(ends[:, usable].astype(str), return_inverse=True)
    a, b = index.reshape(2, -1)
    stations = names.tolist(), np.array([places[name] for name in names]), rows.stations.geographic
    kept = distances_m[usable], drawn["tile"][usable]
    return StackSample(stacks[usable], lags.sampling_rate, component, *stations, a, b, *kept)
