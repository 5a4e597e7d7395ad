"""Planning a run on SAC stacks that were made elsewhere."""

import math
from collections import defaultdict

from groundhum.errors import GroundhumError
from groundhum.losses import Loss
from groundhum.planning.digests import digest
from groundhum.planning.groups import Tile
from groundhum.planning.plan import Plan
from groundhum.planning.survey import existing_files, selection_of
from groundhum.stations.sites import Site
from groundhum.store import layout

FILES_PER_TILE = 10_000


def plan_imports(plan: Plan) -> tuple[float, float]:
    """Fill in the stations and tiles from the headers, which serve as the station list.

    Stacks share a tile when they share a lag axis. Returns the lowest rate and the largest lag.
    """
    from groundhum.formats.sac_stacks import read_sac_stack

    data, inventory, selection = plan.config.data, plan.inventory, selection_of(plan.config)
    by_axis = defaultdict(list)
    sites = {}
    seen: dict[tuple[str, str, str], str] = {}
    files = existing_files("data.correlations", data.correlations, plan.config.results)
    for path, stamp in files.items():
        try:
            stack = read_sac_stack(path, headers_only=True)
        except GroundhumError as error:
            inventory.losses.append(Loss("file", str(error).removeprefix(f"{path}: "), file=path))
            continue
        ends = {stack.station_a: stack.position_a, stack.station_b: stack.position_b}
        if not all(selection.may_want_site(name) for name in ends):
            continue
        identity = min(
            (stack.station_a, stack.station_b, stack.component),
            (stack.station_b, stack.station_a, stack.component[::-1]),
        )
        if seen.setdefault(identity, path) != path:
            reason = f"the same pair and component as {seen[identity]}, which was used"
            inventory.losses.append(Loss("unused", reason, stack.station_a, file=path))
            continue
        by_axis[stack.sampling_rate, stack.max_lag_s, stack.one_sided].append((path, stamp))
        for name, position in ends.items():
            if position is not None:
                inventory.geographic = stack.geographic
            if position is not None or name not in sites:
                sites[name] = Site(name, position or (math.nan, math.nan), math.nan, {}, False, "")
    if not by_axis:
        causes = "".join(f"\n  {loss.file}: {loss.reason}" for loss in inventory.losses[:5])
        raise GroundhumError(f"No stack could be used from data.correlations.{causes}")
    inventory.sites = [sites[name] for name in sorted(sites)]
    for _, alike in sorted(by_axis.items()):
        for first in range(0, len(alike), FILES_PER_TILE):
            name, chunk = f"sac{len(plan.tiles):03}", alike[first : first + FILES_PER_TILE]
            plan.tiles[name] = Tile(name, name, len(chunk))
            plan.imports[name] = digest(chunk)
            plan.attachments[layout.IMPORT_LIST.format(tile=name)] = {"files": dict(chunk)}
    return min(rate for rate, _, _ in by_axis), max(lag for _, lag, _ in by_axis)
