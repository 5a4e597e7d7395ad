"""Bounded, repeatable samples of results that may be too big to read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from groundhum.report import wording
from groundhum.results import Results

Item = TypeVar("Item")
ROWS_KEPT = 300_000
ROWS_READ = 20_000_000


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most this many, evenly from the first to the last."""
    return [
        items[i] for i in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    ]


@dataclass(frozen=True)
class TableSample:
    rows: pd.DataFrame
    total: int

    @property
    def whole(self) -> bool:
        return len(self.rows) == self.total

    @property
    def note(self) -> str:
        return wording.sampled(len(self.rows), self.total, "rows of the table")

    def reasons(self) -> list[tuple[str, float]]:
        """Each reason for a missing value, with its share of the rows, the commonest first."""
        shares = self.rows.reason.value_counts(normalize=True)
        return [(reason, share) for reason, share in shares.items() if reason]

    def reason_rows(self) -> list[list[str]]:
        return [[wording.percent(share), reason] for reason, share in self.reasons()]


def sample_table(results: Results, name: str, columns: Sequence[str]) -> TableSample:
    """A small table whole. Of a big one, about ROWS_KEPT random rows from random parts."""
    sizes, random = np.array(results.table_part_sizes(name), int), np.random.default_rng(0)
    order = random.permutation(len(sizes))
    parts = np.sort(order[np.cumsum(sizes[order]) - sizes[order] < ROWS_READ])
    chance = ROWS_KEPT / max(sizes[parts].sum(), 1)
    kept = [
        batch[random.random(len(batch)) < chance]
        for batch in results.table_batches(name, columns, parts.tolist())
    ]
    rows = pd.concat(kept, ignore_index=True) if kept else results.table(name, columns)
    return TableSample(rows, int(sizes.sum()))
