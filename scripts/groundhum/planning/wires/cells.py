"""What the jobs on groups of stations over a block of days read."""

import math
from collections.abc import Callable
from dataclasses import asdict, astuple
from functools import cache, cached_property
from typing import Any

from groundhum.archive.channels import site_of
from groundhum.motion.clock import ClockHistory
from groundhum.motion.passband import raw_margin
from groundhum.planning.subarray import chosen_sites, groups_of
from groundhum.planning.wires.paths import Paths, Wildcards
from groundhum.stations.sites import Site
from groundhum.store import layout
from groundhum.times import DAY


class CellWires(Paths):
    def site_digests(self, job: Wildcards) -> dict[str, str]:
        return {code: self._sites[code].digest for code in self.plan.groups[job.group]}

    def overrides(self, job: Wildcards) -> dict[str, list[str]]:
        return self.plan.overrides_for(job.group)

    def sites(self, job: Wildcards) -> list[dict[str, Any]]:
        """Only what ground motion uses, so that nothing else about a site can rerun it."""
        return [
            {"code": site.code, "position": list(site.position), "sensors": _own_places(site)}
            for site in map(self._sites.__getitem__, self.plan.groups[job.group])
        ]

    def clocks(self, job: Wildcards) -> dict[str, dict[str, list[float]]]:
        """Only the corrections that reach this block, so that no others can rerun it."""
        sites, block = self.plan.groups[job.group], self.plan.blocks[job.block]
        preprocess, clocks = self.config.preprocess, {}
        margin = raw_margin(preprocess.band, preprocess.sampling_rate, preprocess.max_gap)
        for name, clock in self.plan.clocks.items():
            if site_of(name) in sites:
                # In whole hours, so that a new largest offset seldom moves it.
                reach = 3600 * math.ceil((margin + max(map(abs, clock["offsets_s"]))) / 3600)
                span = block.stored_start - reach, block.stored_end + reach
                own = ClockHistory(**clock).between(*span)
                # A sensor's zeros matter where they overrule its site's offsets.
                if any(own.offsets_s) or (name not in sites and site_of(name) in self.plan.clocks):
                    clocks[name] = asdict(own)
        return clocks

    def block(self, job: Wildcards) -> list[float]:
        return list(astuple(self.plan.blocks[job.block]))

    def span(self, job: Wildcards) -> list[float]:
        return self.block(job)[:2]

    def motion_for(self, consumer: str) -> Callable[[Wildcards], str]:
        """An input function for the ground motion that a stage reads."""

        def motion(job: Wildcards) -> str:
            return self._motion(consumer, job.group, job.block)

        return motion

    def spectra(self, job: Wildcards) -> list[str]:
        groups = self.plan.tiles[job.tile].groups
        edition = self._edition("correlation", groups)
        return [
            self.path(layout.SPECTRA, edition=edition, group=g, block=job.block) for g in groups
        ]

    def shapes(self, job: Wildcards) -> list[str]:
        return self.plan.by_block(layout.SHAPES, group=job.group)

    def recent_shapes(self, job: Wildcards) -> list[str]:
        """Those behind a block's stationarity, if that screens its windows: never later ones."""
        if not self.config.correlation.min_stationarity:
            return []
        own = self.plan.blocks[job.block]
        earliest = own.start - (self.config.stationarity.days + 1) * DAY
        return [
            self.path(layout.SHAPES, group=job.group, block=name)
            for name, block in self.plan.blocks.items()
            if block.end > earliest and block.start <= own.start
        ]

    def antenna(self, section: str) -> Callable[[Wildcards], list[str]]:
        """A params function for the sites that this section of the config treats as one array."""
        once = cache(lambda: chosen_sites(self.plan, getattr(self.config, section)))
        return lambda _: once()

    def antenna_motion(self, section: str, consumer: str) -> Callable[[Wildcards], list[str]]:
        """An input function for the ground motion of all groups that hold those sites."""
        sites = self.antenna(section)
        return lambda job: [
            self._motion(consumer, group, job.block) for group in groups_of(self.plan, sites(job))
        ]

    def accounts(self, _: Wildcards) -> list[str]:
        paths = [self.path(layout.ARCHIVE_ACCOUNT)] if self.plan.groups else []
        tiles = [self.plan.tiles[name] for name in self.plan.pair_tiles]
        for group in self.plan.groups:
            whitened = [self._edition("correlation", t.groups) for t in tiles if group in t.groups]
            others = [
                self._edition(c, [group]) for c in self.plan.editions.of_stage if c != "correlation"
            ]
            edition = min(whitened + others, default=self.plan.editions.of_group[group][1])
            paths += self.plan.by_block(layout.MOTION_ACCOUNT, edition=edition, group=group)
            if whitened:
                paths += self.plan.by_block(
                    layout.WINDOW_ACCOUNT, edition=min(whitened), group=group
                )
            if f"{group}-auto" in self.plan.tiles:
                paths += self.plan.by_block(layout.AUTO_ACCOUNT, group=group)
        return paths

    @cached_property
    def _sites(self) -> dict[str, Site]:
        return {site.code: site for site in self.plan.inventory.sites}

    def _motion(self, consumer: str, group: str, block: str) -> str:
        edition = self._edition(consumer, [group])
        return self.path(layout.MOTION, edition=edition, group=group, block=block)

    def _edition(self, consumer: str, groups: list[str]) -> int:
        editions = self.plan.editions
        return max(
            editions.of_stage[consumer][1], *(editions.of_group[group][1] for group in groups)
        )


def _own_places(site: Site) -> dict[str, list[float]]:
    return {code: list(place) for code, place in site.sensors.items() if place != site.position}
