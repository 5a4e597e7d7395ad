"""The pairs that join each station to its nearest, whose number grows only as the stations'."""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from groundhum.archive.channels import site_of
from groundhum.planning.groups import points_of
from groundhum.planning.plan import Plan

SitePair = tuple[str, str]


def neighbour_pairs(plan: Plan, count: int) -> dict[str, list[SitePair]]:
    """By tile, the pairs of sites of which one is among the `count` nearest partners of the other.

    Tiles with none are left out. Which pairs are chosen does not depend on the groups.
    """
    group_of = {site: group for group, sites in plan.groups.items() for site in sites}
    sites = tuple((s.code, tuple(s.position)) for s in plan.inventory.sites if s.code in group_of)
    masters = frozenset(map(site_of, plan.config.correlation.masters))
    by_groups = defaultdict(list)
    for a, b in _nearest(sites, plan.inventory.geographic, masters, count):
        by_groups[frozenset((group_of[a], group_of[b]))].append((a, b))
    tiles = {name: frozenset(plan.tiles[name].groups) for name in plan.pair_tiles}
    return {name: by_groups[groups] for name, groups in tiles.items() if groups in by_groups}


@lru_cache(maxsize=1)
def _nearest(
    sites: tuple[tuple[str, tuple[float, ...]], ...],
    geographic: bool,
    masters: frozenset[str],
    count: int,
) -> list[SitePair]:
    """Each site is its own neighbour too, as it may hold several sensors. Ties are all kept."""
    codes = [code for code, _ in sites]
    points = np.nan_to_num(points_of([position for _, position in sites], geographic))
    leads = np.array([not masters or code in masters for code in codes])
    pairs, rank = set(), min(count, len(codes) - 1)
    for own, code in enumerate(codes):
        squares = np.where(leads | leads[own], ((points - points[own]) ** 2).sum(axis=1), np.inf)
        squares[own] = 0
        near = np.isfinite(squares) & (squares <= np.partition(squares, rank)[rank] * (1 + 1e-6))
        pairs |= {(min(code, codes[i]), max(code, codes[i])) for i in np.flatnonzero(near)}
    return sorted(pairs)
