"""Threads, memory and run time of each job, from the size of its work.

The constants were measured on one core of a server from about 2023, and the margins allow for a
slower machine and a busy file system. Each retry asks for more.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from groundhum.config.defaults import signal_band
from groundhum.config.values import period_of
from groundhum.correlation.components import axes_needed
from groundhum.planning.plan import Plan
from groundhum.times import DAY

# Assumed for raw data whose rate planning had no need to look at.
UNKNOWN_RAW_RATE = 200.0
BASE_MB = 400
MEMORY_MARGIN = 1.3
BASE_MINUTES = 10
TIME_MARGIN = 5
# Ground motion, the longest job, gets one more thread for each of these.
SECONDS_PER_THREAD = 600
MOST_THREADS = 4


@dataclass(frozen=True)
class Cost:
    """One job's CPU seconds, its working memory, and the bytes that it leaves on disk."""

    seconds: float = 0
    memory_bytes: float = 0
    disk_bytes: float = 0


class Sizing:
    """`threads`, `memory` and `runtime` are Snakemake's resource functions."""

    def __init__(self, plan: Plan) -> None:
        self._plan, config = plan, plan.config
        correlation, self._rate = config.correlation, config.preprocess.sampling_rate
        self._axes = len(axes_needed(correlation.components))
        self._components = len(correlation.components)
        self._lags = 2 * correlation.max_lag * self._rate + 1
        self._period = period_of(correlation.keep)
        self._repeats = 1 / (1 - correlation.overlap)
        top = signal_band(config)[1] * 1.2 if correlation.whiten else math.inf
        self._band_share = min(1.0, 2 * top / self._rate)
        self._days = sum(block.days for block in plan.blocks.values())
        self._stations = len(plan.inventory.sites)

    def cost(self, rule: str, job: Mapping[str, str]) -> Cost:
        method: Callable[[Mapping[str, str]], Cost] = getattr(self, f"_{rule}")
        return method(job)

    def threads(self, wildcards: Any, rulename: str) -> int:
        if rulename != "ground_motion":
            return 1
        seconds = self.cost(rulename, wildcards).seconds
        return min(MOST_THREADS, math.ceil(seconds / SECONDS_PER_THREAD))

    def memory(self, wildcards: Any, attempt: int, threads: int, rulename: str) -> int:
        """In MB."""
        working = MEMORY_MARGIN * threads * self.cost(rulename, wildcards).memory_bytes / 1e6
        return math.ceil((BASE_MB + working) / 100) * 100 * 2 ** (attempt - 1)

    def runtime(self, wildcards: Any, attempt: int, threads: int, rulename: str) -> int:
        """In minutes."""
        minutes = TIME_MARGIN * self.cost(rulename, wildcards).seconds / 60 / math.sqrt(threads)
        return math.ceil(BASE_MINUTES + minutes) * 2 ** (attempt - 1)

    def kept_times(self, days: float, blocks: int = 1) -> float:
        """How many correlations are kept of each pair over these days."""
        return math.ceil(days * DAY / self._period) if self._period else blocks

    def rows(self, tile: str) -> int:
        return self._plan.tiles[tile].pairs * self._components

    def _samples(self, job: Mapping[str, str]) -> tuple[float, float]:
        """The samples of ground motion in one station's day, and in the whole job."""
        days = self._plan.blocks[job["block"]].days
        per_day = self._axes * self._rate * DAY
        return per_day * min(days, 1), per_day * days * len(self._plan.groups[job["group"]])

    def _files(self) -> float:
        return sum(files for shards in self._plan.archive.shards for files, _ in shards)

    def _all_times(self) -> float:
        return self.kept_times(self._days, len(self._plan.blocks))

    def _simulate_archive(self, _: Mapping[str, str]) -> Cost:
        samples = self._stations * self._days * DAY * (self._plan.raw_rate or 0)
        return Cost(
            samples * 1e-7 + self._stations**2 * 2e-3, self._stations**2 * 1.2e5, 1.2 * samples
        )

    def _index_files(self, job: Mapping[str, str]) -> Cost:
        files, size = self._plan.archive.shards[int(job["generation"])][int(job["shard"])]
        return Cost(files * 2e-3 + size / 3e8, files * 1e4, files * 100)

    def _merge_index(self, _: Mapping[str, str]) -> Cost:
        return Cost(self._files() * 5e-5, self._files() * 2500, self._files() * 100)

    _notice_changes = _survey_archive = _merge_index

    def _evaluate_instruments(self, job: Mapping[str, str]) -> Cost:
        channels = 3 * len(self._plan.groups[job["group"]])
        return Cost(3 + channels * 0.03 + self._stations * 2e-3, channels * 5e5, channels * 2e4)

    def _ground_motion(self, job: Mapping[str, str]) -> Cost:
        day, total = self._samples(job)
        raw = (self._plan.raw_rate or UNKNOWN_RAW_RATE) / self._rate
        return Cost(
            total * (raw * 1.2e-8 + 1e-8), 20 * day * raw / self._axes + 20 * day, 4 * total
        )

    def _compute_psd(self, job: Mapping[str, str]) -> Cost:
        day, total = self._samples(job)
        return Cost(total * 2e-8, 40 * day, total / self._rate / self._plan.config.psd.window * 500)

    def _spectral_shapes(self, job: Mapping[str, str]) -> Cost:
        day, total = self._samples(job)
        steps = total / self._axes / self._rate / 300
        return Cost(total * 6e-8, 100 * day / self._axes + 4 * day, steps * 80)

    def _compute_stationarity(self, job: Mapping[str, str]) -> Cost:
        steps, stations = self._days * 288, len(self._plan.groups[job["group"]])
        return Cost(stations * steps * 3e-6, steps * 2000, stations * steps * 10)

    def _whiten_windows(self, job: Mapping[str, str]) -> Cost:
        day, total = (samples * self._repeats for samples in self._samples(job))
        return Cost(total * 3e-8, 48 * day, 4.2 * total * self._band_share)

    def _autocorrelate_group(self, job: Mapping[str, str]) -> Cost:
        day, total = (samples * self._repeats for samples in self._samples(job))
        times = self.kept_times(self._plan.blocks[job["block"]].days)
        kept = 4 * self._lags * times * self.rows(f"{job['group']}-auto")
        return Cost(total * 1.5e-8, 36 * day + 1.2 * kept, kept)

    def _correlate_tile(self, job: Mapping[str, str]) -> Cost:
        tile, days = self._plan.tiles[job["tile"]], self._plan.blocks[job["block"]].days
        sizes = [len(self._plan.groups[group]) for group in (tile.first, tile.second)]
        spectrum = self._rate * DAY * days * self._repeats * self._band_share
        kept = self._lags * self.kept_times(days) * self.rows(job["tile"])
        seconds = spectrum * self._axes * (tile.pairs * self._axes * 1.3e-10 + sum(sizes) * 2e-9)
        sums = min(2**28, 9 * self._lags * self._axes**2 * sizes[0] * sizes[1])
        return Cost(seconds + kept * 2e-8, 2.2 * sums + 5e7, 4 * kept)

    def _stack_tile(self, job: Mapping[str, str]) -> Cost:
        rows, times = self.rows(job["tile"]), self._all_times()
        effort = 1 if self._plan.config.correlation.stack == "linear" else 10
        memory = 1e8 * math.sqrt(effort) * 1.5 + rows * (8 * times + 100 * len(self._plan.blocks))
        return Cost(rows * times * self._lags * 4e-9 * effort, memory, 4 * rows * self._lags)

    def _import_stacks(self, job: Mapping[str, str]) -> Cost:
        files = self._plan.tiles[job["tile"]].pairs
        return Cost(files * 2e-3, files * 5e3, 4 * files * self._lags)

    def _measure_dispersion(self, job: Mapping[str, str]) -> Cost:
        rows, frequencies = self.rows(job["tile"]), len(self._plan.config.dispersion.frequencies)
        return Cost(rows * self._lags * 6e-7, 2e8, rows * frequencies * 50)

    def _dvv_rows(self, tile: str) -> float:
        dvv = self._plan.config.dvv
        return self.rows(tile) * self._all_times() * len(dvv.bands) * len(dvv.coda)

    def _measure_dvv(self, job: Mapping[str, str]) -> Cost:
        values = self._dvv_rows(job["tile"])
        return Cost(values * self._lags * 3e-8 + self.rows(job["tile"]) * 5e-4, 4e8, values * 25)

    def _average_dvv(self, _: Mapping[str, str]) -> Cost:
        return Cost(sum(map(self._dvv_rows, self._plan.tiles)) * 1e-6, 3e8)

    def _describe_sources(self, _: Mapping[str, str]) -> Cost:
        return Cost(2, 5e4 * self._lags)

    def _bias_at_stations(self, job: Mapping[str, str]) -> Cost:
        pairs = self._plan.tiles[job["tile"]].pairs
        return Cost(pairs * 1e-5, 1e8, pairs * 40)

    def _bias_on_grid(self, _: Mapping[str, str]) -> Cost:
        masters = max(1, len(self._plan.config.correlation.masters))
        return Cost(masters * 0.3, 1e8, masters * 1e6)

    def _settle_accounts(self, _: Mapping[str, str]) -> Cost:
        station_days = self._stations * self._days
        return Cost(station_days * 1e-4, station_days * 3000, station_days * 20)

    def _publish_results(self, _: Mapping[str, str]) -> Cost:
        return Cost(20 + len(self._plan.tiles) * 0.05, 7e8, 1e7)

    def _write_report(self, _: Mapping[str, str]) -> Cost:
        return Cost(30 + self._stations * self._days * 1e-3, 9e8, 2e7)
