"""Total stacks as SAC files, for other programs or for `data.correlations`."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from groundhum.errors import GroundhumError
from groundhum.formats.sac_stacks import Position, SacStack, write_sac_stack
from groundhum.results import Results
from groundhum.store.correlations import TileFiles


def export_sac(
    results: Results | str | Path,
    folder: str | Path,
    pairs: Iterable[tuple[str, str]] | None = None,
    components: Collection[str] | None = None,
    cleaned: bool = False,
) -> list[Path]:
    """Write stacks as `folder`/ZZ/A/A_B_ZZ.sac, and return the paths.

    By default every stack is written. A pair (A, B) that is asked for is written as seen from A.
    A is in the event header, B in the station header, and positive lag is travel from A to B.
    `cleaned` gives those that the isolated sources were removed from. Files of the same names are
    replaced.
    """
    results = results if isinstance(results, Results) else Results(results)
    names = [name for name in results.tile_names if not (cleaned and name.endswith("-auto"))]
    tiles = partial(results.tiles, "cleaned" if cleaned else "stacks", names)
    present = sorted({name for tile in tiles() for name in _components(tile)})
    wanted = [components] if isinstance(components, str) else list(components or present)
    if absent := sorted(set(wanted) - set(present)):
        raise GroundhumError(
            f"{results.folder} holds no {', '.join(absent)} stacks, only {', '.join(present)}."
        )
    stacks = _every(tiles(), wanted) if pairs is None else _chosen(results, tiles(), pairs, wanted)
    paths = []
    for stack in stacks:
        a, b = safe_name(stack.station_a), safe_name(stack.station_b)
        path = Path(folder, stack.component, a, f"{a}_{b}_{stack.component}.sac")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_sac_stack(path, stack)
        except OSError as error:
            raise GroundhumError(
                f"{path} cannot be written ({error.strerror}). Choose another folder."
            ) from error
        paths.append(path)
    return paths


def safe_name(station: str) -> str:
    """A name that any file system takes, and that no other station shares.

    Lower case is spelt as %XX like all odd characters, since some file systems ignore case.
    """
    odd = r"[^A-Z0-9.-]|^[.-]|\.$"
    return re.sub(odd, lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode()), station)


def _components(tile: TileFiles) -> list[str]:
    removal = tile.settings.get("removal")
    return [removal["component"]] if removal else tile.rows.components


def _every(tiles: Iterable[TileFiles], components: Collection[str]) -> Iterator[SacStack]:
    for tile in tiles:
        for rows in tile.slices():
            yield from (stack for stack in _read(tile, rows) if stack.component in components)


def _read(tile: TileFiles, chosen: slice) -> Iterator[SacStack]:
    rows, names = tile.rows[chosen], tile.rows.stations.names
    values, windows = tile.correlations(chosen)[:, 0], tile.windows(chosen)[:, 0]
    for row, (a, b) in enumerate(zip(rows.a, rows.b, strict=True)):
        if not windows[row]:
            continue  # The checks left one of its stations out, and the table checks says why.
        yield SacStack(
            station_a=names[a],
            station_b=names[b],
            component=rows.components[rows.component[row]],
            position_a=_position(tile, a),
            position_b=_position(tile, b),
            distance_m=float(rows.distance_m[row]),
            sampling_rate=tile.lags.sampling_rate,
            samples=values[row],
            one_sided=bool(tile.settings.get("import", {}).get("one_sided")),
            windows=int(windows[row]),
            geographic=rows.stations.geographic,
        )


def _among(tile: TileFiles, stations: Collection[str]) -> Iterator[SacStack]:
    named = np.array([name in stations for name in tile.rows.stations.names], bool)
    for row in np.flatnonzero(named[tile.rows.a] & named[tile.rows.b]).tolist():
        yield from _read(tile, slice(row, row + 1))


def _position(tile: TileFiles, station: int) -> Position | None:
    x, y = tile.rows.stations.positions[station].tolist()
    return (x, y) if np.isfinite(x + y) else None


def _chosen(
    results: Results,
    tiles: Iterable[TileFiles],
    pairs: Iterable[tuple[str, str]],
    components: Collection[str],
) -> list[SacStack]:
    """All are found before any is written, so that a misspelt pair leaves no half export."""
    stations = results.table("stations")
    short = dict(zip(stations.long_name, stations.station, strict=True))
    asked = [(short.get(a, a), short.get(b, b)) for a, b in pairs]
    found: dict[tuple[str, str], list[SacStack]] = {pair: [] for pair in asked}
    ends = {name for pair in asked for name in pair}
    for tile in tiles:
        for stack in _among(tile, ends):
            for view in map(stack.seen_from, stack.ends):
                if view.component in components and (view.station_a, view.station_b) in found:
                    found[view.station_a, view.station_b].append(view)
    if missing := [f"{a} with {b}" for (a, b), stacks in found.items() if not stacks]:
        raise GroundhumError(
            f"{results.folder} holds no {' or '.join(components)} stack of "
            f"{', '.join(missing[:5])}. Check the names against the table `stations`, and see "
            "the table `skipped`."
        )
    return [stack for stacks in found.values() for stack in stacks]
