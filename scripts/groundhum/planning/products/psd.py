"""Power spectral densities."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import (
    window_problems,
)
from groundhum.config.defaults import ArrayFacts
from groundhum.config.schema import Config
from groundhum.motion.passband import Passband
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, window_grid
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.store import layout


class Psd(Product):
    name = "psd"
    stages: ClassVar = {"psd": 1}
    by_default = True

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        return window_problems("psd.window", config.psd.window, config)

    def psd_settings(self, config: Config) -> Settings:
        passband = Passband.around(config.preprocess.band, config.preprocess.sampling_rate)
        grid = window_grid(config, config.psd.window)
        return {"grid": vars(grid), "band": [passband.low, passband.high]}

    def motion_readers(self, plan: Plan) -> Mapping[str, Sequence[str]]:
        return {"psd": ["psd"]}

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        for cell in work.cells():
            windows = cell.samples / work.rate / work.config.psd.window
            memory = 40 * cell.day_samples
            yield PlannedJob(
                "compute_psd", cell.wildcards, cell.samples * 2e-8, memory, windows * 500
            )

    def files(self, plan: Plan) -> list[str]:
        return [path for group in plan.groups for path in plan.by_block(layout.PSD, group=group)]
