"""What every rule uses: its settings, and the paths of its tables and logs."""

from collections.abc import Callable
from functools import cache
from typing import Any

from groundhum.planning.plan import Plan
from groundhum.planning.product import Settings
from groundhum.planning.registry import stage_settings
from groundhum.store import layout

Wildcards = Any


class Paths:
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

    def by_tile(self, pattern: str) -> Callable[[Wildcards], list[str]]:
        return lambda _: [self.path(pattern, tile=tile) for tile in self.plan.tiles]


def _job_name(wildcards: tuple[str, ...]) -> str:
    return "_".join(f"{{{name}}}" for name in wildcards) or "all"
