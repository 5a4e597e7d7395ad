"""The plan: everything that rules need to know, worked out once by the main process.

It is saved when a run starts. Cluster jobs load it, so they never look at the archive or parse
station metadata, and the next run starts from it, so that groups and editions carry over.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from groundhum.archive.channels import Selection
from groundhum.config.schema import Config
from groundhum.losses import Loss
from groundhum.planning.blocks import Block
from groundhum.planning.groups import Tile
from groundhum.stations.overrides import unmatched_patterns
from groundhum.stations.sites import Site
from groundhum.store import layout
from groundhum.store.files import read_json, write_json


class Inventory(BaseModel):
    """The station list. `source` fingerprints its files, which are parsed only when it changes."""

    source: str = ""
    sites: list[Site] = []
    geographic: bool = True
    losses: list[Loss] = []
    warnings: list[tuple[str, str]] = []


class ArchiveState(BaseModel):
    """The generations of the index.

    `shards` holds, for each generation, the (files, bytes) of each of its shards. `catalogs` gives
    the last generation that changed the data of a "group/block", where that is not the first.
    """

    settings: str = ""
    edition: str = ""
    shards: list[list[tuple[int, int]]] = []
    catalogs: dict[str, int] = {}
    awaits_changes: bool = False


class Editions(BaseModel):
    """Which copy of the intermediates each consumer reads.

    Snakemake redoes all that depends on a file which it has had to make again. So once
    intermediates have been dropped, new consumers get a new edition of them, under another path,
    and finished work is left alone. Each group and stage has its fingerprint and its edition.
    """

    current: int = 0
    dropped: bool = False
    of_group: dict[str, tuple[str, int]] = {}
    of_stage: dict[str, tuple[str, int]] = {}


class Plan(BaseModel):
    """`groups` holds the sites in use, and `assignment` all that were ever given a group."""

    config: Config
    inventory: Inventory
    warnings: list[tuple[str, str]] = []
    assignment: dict[str, list[str]] = {}
    groups: dict[str, list[str]] = {}
    blocks: dict[str, Block] = {}
    tiles: dict[str, Tile] = {}
    archive: ArchiveState = ArchiveState()
    editions: Editions = Editions()
    raw_rate: float | None = None
    clocks: dict[str, dict[str, list[float]]] = {}
    trace_map: dict[str, Any] = {}
    response_files: dict[str, tuple[str, str]] = {}
    imports: dict[str, str] = {}
    absent_data: list[str] = []
    account_digest: str = ""
    pick_corrections: list[dict[str, Any]] = []
    # Files that jobs read, by path within the results folder. They are written with the plan.
    attachments: dict[str, Mapping[str, Any]] = Field(default={}, exclude=True)

    def path(self, pattern: str, **wildcards: Any) -> str:
        """A path of `store.layout` in the results folder, with these wildcards filled in."""
        for name, value in wildcards.items():
            pattern = pattern.replace(f"{{{name}}}", str(value))
        return str(Path(self.config.results).expanduser() / pattern)

    def by_block(self, pattern: str, **wildcards: Any) -> list[str]:
        return [self.path(pattern, block=block, **wildcards) for block in self.blocks]

    @property
    def pair_tiles(self) -> list[str]:
        """The tiles of pairs, without those of stations with themselves."""
        return [name for name, tile in self.tiles.items() if tile.second]

    @property
    def selection(self) -> Selection:
        data = self.config.data
        return Selection(data.select, data.exclude, data.channels)

    def overrides_for(self, group: str) -> dict[str, list[str]]:
        """The response files, with their digests, that concern this group."""
        others = unmatched_patterns(self.response_files, self.groups[group])
        return {k: list(file) for k, file in self.response_files.items() if k not in others}

    def shard_paths(self, last_generation: int) -> list[str]:
        """The index's shards, up to and with this generation."""
        return [
            self.path(
                layout.INDEX, edition=self.archive.edition, generation=generation, shard=shard
            )
            for generation, shards in enumerate(self.archive.shards[: last_generation + 1])
            for shard in range(len(shards))
        ]

    def catalog_path(self, generation: int) -> str:
        """The merged index after this generation. A lone shard needs no merging."""
        if generation == 0 and len(self.archive.shards[0]) == 1:
            return self.shard_paths(0)[0]
        return self.path(layout.CATALOG, edition=self.archive.edition, generation=generation)

    def save(self) -> None:
        for pattern, content in self.attachments.items():
            write_json(self.path(pattern), content)
        write_json(self.path(layout.PLAN), self.model_dump())

    @classmethod
    def load(cls, results: str) -> "Plan":
        return cls.model_validate(read_json(Path(results).expanduser() / layout.PLAN))
