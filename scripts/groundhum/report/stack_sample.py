"""A bounded sample of the stacks of one component, with their names."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from groundhum.figures.style import Floats
from groundhum.results import Results
from groundhum.store.correlations import TileFiles

MOST_TILES = 60
MOST_TRACES = 3000
MOST_SAMPLES = 10_000_000


@dataclass(frozen=True)
class StackSample:
    """`pairs` has a, b, distance_m and windows for each row of `traces`, (pairs, lags)."""

    component: str
    lags: Floats
    traces: Floats
    pairs: pd.DataFrame
    whole: bool


def sample_stacks(results: Results, auto: bool) -> Iterator[StackSample]:
    """One sample for each component, ZZ first: of autocorrelations, or of pairs of stations."""
    imported = bool(results.settings["data"]["correlations"])
    names = [name for name in results.tile_names if imported or name.endswith("-auto") == auto]
    random, every_tile = np.random.default_rng(0), True
    tiles: list[TileFiles] = []
    for tile in results.tiles("stacks", random.permutation(names).tolist()):
        if len(tiles) == MOST_TILES:
            every_tile = False
            break
        if ((tile.rows.a == tile.rows.b) == auto).any():
            tiles.append(tile)
    components = {component for tile in tiles for component in tile.rows.components}
    for component in sorted(components, reverse=True):
        found = [(tile, rows) for tile in tiles if len(rows := _rows(tile, component, auto))]
        if found:
            yield _sample(component, found, every_tile)


def _rows(tile: TileFiles, component: str, auto: bool) -> NDArray[np.int64]:
    rows = tile.rows
    kept = tile.total_windows() > 0
    return np.flatnonzero(rows.of_component(component) & ((rows.a == rows.b) == auto) & kept)


def _sample(
    component: str, found: list[tuple[TileFiles, NDArray[np.int64]]], every_tile: bool
) -> StackSample:
    # Imported tiles may differ in their lags.
    lags, total = max(found, key=lambda part: len(part[1]))[0].lags, sum(len(r) for _, r in found)
    found = [(tile, rows) for tile, rows in found if tile.lags == lags]
    share = min(MOST_TRACES, MOST_SAMPLES / len(lags)) / sum(len(rows) for _, rows in found)
    random, traces, pairs = np.random.default_rng(0), [], []
    for tile, rows in found:
        chosen = np.sort(random.permutation(rows)[: int(np.ceil(share * len(rows)))])
        traces.append(tile.scattered(chosen)[:, 0])
        names, own = np.array(tile.rows.stations.names, object), tile.rows[chosen]
        columns = {"a": names[own.a], "b": names[own.b], "distance_m": own.distance_m}
        pairs.append(pd.DataFrame(columns | {"windows": tile.windows()[chosen, 0]}))
    table = pd.concat(pairs, ignore_index=True).sort_values(["a", "b"])
    whole = every_tile and len(table) == total
    ordered = np.concatenate(traces)[table.index]
    return StackSample(component, lags.seconds, ordered, table.reset_index(drop=True), whole)
