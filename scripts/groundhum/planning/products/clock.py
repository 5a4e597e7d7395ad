"""Offsets of the stations' clocks."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import outside_band
from groundhum.config.defaults import ArrayFacts, rounded, signal_band
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.config.values import period_of
from groundhum.planning.neighbours import neighbour_pairs
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.times import DAY, format_day, format_time, span_of

MICROSEISM_HZ = (0.1, 0.5)
# Over longer paths, little but the microseism is coherent within a day.
REGIONAL_SPACING_M = 20_000
REFERENCE_S = 14 * DAY
FEWEST_CYCLES = 4


class Clock(Product):
    name = "clock"
    stages: ClassVar = {"clock_shifts": 1, "clock": 1}
    needs = ("stacks",)
    needs_pairs = True
    needs_kept_correlations = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return config.clock.band or ()

    def named_lag(self, config: Config) -> float:
        """The offset, and as much again for the wave that it shifts."""
        return 2 * (config.clock.max_offset or 0)

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        clock = config.clock
        clock.adapt("band", _default_band(config, facts))
        clock.adapt("max_offset", rounded(2 / 3 * config.correlation.max_lag))
        clock.adapt("tolerance", rounded(0.2 / sum(clock.band)))
        if config.data.start:
            clock.adapt("reference", _default_reference(config))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        clock, max_lag = config.clock, config.correlation.max_lag
        yield from outside_band("clock.band", clock.band, config)
        if (clock.band[1] - clock.band[0]) * 2 * max_lag < FEWEST_CYCLES:
            cause = f"it is too narrow for lags of {max_lag:g} s. Raise correlation.max_lag"
            yield problem("clock.band", clock.band, cause)
        if clock.max_offset > max_lag:
            cause = f"it is beyond correlation.max_lag, {max_lag:g} s"
            yield problem("clock.max_offset", clock.max_offset, cause)
        start, end = span_of(config.data.start, config.data.end)
        first, last = span_of(*clock.reference)
        if not start - start % DAY <= first < last <= end + -end % DAY:
            cause = f"it must run forwards, within {config.data.start} to {config.data.end}"
            yield problem("clock.reference", clock.reference, cause)

    def clock_shifts_settings(self, config: Config) -> Settings:
        components = config.correlation.components
        return {
            **pick(config.clock, "band", "max_offset"),
            "component": "ZZ" if "ZZ" in components else components[0],
            "reference": list(span_of(*config.clock.reference)),
            "period_s": period_of(config.correlation.keep),
        }

    def clock_settings(self, config: Config) -> Settings:
        return {"tolerance": config.clock.tolerance, "period_s": period_of(config.correlation.keep)}

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        values = 0
        for tile, pairs in neighbour_pairs(work.plan, work.config.clock.neighbours).items():
            values += (own := len(pairs) * work.times)
            seconds, memory = own * work.lags * 1e-6, 1e8 + 400 * work.times * work.lags
            yield PlannedJob("measure_clock_shifts", {"tile": tile}, seconds, memory, 30 * own)
        seconds, memory = work.times * 5e-3 + values * 5e-5, 2e8 + 60 * values
        yield PlannedJob("solve_clocks", {}, seconds, memory + 8 * work.stations**2)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        tiles = neighbour_pairs(plan, plan.config.clock.neighbours)
        return {"clock_pairs": list(tiles), "clock": None}


def _default_band(config: Config, facts: ArrayFacts) -> tuple[float, float]:
    low, high = signal_band(config)
    choices = [MICROSEISM_HZ] if facts.spacing_m >= REGIONAL_SPACING_M else []
    for first, last in [*choices, (high / 8, high / 2)]:
        if min(last, high) >= 2.5 * max(first, low):
            return max(first, low), min(last, high)
    return low, high


def _default_reference(config: Config) -> tuple[str, str]:
    """Early and short: a stack of all days would hold the very fault that is looked for."""
    start, end = span_of(config.data.start, config.data.end)
    period = period_of(config.correlation.keep) or DAY
    last = min(end, start + min(REFERENCE_S, math.ceil((end - start) / 2 / period) * period))
    return config.data.start, format_time(last) if last % DAY else format_day(last - DAY)
