"""Power spectral densities."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import (
    outside_band,
    window_problems,
)
from groundhum.config.defaults import ArrayFacts, rounded
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.config.seasons import season_spans
from groundhum.motion.passband import Passband
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick, window_grid
from groundhum.planning.subarray import unmatched
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.store import layout
from groundhum.times import DAY

# The secondary microseism, and a period on either side of its peak.
USUAL_BAND, USUAL_PERIODS = (0.1, 0.5), (2.0, 7.0)


class Psd(Product):
    name = "psd"
    stages: ClassVar = {"psd": 1, "levels": 2}
    by_default = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return [
            *(1 / period for period in config.psd.periods or ()),
            *(config.psd.dominant_band or ()),
        ]

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        low, high = config.preprocess.band
        periods = [period for period in USUAL_PERIODS if low <= 1 / period <= high]
        thirds = [rounded(1 / (low * (high / low) ** share)) for share in (2 / 3, 1 / 3)]
        config.psd.adapt("periods", periods or thirds)
        band = max(low, USUAL_BAND[0]), min(high, USUAL_BAND[1])
        config.psd.adapt("dominant_band", band if band[1] >= 2 * band[0] else (low, high))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        psd, (low, high) = config.psd, config.preprocess.band
        yield from window_problems("psd.window", psd.window, config)
        if psd.dominant_band != (low, high):
            yield from outside_band("psd.dominant_band", psd.dominant_band, config, whitened=False)
        if not all(low <= 1 / period <= high for period in psd.periods):
            cause = f"they must lie within preprocess.band, {1 / high:.3g} to {1 / low:.3g} s"
            yield problem("psd.periods", psd.periods, cause)
        yield from unmatched("psd.stations", psd.stations, facts.stations if facts else [])

    def psd_settings(self, config: Config) -> Settings:
        passband = Passband.around(config.preprocess.band, config.preprocess.sampling_rate)
        grid = window_grid(config, config.psd.window)
        return {"grid": vars(grid), "band": [passband.low, passband.high]}

    def levels_settings(self, config: Config) -> Settings:
        seasons = {name: list(span) for name, span in season_spans(config).items()}
        return {**pick(config.psd, "periods", "dominant_band"), "seasons": seasons}

    def motion_readers(self, plan: Plan) -> Mapping[str, Sequence[str]]:
        return {"psd": ["psd"]}

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        for cell in work.cells():
            windows = cell.samples / work.rate / work.config.psd.window
            memory = 40 * cell.day_samples
            yield PlannedJob(
                "compute_psd", cell.wildcards, cell.samples * 2e-8, memory, windows * 500
            )
        windows = work.days * DAY / work.config.psd.window
        for group, sites in work.plan.groups.items():
            channels = len(sites) * work.axes
            cost = channels * (0.02 + windows * 5e-6), windows * 3000, channels * 2e4
            yield PlannedJob("summarize_psd", {"group": group}, *cost, outputs=3)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        names = "psd_distribution", "noise_levels", "dominant_period"
        return {name: list(plan.groups) for name in names}

    def files(self, plan: Plan) -> list[str]:
        return [path for group in plan.groups for path in plan.by_block(layout.PSD, group=group)]
