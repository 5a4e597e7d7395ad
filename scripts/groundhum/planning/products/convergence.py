"""How many days a stack needs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.defaults import ArrayFacts
from groundhum.config.schema import Config
from groundhum.config.seasons import season_spans
from groundhum.planning.plan import Plan
from groundhum.planning.product import Settings, pick
from groundhum.planning.products.dvv import CodaProduct, coda_settings
from groundhum.planning.workload import PlannedJob, Workload

# The stack lengths, in days, at which every curve is measured.
COUNTS = (*range(1, 11), 12, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300)


class Convergence(CodaProduct):
    name = "convergence"
    stages: ClassVar = {"convergence": 2, "stack_length": 2}

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        if "dvv" not in config.products:
            yield from super().problems(config, facts)

    def convergence_settings(self, config: Config) -> Settings:
        return {
            **coda_settings(config),
            **pick(config.convergence, "draws", "seed"),
            "seasons": {name: list(span) for name, span in season_spans(config).items()},
            "counts": sorted({*COUNTS, *config.convergence.days}),
        }

    def stack_length_settings(self, config: Config) -> Settings:
        wanted = pick(config.convergence, "coefficients", "precision_percent")
        return self.convergence_settings(config) | wanted

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        config = work.config
        series = len(config.dvv.bands) * len(config.dvv.coda) * len(season_spans(config))
        for tile in work.plan.tiles:
            rows = work.rows(tile) * series
            per_day = work.lags * (2e-8 + config.convergence.draws * 1e-9)
            seconds, disk = rows * (work.days * per_day + 1e-3), rows * len(COUNTS) * 30
            yield PlannedJob("measure_convergence", {"tile": tile}, seconds, 4e8, disk, 2)
        seconds = series * (len(work.plan.tiles) * 0.01 + work.stations * 1e-4)
        yield PlannedJob("choose_stack_lengths", {}, seconds, 2e8, outputs=3)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        by_station = dict.fromkeys(["convergence_station", "convergence_days", "stack_length"])
        return {"convergence": list(plan.tiles), **by_station}
