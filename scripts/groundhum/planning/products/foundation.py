"""What every run does: the index, ground motion, the accounts and the report."""

import math
from collections.abc import Iterator, Mapping
from typing import ClassVar

from groundhum.config.checks import preprocess_problems, preprocess_warnings
from groundhum.config.defaults import ArrayFacts
from groundhum.config.schema import Config
from groundhum.config.seasons import season_problems
from groundhum.correlation.components import axes_needed
from groundhum.motion.passband import Passband
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.times import DAY, span_of

# Assumed for raw data whose rate planning had no need to look at.
UNKNOWN_RAW_RATE = 200.0
# Ground motion, the longest job, gets a thread for each of these.
SECONDS_PER_THREAD = 600
MOST_THREADS = 4


class Foundation(Product):
    name = "foundation"
    stages: ClassVar = {"simulation": 1, "index": 1, "instruments": 1, "motion": 2}
    needs_waveforms = False

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        yield from season_problems(config)
        if not (config.data.correlations or config.needs_only_stations):
            yield from preprocess_problems(config, facts)

    def warnings(self, config: Config, facts: ArrayFacts) -> Iterator[str]:
        return preprocess_warnings(config)

    def simulation_settings(self, config: Config) -> Settings:
        assert config.simulation is not None
        start, end = span_of(config.data.start, config.data.end)
        start -= start % DAY
        return {"start": start, "days": math.ceil((end - start) / DAY), **pick(config.simulation)}

    def instruments_settings(self, config: Config) -> Settings:
        passband = Passband.around(config.preprocess.band, config.preprocess.sampling_rate)
        in_counts = config.preprocess.response == "none"
        return {"band": None if in_counts else [passband.lowest, passband.highest]}

    def motion_settings(self, config: Config) -> Settings:
        return {
            **pick(config.preprocess, "sampling_rate", "band", "response", "max_gap"),
            **pick(config.data, "channels"),
            "axes": axes_needed(config.correlation.components),
        }

    def tables(self, plan: Plan) -> Mapping[str, None]:
        return dict.fromkeys(["stations", "skipped", "warnings", "losses"])

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        if work.plan.groups:
            yield from _archive_jobs(work)
            yield from _motion_jobs(work)
        station_days = work.stations * work.days
        yield PlannedJob("settle_accounts", {}, station_days * 1e-4, station_days * 3000, outputs=4)
        yield PlannedJob("publish_results", {}, 10 + len(work.plan.tiles) * 0.05, 7e8, 1e7, 10)
        yield PlannedJob("write_report", {}, 30 + station_days * 1e-3, 9e8, 2e7, outputs=30)


def _archive_jobs(work: Workload) -> Iterator[PlannedJob]:
    if work.config.simulation is not None:
        samples = work.stations * work.days * DAY * (work.plan.raw_rate or 0)
        seconds, memory = samples * 1e-7 + work.stations**2 * 2e-3, work.stations**2 * 1.2e5
        files = math.ceil(work.stations * work.days)
        yield PlannedJob("simulate_archive", {}, seconds, memory, 1.2 * samples, files)
    total, generations = 0, work.plan.archive.shards
    for generation, shards in enumerate(generations):
        for shard, (files, size) in enumerate(shards):
            wildcards = {"generation": str(generation), "shard": str(shard)}
            seconds = files * 2e-3 + size / 3e8
            yield PlannedJob("index_files", wildcards, seconds, files * 1e4, files * 100, outputs=2)
            total += files
        cost = total * 5e-5, total * 2500, total * 100
        wildcards = {"generation": str(generation)}
        if work.plan.catalog_path(generation) != work.plan.shard_paths(generation)[0]:
            yield PlannedJob("merge_index", wildcards, *cost)
    if len(generations) > 1:
        yield PlannedJob("notice_changes", wildcards, *cost)
    yield PlannedJob("survey_archive", {}, total * 2e-5, total * 300)


def _motion_jobs(work: Workload) -> Iterator[PlannedJob]:
    for group, sites in work.plan.groups.items():
        channels = 3 * len(sites)
        seconds = 1 + channels * 0.03 + work.stations * 2e-3
        yield PlannedJob(
            "evaluate_instruments", {"group": group}, seconds, channels * 5e5, channels * 2e4
        )
    raw = (work.plan.raw_rate or UNKNOWN_RAW_RATE) / work.rate
    for cell in work.cells():
        seconds = cell.samples * (raw * 8e-9 + 2.5e-8)
        yield PlannedJob(
            "ground_motion",
            cell.wildcards,
            seconds,
            20 * cell.day_samples * (raw / work.axes + 1),
            4 * cell.samples,
            outputs=2,
            threads=min(MOST_THREADS, math.ceil(seconds / SECONDS_PER_THREAD)),
            intermediate=True,
        )
