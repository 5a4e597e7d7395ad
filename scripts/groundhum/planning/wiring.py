"""What each job reads, and the params that differ from job to job. Rules know it as `wire`."""

import os
from collections.abc import Callable
from functools import cached_property
from typing import Any

from groundhum.planning.products.design import candidates
from groundhum.planning.registry import in_run, needs_pairs
from groundhum.planning.wires.archive import ArchiveWires
from groundhum.planning.wires.cells import CellWires
from groundhum.planning.wires.paths import Wildcards
from groundhum.planning.wires.tiles import TileWires
from groundhum.store import layout


class Wiring(ArchiveWires, CellWires, TileWires):
    """Its own methods gather the results of all products."""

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
            "correction_lines": [line["line"] for line in self.plan.pick_corrections],
            "groups": self.plan.groups,
            "blocks": list(self.plan.blocks),
            "tiles": {n: [] if self.imported else t.groups for n, t in self.plan.tiles.items()},
            "tables": {
                name: [os.path.relpath(path, root) for path in paths]
                for name, paths in self.tables.items()
            },
        }

    def candidates(self, _: Wildcards) -> list[dict[str, Any]]:
        return candidates(self.config, self.plan.inventory.geographic)

    @property
    def needs_pairs(self) -> bool:
        sites = sum(map(len, self.plan.groups.values()))
        return not self.imported and needs_pairs(self.config, sites)
