"""Isolated sources, and the bias that they cause."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import (
    outside_band,
)
from groundhum.config.defaults import ArrayFacts, usual_octave
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.workload import PlannedJob, Workload


class Interference(Product):
    name = "interference"
    stages: ClassVar = {"sources": 1, "interference": 1}
    needs = ("stacks",)
    by_default = True
    needs_waveforms = False
    needs_pairs = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return config.interference.band or ()

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        config.interference.adapt("band", usual_octave(config))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        yield from outside_band("interference.band", config.interference.band, config)
        if config.interference.remove:
            yield problem("interference.remove", True, "sources cannot be taken out of the stacks")
        names = ("latitude", "longitude") if facts and facts.geographic else ("x", "y")
        for source in config.interference.sources:
            given = source.model_dump(exclude_none=True)
            if facts and set(given) - {"name", "amplitude_ratio"} != set(names):
                cause = f"place it like the stations, by {names[0]} and {names[1]}"
                yield problem("interference.sources", given, cause)

    def sources_settings(self, config: Config) -> Settings:
        return pick(config.interference)

    def interference_settings(self, config: Config) -> Settings:
        return pick(config.interference, "band")

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        masters = max(1, len(work.config.correlation.masters))
        yield PlannedJob("describe_sources", {}, 2, 5e4 * work.lags)
        yield PlannedJob("bias_on_grid", {}, masters * 0.3, 1e8, masters * 1e6)
        for tile in _biased_tiles(work.plan):
            pairs = work.plan.tiles[tile].pairs
            yield PlannedJob("bias_at_stations", {"tile": tile}, pairs * 1e-5, 1e8, pairs * 40)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        return {"interference": _biased_tiles(plan), "sources": None, "interference_grid": None}


def _biased_tiles(plan: Plan) -> list[str]:
    return plan.pair_tiles if plan.config.interference.sources else []
