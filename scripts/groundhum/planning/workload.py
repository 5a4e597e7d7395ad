"""The sizes of the work in a plan, from which each job's cost follows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from groundhum.config.values import period_of
from groundhum.correlation.components import axes_needed
from groundhum.planning.plan import Plan
from groundhum.times import DAY


@dataclass(frozen=True)
class PlannedJob:
    """One job's rule and wildcards, CPU seconds, working memory and what it leaves on disk.

    Costs were measured on one core of a server from about 2023. `memory_bytes` is for each
    thread, beyond Python and its imports.
    """

    rule: str
    wildcards: dict[str, str]
    seconds: float = 0
    memory_bytes: float = 0
    disk_bytes: float = 0
    outputs: int = 1
    threads: int = 1
    intermediate: bool = False


@dataclass(frozen=True)
class Cell:
    """A group over a block: its samples of ground motion, in one station's day and in all."""

    wildcards: dict[str, str]
    stations: int
    days: float
    day_samples: float
    samples: float


class Workload:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.config = plan, plan.config
        correlation = plan.config.correlation
        self.rate = plan.config.preprocess.sampling_rate
        self.axes = len(axes_needed(correlation.components))
        self.lags = 2 * correlation.max_lag * self.rate + 1
        self.days = sum(block.days for block in plan.blocks.values())
        self.stations = sum(map(len, plan.groups.values())) or len(plan.inventory.sites)
        self.times = sum(self.kept_times(block.days) for block in plan.blocks.values())

    def cells(self) -> Iterator[Cell]:
        day = self.axes * self.rate * DAY
        for (group, sites), (name, block) in product(
            self.plan.groups.items(), self.plan.blocks.items()
        ):
            samples = day * block.days * len(sites)
            wildcards = {"group": group, "block": name}
            yield Cell(wildcards, len(sites), block.days, day * min(block.days, 1), samples)

    def kept_times(self, days: float) -> int:
        """How many correlations are kept of each pair in a block of these days."""
        period = period_of(self.config.correlation.keep)
        return math.ceil(days * DAY / period) if period else 1

    def rows(self, tile: str) -> int:
        return self.plan.tiles[tile].pairs * len(self.config.correlation.components)
