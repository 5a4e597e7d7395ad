"""The stations that are treated as one antenna, for beams or SPAC."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

import numpy as np

from groundhum.archive.channels import site_of
from groundhum.config.parsing import nearest, problem
from groundhum.config.sections.arrays import Antenna
from groundhum.planning.groups import points_of
from groundhum.planning.plan import Plan


def chosen_sites(plan: Plan, section: Antenna) -> list[str]:
    """Those that match `stations`, and of them the `max_stations` nearest to their centre."""
    in_use = {site for sites in plan.groups.values() for site in sites}
    patterns = [site_of(name) for name in section.stations] or ["*"]
    sites = [
        site
        for site in plan.inventory.sites
        if site.code in in_use and any(fnmatchcase(site.code, pattern) for pattern in patterns)
    ]
    points = points_of([site.position for site in sites], plan.inventory.geographic)
    central = np.argsort(np.linalg.norm(points - points.mean(axis=0), axis=1), kind="stable")
    return sorted(sites[number].code for number in central[: section.max_stations])


def groups_of(plan: Plan, sites: Sequence[str]) -> list[str]:
    return [group for group, members in plan.groups.items() if not set(sites).isdisjoint(members)]


def unmatched(key: str, patterns: Sequence[str], sites: Sequence[str]) -> Iterator[str]:
    """A line of the config's error message for each pattern that names no station."""
    for name in patterns if sites else ():
        if not any(fnmatchcase(site, site_of(name)) for site in sites):
            yield problem(key, name, f"it matches no station.{nearest(name, list(sites))}")
