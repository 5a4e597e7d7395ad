"""What the jobs on the archive's index read."""

import sys
from dataclasses import asdict

from groundhum.planning.product import Settings
from groundhum.planning.wires.paths import Paths, Wildcards
from groundhum.store import layout
from groundhum.times import span_of


class ArchiveWires(Paths):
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
