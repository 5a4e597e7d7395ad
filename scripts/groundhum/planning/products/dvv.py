"""Relative changes of velocity."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import (
    outside_band,
)
from groundhum.config.defaults import ArrayFacts, rounded, usual_octave, velocity_range
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.config.values import period_of, span_of
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.times import DAY


class Dvv(Product):
    name = "dvv"
    stages: ClassVar = {"dvv": 1}
    needs = ("stacks",)
    by_default = True
    needs_kept_correlations = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return [edge for band in config.dvv.bands or () for edge in band]

    def named_lag(self, config: Config) -> float:
        return max((end for _, end in config.dvv.coda or ()), default=0)

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        dvv = config.dvv
        dvv.adapt("bands", [usual_octave(config)])
        dvv.adapt("coda_velocity", None if dvv.given("coda") else velocity_range(facts)[0])
        end = min(rounded(22.5 / dvv.bands[0][0]), 0.9 * config.correlation.max_lag)
        dvv.adapt("coda", [(min(rounded(2.5 / dvv.bands[0][0]), end / 3), end)])
        dvv.adapt("stack_days", (period_of(config.correlation.keep) or DAY) / DAY)
        if config.data.start:
            dvv.adapt("reference", (config.data.start, config.data.end))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        dvv, correlation = config.dvv, config.correlation
        for band in dvv.bands:
            yield from outside_band("dvv.bands", band, config)
        for coda in dvv.coda:
            if coda[1] > correlation.max_lag:
                cause = f"it ends beyond correlation.max_lag, {correlation.max_lag:g} s"
                yield problem("dvv.coda", coda, cause)
        start, end = span_of(config.data.start, config.data.end)
        first, last = span_of(*dvv.reference)
        if not start - start % DAY <= first < last <= end + -end % DAY:
            cause = f"it must run forwards, within {config.data.start} to {config.data.end}"
            yield problem("dvv.reference", dvv.reference, cause)
        spans = dvv.stack_days * DAY / (period_of(correlation.keep) or DAY)
        if abs(spans - max(1, round(spans))) > 0.01:
            cause = f"it must be a whole number of kept spans ({correlation.keep})"
            yield problem("dvv.stack_days", dvv.stack_days, cause)

    def dvv_settings(self, config: Config) -> Settings:
        period = period_of(config.correlation.keep) or DAY
        return {
            **pick(config.dvv, "bands", "coda", "coda_velocity", "methods", "max_percent"),
            "reference": list(span_of(*config.dvv.reference)),
            "period_s": period,
            "stack_periods": round(config.dvv.stack_days * DAY / period),
        }

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        per_row = work.times * len(work.config.dvv.bands) * len(work.config.dvv.coda)
        for tile in work.plan.tiles:
            rows = work.rows(tile)
            seconds = rows * (per_row * work.lags * 3e-8 + 5e-4)
            yield PlannedJob("measure_dvv", {"tile": tile}, seconds, 4e8, rows * per_row * 25)
        yield PlannedJob(
            "average_dvv", {}, sum(map(work.rows, work.plan.tiles)) * per_row * 1e-6, 3e8
        )

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        return {"dvv": list(plan.tiles), "dvv_mean": None}
