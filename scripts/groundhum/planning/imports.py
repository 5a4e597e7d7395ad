"""Planning a run on SAC stacks that were made elsewhere."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import median
from typing import TYPE_CHECKING

from groundhum.archive.channels import Selection, site_of
from groundhum.errors import GroundhumError
from groundhum.imaging.stack_band import StackSpectra
from groundhum.losses import Loss
from groundhum.planning.digests import digest
from groundhum.planning.groups import Tile
from groundhum.planning.plan import Plan
from groundhum.planning.survey import existing_files
from groundhum.stations.sites import Site
from groundhum.store import layout
from groundhum.store.accounts import Account, StationUse

if TYPE_CHECKING:
    from groundhum.formats.sac_stacks import SacStack

FILES_PER_TILE = 10_000
# A master has this many times the stacks of the median station.
MASTER_FACTOR = 3


@dataclass(frozen=True)
class Imported:
    """The lowest rate, the largest lag, whether any stack is folded, a gather's masters, and the
    band (Hz) that the stacks hold, unless they are all zero.
    """

    sampling_rate: float
    max_lag_s: float
    one_sided: bool
    masters: list[str]
    band: tuple[float, float] | None


def plan_imports(plan: Plan) -> Imported:
    """Fill in the stations and tiles from the headers, which serve as the station list.

    Stacks share a tile when they share a lag axis.
    """
    inventory = plan.inventory
    by_axis = defaultdict(list)
    sites = {}
    counts: Counter[str] = Counter()
    spectra = StackSpectra()
    placed_by: dict[bool, str] = {}
    files = existing_files("data.correlations", plan.config.data.correlations, plan.config.results)
    for path, stack in _usable(files, plan.selection, inventory.losses):
        by_axis[stack.sampling_rate, stack.max_lag_s, stack.one_sided].append((path, files[path]))
        spectra.add(stack.samples, stack.sampling_rate)
        counts.update(list(stack.ends))
        for name, position in stack.ends.items():
            if position is not None:
                inventory.geographic = stack.geographic
                placed_by[stack.geographic] = path
            if position is not None or name not in sites:
                sites[name] = Site(name, position or (math.nan, math.nan), math.nan, {}, False, "")
    if not by_axis:
        causes = "".join(f"\n  {loss.file}: {loss.reason}" for loss in inventory.losses[:5])
        hint = causes or " Check it, and data.select and data.exclude."
        raise GroundhumError(f"No stack could be used from data.correlations.{hint}")
    if len(placed_by) > 1:
        raise GroundhumError(
            f"{placed_by[True]} gives latitude and longitude, but {placed_by[False]} gives local "
            "x and y. Keep data.correlations to the stacks of one array."
        )
    inventory.sites = [sites[name] for name in sorted(sites)]
    for _, alike in sorted(by_axis.items()):
        for first in range(0, len(alike), FILES_PER_TILE):
            name, chunk = f"sac{len(plan.tiles):03}", alike[first : first + FILES_PER_TILE]
            plan.tiles[name] = Tile(name, name, len(chunk))
            plan.imports[name] = digest(chunk)
            plan.attachments[layout.IMPORT_LIST.format(tile=name)] = {"files": dict(chunk)}
    rates, lags, one_sided = zip(*by_axis, strict=True)
    many = MASTER_FACTOR * median(counts.values())
    masters = sorted(name for name, count in counts.items() if count > many)
    return Imported(min(rates), max(lags), any(one_sided), masters, spectra.band())


def account_without_waveforms(plan: Plan) -> Account:
    """The stations of the stacks or of the list, and the counts of files for `data.max_loss`."""
    lost = sum(loss.kind == "file" for loss in plan.inventory.losses)
    used = sum(tile.pairs for tile in plan.tiles.values())
    account = Account(waveform_files=used + lost, unreadable_files=lost)
    for site in plan.inventory.sites:
        if not plan.selection.may_want_site(site_of(site.code)):
            continue
        long_name = site.code if site.code.count(".") > 1 else f"{site.code}."
        account.stations[site.code] = StationUse(long_name, site.position, math.nan, math.nan)
    return account


def _usable(
    paths: Iterable[str], selection: Selection, losses: list[Loss]
) -> Iterator[tuple[str, "SacStack"]]:
    """Each selected pair and component once. Samples are read too, as they may be at fault."""
    from groundhum.formats.sac_stacks import NotSac, read_sac_stack

    seen: dict[tuple[str, str, str], str] = {}
    for path in paths:
        try:
            stack = read_sac_stack(path)
        except GroundhumError as error:
            kind = "foreign" if isinstance(error, NotSac) else "file"
            losses.append(Loss(kind, str(error).removeprefix(f"{path}: "), file=path))
            continue
        if not all(map(selection.may_want_sensor, stack.ends)):
            continue
        a, b, component = stack.station_a, stack.station_b, stack.component
        identity = (a, b, component) if a <= b else (b, a, component[::-1])
        if seen.setdefault(identity, path) == path:
            yield path, stack
        else:
            reason = f"the same pair and component as {seen[identity]}, which was used"
            losses.append(Loss("unused", reason, a, file=path))
