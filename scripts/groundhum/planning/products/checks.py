"""The checks of the stations, which every run with stacks makes before it measures anything."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from groundhum.config.defaults import ArrayFacts, signal_band
from groundhum.config.schema import Config
from groundhum.config.values import period_of
from groundhum.planning.neighbours import neighbour_pairs
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.products.clock import Clock
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.store import layout
from groundhum.times import span_of


class Checks(Product):
    name = "checks"
    stages: ClassVar = {"survey": 1, "checks": 1}
    needs_waveforms = False

    def warnings(self, config: Config, facts: ArrayFacts) -> Iterator[str]:
        """Keys of `clock` that its own product would refuse. Here they only hinder a check."""
        dated = not config.data.correlations and period_of(config.correlation.keep)
        if dated and makes_checks(config) and "clock" not in config.products:
            for problem in Clock().problems(config, facts) if len(facts.stations) > 1 else ():
                yield f"Clocks and sensors may go unchecked, because of {problem}."

    def survey_settings(self, config: Config) -> Settings:
        period_s = None if config.data.correlations else period_of(config.correlation.keep)
        return {
            **pick(config.clock, "band", "max_offset"),
            "reference": list(span_of(*config.clock.reference)) if period_s else None,
            "period_s": period_s,
            **_bands(config),
        }

    def checks_settings(self, config: Config) -> Settings:
        data, survey = config.data, self.survey_settings(config)
        # Where spans are kept, their own times say when a fault was, and added days change nothing.
        whole_run = not (survey["period_s"] or data.correlations)
        return {
            **pick(config.clock, "max_offset", "tolerance"),
            "nearest": config.clock.neighbours if data.correlations else None,
            "on": pick(config.checks),
            "period_s": survey["period_s"],
            "span": list(span_of(data.start, data.end)) if whole_run else None,
            **_bands(config),
        }

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        if not (sizes := _sizes(work)):
            return
        times = max(work.times, 1) if period_of(work.config.correlation.keep) else 1
        for tile, (rows, stations) in sizes.items():
            spectra = 3 * stations * (times + 1) * work.lags
            seconds = rows * (max(work.times, 1) * work.lags * 2e-6 + 1e-3)
            memory = 1e8 + 1500 * times * work.lags + 2 * spectra + 8 * work.rows(tile) * times
            disk = spectra + rows * (4 * work.lags + 80 * times)
            yield PlannedJob("survey_tile", {"tile": tile}, seconds, memory, disk)
        pairs = sum(rows for rows, _ in sizes.values())
        seconds = times * (5e-3 + pairs * 5e-5 + work.stations * work.lags * 1e-7)
        seconds += pairs * work.lags * 1e-6 + len(sizes) * 0.05
        memory = 3e8 + pairs * (400 * times + 30 * work.lags) + 8 * work.stations**2
        yield PlannedJob("check_stations", {}, seconds, memory, 40 * pairs * times, outputs=4)

    def tables(self, plan: Plan) -> Mapping[str, None]:
        return dict.fromkeys(["checks", "clock", "clock_pairs"] if surveyed_tiles(plan) else [])

    def files(self, plan: Plan) -> list[str]:
        return [plan.path(layout.CORRECTIONS)] if surveyed_tiles(plan) else []


def makes_checks(config: Config) -> bool:
    """With every check off, clocks are still measured for their own product."""
    wanted = any(pick(config.checks).values()) or "clock" in config.products
    return wanted and "stacks" in config.products


def surveyed_tiles(plan: Plan) -> list[str]:
    """Those with neighbouring stations, and those of stations alone if lines are looked for."""
    config = plan.config
    if not makes_checks(config):
        return []
    if plan.imports:
        return list(plan.imports)
    alone = [name for name, tile in plan.tiles.items() if not tile.second and config.checks.lines]
    return [*neighbour_pairs(plan, config.clock.neighbours), *alone]


def _bands(config: Config) -> Settings:
    return {"signal_band": list(signal_band(config)), "motion_band": list(config.preprocess.band)}


def _sizes(work: Workload) -> dict[str, tuple[int, int]]:
    """The rows that are measured in each tile, and its stations."""
    plan, neighbours = work.plan, work.config.clock.neighbours
    if not (tiles := surveyed_tiles(plan)):
        return {}
    if plan.imports:
        most = neighbours * work.stations
        return {name: (min(plan.tiles[name].pairs, most), work.stations) for name in tiles}
    pairs = neighbour_pairs(plan, neighbours)
    return {
        name: (
            len(pairs[name]) if name in pairs else plan.tiles[name].pairs,
            sum(len(plan.groups[group]) for group in plan.tiles[name].groups),
        )
        for name in tiles
    }
