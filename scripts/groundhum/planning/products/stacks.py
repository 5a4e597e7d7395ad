"""Correlations and their stacks."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.archive.channels import site_of
from groundhum.config.checks import (
    outside_band,
    window_problems,
)
from groundhum.config.defaults import ArrayFacts
from groundhum.config.parsing import nearest, problem
from groundhum.config.schema import Config
from groundhum.config.values import period_of
from groundhum.correlation.components import at_one_station
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick, window_grid
from groundhum.planning.products.stationarity import Stationarity
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.times import DAY


class Stacks(Product):
    name = "stacks"
    stages: ClassVar = {
        "windows": 2,
        "correlation": 1,
        "autocorrelation": 2,
        "stack": 2,
        "import": 1,
    }
    by_default = True
    needs_waveforms = False

    def brings(self, config: Config) -> Sequence[str]:
        screens = config.correlation.min_stationarity and not config.data.correlations
        return ["stationarity"] if screens else []

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return config.correlation.whiten or ()

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        if facts.data_masters:
            config.correlation.adapt("masters", list(facts.data_masters))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        if config.data.correlations:
            for name in "masters", "max_distance":
                value = getattr(config.correlation, name)
                if value and not (facts and value == facts.data_masters):
                    cause = (
                        "it does not apply to data.correlations; choose by data.select, or by file"
                    )
                    yield problem(f"correlation.{name}", value, cause)
        else:
            yield from _window_problems(config)
            yield from _pair_problems(config, facts)

    def windows_settings(self, config: Config) -> Settings:
        names = "whiten", "whiten_smoothing", "method", "water_level"
        return _screening(config) | pick(config.correlation, *names)

    def correlation_settings(self, config: Config) -> Settings:
        chosen = pick(config.correlation, "components", "masters", "max_distance")
        return chosen | {"period_s": period_of(config.correlation.keep)}

    def autocorrelation_settings(self, config: Config) -> Settings:
        components = at_one_station(config.correlation.components)
        period = period_of(config.correlation.keep)
        own = pick(config.correlation, "auto_mute_transients")
        return _screening(config) | own | {"components": components, "period_s": period}

    def stack_settings(self, config: Config) -> Settings:
        return {"method": config.correlation.stack}

    def motion_readers(self, plan: Plan) -> Mapping[str, Sequence[str]]:
        readers = {"correlation": ["windows", "correlation"]} if plan.pair_tiles else {}
        has_autos = len(plan.tiles) > len(plan.pair_tiles)
        return readers | ({"autocorrelation": ["autocorrelation"]} if has_autos else {})

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        yield from _station_jobs(work)
        effort = 1 if work.config.correlation.stack == "linear" else 10
        for tile in work.plan.tiles:
            rows = work.rows(tile)
            size = 4 * rows * work.lags
            if tile in work.plan.imports:
                yield PlannedJob("import_stacks", {"tile": tile}, rows * 2e-3, rows * 5e3, size)
                yield PlannedJob("stack_tile", {"tile": tile}, size * 1e-8, 1.5e8, size)
                continue
            yield from _tile_jobs(work, tile)
            memory = 1.5e8 * effort**0.5 + rows * (8 * work.times + 100 * len(work.plan.blocks))
            yield PlannedJob(
                "stack_tile", {"tile": tile}, size * work.times * 1e-9 * effort, memory, size
            )


def _screening(config: Config) -> Settings:
    correlation = config.correlation
    names = ["normalize", "min_coverage", "max_amplitude"]
    names += [correlation.normalize] if correlation.normalize in ("running_mean", "clip") else []
    # These are absent when unused, so that nothing about stationarity can then correlate again.
    steady = pick(config.stationarity, "band", "smoothing", "days")
    versions = [Stationarity.stages[stage] for stage in ("shapes", "stationarity")]
    steady |= {"least": correlation.min_stationarity, "versions": versions}
    return {
        **({"stationarity": steady} if correlation.min_stationarity else {}),
        **pick(correlation, *names),
        "grid": vars(window_grid(config, correlation.window, correlation.overlap)),
        "max_lag": round(correlation.max_lag * config.preprocess.sampling_rate),
        "batch_s": period_of(correlation.keep) or DAY,
    }


def _window_problems(config: Config) -> Iterator[str]:
    correlation = config.correlation
    yield from window_problems("correlation.window", correlation.window, config)
    if correlation.whiten and correlation.whiten != config.preprocess.band:
        yield from outside_band("correlation.whiten", correlation.whiten, config, whitened=False)
    if not correlation.whiten and correlation.method != "correlation":
        yield problem("correlation.method", correlation.method, "it needs a band in whiten")
    if not 1 / config.preprocess.sampling_rate <= correlation.max_lag < correlation.window:
        cause = f"it must be at least a sample and under the window, {correlation.window:g} s"
        yield problem("correlation.max_lag", correlation.max_lag, cause)
    period = period_of(correlation.keep)
    if period and period < correlation.window:
        cause = f"it is shorter than the window, {correlation.window:g} s"
        yield problem("correlation.keep", correlation.keep, cause)
    if not period and correlation.stack != "linear":
        yield problem("correlation.stack", correlation.stack, "it cannot work with keep: total")


def _pair_problems(config: Config, facts: ArrayFacts | None) -> Iterator[str]:
    correlation = config.correlation
    has_autos = correlation.autocorrelations and at_one_station(correlation.components)
    if not correlation.crosscorrelations and not has_autos:
        yield problem("correlation.crosscorrelations", False, "nothing is left to correlate")
    for master in correlation.masters:
        if facts and site_of(master) not in facts.stations:
            hint = nearest(master, list(facts.stations))
            yield problem("correlation.masters", master, f"no such station is in use.{hint}")


def _spectrum_share(config: Config) -> float:
    """Complex values in the stored spectra for each two samples of ground motion."""
    correlation = config.correlation
    top = 1.2 * correlation.whiten[1] if correlation.whiten else math.inf
    return min(1.0, 2 * top / config.preprocess.sampling_rate) / (1 - correlation.overlap)


def _station_jobs(work: Workload) -> Iterator[PlannedJob]:
    plan, repeats = work.plan, 1 / (1 - work.config.correlation.overlap)
    paired = {group for tile in plan.pair_tiles for group in plan.tiles[tile].groups}
    for cell in work.cells():
        group, day, samples = (
            cell.wildcards["group"],
            repeats * cell.day_samples,
            repeats * cell.samples,
        )
        if group in paired:
            disk = 4.2 * cell.samples * _spectrum_share(work.config)
            yield PlannedJob(
                "whiten_windows",
                cell.wildcards,
                samples * 2.3e-8,
                48 * day,
                disk,
                2,
                intermediate=True,
            )
        if f"{group}-auto" in plan.tiles:
            kept = 4 * work.lags * work.kept_times(cell.days) * work.rows(f"{group}-auto")
            memory = 72 * day + 1.2 * kept
            yield PlannedJob("autocorrelate_group", cell.wildcards, samples * 6e-8, memory, kept, 2)


def _tile_jobs(work: Workload, name: str) -> Iterator[PlannedJob]:
    tile = work.plan.tiles[name]
    if not tile.second:
        return
    first, second = (len(work.plan.groups[group]) for group in (tile.first, tile.second))
    daily = work.rate * DAY * _spectrum_share(work.config) * work.axes
    daily *= tile.pairs * work.axes * 1.3e-10 + (first + second) * 2e-9
    sums = min(2**28, 9 * work.lags * work.axes**2 * first * second)
    # Sixteen bins of each window of a day are held at the least, as read and as multiplied.
    correlation = work.config.correlation
    windows = DAY / correlation.window / (1 - correlation.overlap)
    slabs = 2.5 * 16 * 8 * windows * work.axes * (first + second)
    for block_name, block in work.plan.blocks.items():
        kept = work.lags * work.kept_times(block.days) * work.rows(name)
        wildcards = {"tile": name, "block": block_name}
        yield PlannedJob(
            "correlate_tile",
            wildcards,
            daily * block.days + kept * 2e-8,
            2.2 * sums + slabs + 5e7,
            4 * kept,
        )
