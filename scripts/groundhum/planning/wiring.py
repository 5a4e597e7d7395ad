"""What each job reads, and the params that differ from job to job.

Methods that take `job` are Snakemake's input and params functions, and `job` its wildcards.
"""

import math
import os
import sys
from collections.abc import Callable
from dataclasses import asdict, astuple
from functools import cache, cached_property
from typing import Any

from groundhum.archive.channels import site_of
from groundhum.config.values import span_of
from groundhum.motion.clock import ClockHistory
from groundhum.motion.passband import raw_margin
from groundhum.planning.neighbours import SitePair, neighbour_pairs
from groundhum.planning.plan import Plan
from groundhum.planning.product import Settings
from groundhum.planning.registry import in_run, needs_pairs, stage_settings
from groundhum.stations.sites import Site
from groundhum.store import layout
from groundhum.times import DAY

Wildcards = Any


class Wiring:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.config, self.path = plan, plan.config, plan.path
        self.simulated = plan.config.simulation is not None
        self.imported = bool(plan.config.data.correlations)

    def settings(self, stage: str) -> Callable[[Wildcards], Settings]:
        """A params function, so that only the stages in use are asked for their settings."""
        once = cache(lambda: stage_settings(self.config, stage))
        return lambda _: once()

    def table(self, name: str) -> str:
        return self.path(layout.TABLE, table=name)

    def table_part(self, name: str) -> str:
        return self.path(layout.TABLE_PART, table=name)

    def log(self, rule: str, *wildcards: str) -> str:
        return self.path(f"logs/{rule}/{_job_name(wildcards)}.log")

    def benchmark(self, rule: str, *wildcards: str) -> str:
        return self.path(f"benchmarks/{rule}/{_job_name(wildcards)}.tsv")

    def simulation_output(self, pattern: str) -> list[str] | str:
        return self.path(pattern) if self.simulated else []

    # The archive.

    def listing(self, job: Wildcards) -> str:
        return self.path(layout.SIMULATED_LISTING if self.simulated else layout.LISTING, **job)

    def shard_counts(self, job: Wildcards) -> list[int]:
        return [len(shards) for shards in self.plan.archive.shards[: int(job.generation) + 1]]

    def shards(self, job: Wildcards) -> list[str]:
        return self.plan.shard_paths(int(job.generation))

    def latest_catalog(self, _: Wildcards) -> str:
        return self.plan.catalog_path(len(self.plan.archive.shards) - 1)

    def catalog(self, job: Wildcards) -> str:
        """The oldest catalog that is still right for this group and block."""
        if self.plan.archive.awaits_changes:
            sys.exit(
                "groundhum: The archive has changed, and only a run of the whole workflow can tell "
                "what that affects. Run snakemake without naming a target."
            )
        return self.plan.catalog_path(self.plan.archive.catalogs.get(f"{job.group}/{job.block}", 0))

    def selection(self, _: Wildcards) -> Settings:
        return asdict(self.plan.selection)

    def group_selection(self, job: Wildcards) -> Settings:
        return asdict(self.plan.selection.at(self.plan.groups[job.group]))

    def run_span(self, _: Wildcards) -> list[float]:
        return list(span_of(self.config.data.start, self.config.data.end))

    def site_codes(self, _: Wildcards) -> list[str]:
        return sorted(site for sites in self.plan.groups.values() for site in sites)

    # Groups and blocks.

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

    def clock_pairs(self, job: Wildcards) -> list[SitePair]:
        return self._clock_pairs.get(job.tile, [])

    def block(self, job: Wildcards) -> list[float]:
        return list(astuple(self.plan.blocks[job.block]))

    def span(self, job: Wildcards) -> list[float]:
        return self.block(job)[:2]

    def motion_for(self, consumer: str) -> Callable[[Wildcards], str]:
        """An input function for the ground motion that a stage reads."""

        def motion(job: Wildcards) -> str:
            edition = self._edition(consumer, [job.group])
            return self.path(layout.MOTION, edition=edition, group=job.group, block=job.block)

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

    def tile_stationarity(self, job: Wildcards) -> list[str]:
        return [self.path(layout.STATIONARITY, group=g) for g in self.plan.tiles[job.tile].groups]

    def correlations(self, job: Wildcards) -> list[str]:
        return self.plan.by_block(layout.CORRELATIONS, tile=job.tile)

    def import_list(self, job: Wildcards) -> str:
        return self.path(layout.IMPORT_LIST, tile=job.tile)

    def import_digest(self, job: Wildcards) -> str:
        return self.plan.imports[job.tile]

    # The whole array.

    def stacks(self, _: Wildcards = None) -> list[str]:
        return [self.path(layout.STACKS, tile=tile) for tile in self.plan.tiles]

    def by_tile(self, pattern: str) -> Callable[[Wildcards], list[str]]:
        return lambda _: [self.path(pattern, tile=tile) for tile in self.plan.tiles]

    def stack_lengths(self, _: Wildcards) -> list[str]:
        return [self.table("stack_length")] if self.config.dvv.stack_days == "auto" else []

    def pair_stacks(self, _: Wildcards) -> list[str]:
        return [self.path(layout.STACKS, tile=tile) for tile in self.plan.pair_tiles]

    def accounts(self, _: Wildcards) -> list[str]:
        paths = [] if self.imported else [self.path(layout.ARCHIVE_ACCOUNT)]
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
    def tables(self) -> dict[str, list[str]]:
        """The files of each table that this run makes."""
        return {
            name: [self.table(name)]
            if parts is None
            else [self.path(layout.TABLE_PART, table=name, tile=part) for part in parts]
            for product in in_run(self.config)
            for name, parts in product.tables(self.plan).items()
        }

    def parts(self, table: str) -> Callable[[Wildcards], list[str]]:
        """An input function for all files of a table: none, if this run does not make it."""
        return lambda _: self.tables.get(table, [])

    def products(self, _: Wildcards) -> list[str]:
        """Every file that `Results` reads, other than the stacks."""
        files = [path for product in in_run(self.config) for path in product.files(self.plan)]
        return [path for parts in self.tables.values() for path in parts] + files

    def contents(self, _: Wildcards) -> dict[str, Any]:
        """The manifest. An imported tile names no groups, as it may hold any station."""
        root = self.path("")
        return {
            "settings": self.config.model_dump(mode="json"),
            "groups": self.plan.groups,
            "blocks": list(self.plan.blocks),
            "tiles": {n: [] if self.imported else t.groups for n, t in self.plan.tiles.items()},
            "tables": {
                name: [os.path.relpath(path, root) for path in paths]
                for name, paths in self.tables.items()
            },
        }

    @property
    def needs_pairs(self) -> bool:
        sites = sum(map(len, self.plan.groups.values()))
        return not self.imported and needs_pairs(self.config, sites)

    @cached_property
    def _clock_pairs(self) -> dict[str, list[SitePair]]:
        return neighbour_pairs(self.plan, self.config.clock.neighbours)

    @cached_property
    def _sites(self) -> dict[str, Site]:
        return {site.code: site for site in self.plan.inventory.sites}

    def _edition(self, consumer: str, groups: list[str]) -> int:
        editions = self.plan.editions
        return max(
            editions.of_stage[consumer][1], *(editions.of_group[group][1] for group in groups)
        )


def _job_name(wildcards: tuple[str, ...]) -> str:
    return "_".join(f"{{{name}}}" for name in wildcards) or "all"


def _own_places(site: Site) -> dict[str, list[float]]:
    return {code: list(place) for code, place in site.sensors.items() if place != site.position}
