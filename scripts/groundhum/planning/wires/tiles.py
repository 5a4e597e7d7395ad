"""What the jobs on correlations and stacks read."""

from functools import cached_property
from typing import Any

from groundhum.planning.neighbours import SitePair, neighbour_pairs
from groundhum.planning.pick_corrections import corrections_by_tile
from groundhum.planning.products.checks import surveyed_tiles
from groundhum.planning.products.interference import sources_to_avoid
from groundhum.planning.products.tomography import frequency_parts, pair_count
from groundhum.planning.wires.paths import Paths, Wildcards
from groundhum.store import layout


class TileWires(Paths):
    def tile_stationarity(self, job: Wildcards) -> list[str]:
        return [self.path(layout.STATIONARITY, group=g) for g in self.plan.tiles[job.tile].groups]

    def correlations(self, job: Wildcards) -> list[str]:
        """A tile's correlations as they were made, or imported."""
        if self.imported:
            return [self.path(layout.IMPORTED, tile=job.tile)]
        return self.plan.by_block(layout.CORRELATIONS, tile=job.tile)

    def checks(self, _: Wildcards) -> list[str]:
        return [self.path(layout.CORRECTIONS)] if self._surveyed else []

    def surveys(self, _: Wildcards) -> list[str]:
        return [self.path(layout.SURVEY, tile=tile) for tile in self._surveyed]

    def import_list(self, job: Wildcards) -> str:
        return self.path(layout.IMPORT_LIST, tile=job.tile)

    def import_digest(self, job: Wildcards) -> str:
        return self.plan.imports[job.tile]

    def neighbours(self, job: Wildcards) -> list[SitePair]:
        return self._neighbours.get(job.tile, [])

    def nearest(self, _: Wildcards) -> int:
        """How many neighbours a survey finds for itself, among the stations that have data.

        Only a tile that holds the whole array can, or one whose pairs planning does not know.
        """
        can_choose = self.imported or len(self.plan.pair_tiles) == 1
        return self.config.clock.neighbours if can_choose else 0

    def stack_lengths(self, _: Wildcards) -> list[str]:
        return [self.table("stack_length")] if self.config.dvv.stack_days == "auto" else []

    def pair_stacks(self, _: Wildcards) -> list[str]:
        return [self.path(layout.STACKS, tile=tile) for tile in self.plan.pair_tiles]

    def pair_correlations(self, _: Wildcards) -> list[str]:
        """Tile by tile, in the order of `pair_stacks`."""
        tiles = self.plan.pair_tiles
        return [path for t in tiles for path in self.plan.by_block(layout.CORRELATIONS, tile=t)]

    def best_stacks(self, job: Wildcards) -> str:
        """A tile's stacks, without the sources if those are removed."""
        return self.path(self._best, tile=job.tile)

    def all_best_stacks(self, _: Wildcards) -> list[str]:
        return [self.path(self._best, tile=tile) for tile in self.plan.pair_tiles]

    def known_sources(self, _: Wildcards) -> list[str]:
        return [self.path(layout.SOURCES)] if sources_to_avoid(self.config) else []

    def noise_azimuths(self, _: Wildcards) -> list[str]:
        measured = self.config.dispersion.noise_directions == "beams"
        return [self.table("noise_azimuths")] if measured else []

    def pick_corrections(self, job: Wildcards) -> list[dict[str, Any]]:
        """Only the tile's own, so that no other can rerun it."""
        return self._corrections.get(job.tile, [])

    def mapped_frequencies(self, job: Wildcards) -> list[float]:
        return frequency_parts(self.plan)[job.part]

    def pair_count(self, _: Wildcards) -> int:
        return pair_count(self.plan)

    @property
    def _best(self) -> str:
        return layout.CLEANED if self.config.interference.remove else layout.STACKS

    @cached_property
    def _corrections(self) -> dict[str, list[dict[str, Any]]]:
        return corrections_by_tile(self.plan)

    @cached_property
    def _neighbours(self) -> dict[str, list[SitePair]]:
        return {} if self.imported else neighbour_pairs(self.plan, self.config.clock.neighbours)

    @cached_property
    def _surveyed(self) -> list[str]:
        return surveyed_tiles(self.plan)
