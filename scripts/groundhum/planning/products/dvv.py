"""Relative changes of velocity."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import outside_band
from groundhum.config.defaults import ArrayFacts, rounded, usual_octave
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.config.seasons import season_spans
from groundhum.config.values import period_of
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.products.interference import sources_to_avoid
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.timeline import period_starts
from groundhum.times import DAY, span_of

# Smoothing lets stationarity see this many sigmas beyond each end of its band.
SIGMAS_SEEN = 1


class CodaProduct(Product):
    """A product that measures the kept correlations in `dvv.bands` and `dvv.coda`."""

    needs: ClassVar[Sequence[str]] = ("stacks",)
    needs_kept_correlations = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return [edge for band in config.dvv.bands or () for edge in band]

    def named_lag(self, config: Config) -> float:
        return max((end for _, end in config.dvv.coda or ()), default=0)

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        for band in config.dvv.bands:
            yield from outside_band("dvv.bands", band, config)
        for coda in config.dvv.coda:
            if coda[1] > config.correlation.max_lag:
                cause = f"it ends beyond correlation.max_lag, {config.correlation.max_lag:g} s"
                yield problem("dvv.coda", coda, cause)


def coda_settings(config: Config) -> Settings:
    chosen = pick(config.dvv, "bands", "coda", "coda_velocity")
    return chosen | {"period_s": _period(config), "reference": list(span_of(*config.dvv.reference))}


class Dvv(CodaProduct):
    name = "dvv"
    stages: ClassVar = {"dvv": 4}
    needs = ("stacks", "stationarity")
    by_default = True

    def brings(self, config: Config) -> Sequence[str]:
        lengths = ["convergence"] if config.dvv.stack_days == "auto" else []
        return [*self.needs, *lengths, *sources_to_avoid(config)]

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        dvv = config.dvv
        dvv.adapt("bands", [usual_octave(config)])
        dvv.adapt("coda_velocity", None if dvv.given("coda") else "auto")
        end = min(rounded(22.5 / dvv.bands[0][0]), 0.9 * config.correlation.max_lag)
        dvv.adapt("coda", [(min(rounded(2.5 / dvv.bands[0][0]), end / 3), end)])
        dvv.adapt("stack_days", _period(config) / DAY)
        if config.data.start and config.data.end:
            dvv.adapt("reference", (config.data.start, config.data.end))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        yield from super().problems(config, facts)
        dvv, (start, end) = config.dvv, span_of(config.data.start, config.data.end)
        periods = {f"periods.{name}": days for name, days in dvv.periods.items()}
        for name, days in {"reference": dvv.reference, **periods}.items():
            first, last = span_of(*days)
            if not start - start % DAY <= first < last <= end + -end % DAY:
                cause = f"it must run forwards, within {config.data.start} to {config.data.end}"
                yield problem(f"dvv.{name}", days, cause)
        if dvv.stack_days != "auto":
            spans = dvv.stack_days * DAY / _period(config)
            if abs(spans - max(1, round(spans))) > 0.01:
                cause = f"it must be a whole number of kept spans ({config.correlation.keep})"
                yield problem("dvv.stack_days", dvv.stack_days, cause)
        for low, high in dvv.bands:
            if dvv.mwcs_window and dvv.mwcs_window * low < 1:
                cause = f"it is under the longest period of the band from {low:g} to {high:g} Hz"
                yield problem("dvv.mwcs_window", dvv.mwcs_window, cause)

    def dvv_settings(self, config: Config) -> Settings:
        (low, high), reach = config.stationarity.band, SIGMAS_SEEN * config.stationarity.smoothing
        return {
            **coda_settings(config),
            **pick(config.dvv, "methods", "sides", "mwcs_window", "max_percent"),
            **pick(config.dvv, "flag_below", "flag_share"),
            "periods": _mapped_periods(config),
            "stack_periods": _longest_stack(config),
            "judged_bands": [
                list(band)
                for band in config.dvv.bands
                if band[0] < high + reach and band[1] > low - reach
            ],
        }

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        dvv = work.config.dvv
        series = len(dvv.bands) * len(dvv.coda) * len(dvv.methods) * len(dvv.sides)
        station_bytes = 200 * work.times * len(work.config.correlation.components)
        for name, tile in work.plan.tiles.items():
            rows = work.rows(name) * series
            sums = station_bytes * series * sum(len(work.plan.groups[g]) for g in tile.groups)
            seconds = rows * (work.times * work.lags * 8e-8 + 5e-3)
            disk = rows * work.times * 35 + sums
            yield PlannedJob("measure_dvv", {"tile": name}, seconds, 7e8 + sums, disk, 2)
        values = 2 * series * work.stations * work.times
        seconds = values * (2e-6 + 5e-8 * len(work.plan.groups))
        memory = 2e8 + 10 * station_bytes * work.stations
        yield PlannedJob("average_dvv", {}, seconds, memory, values * 35, 3)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        return {"dvv": list(plan.tiles), **dict.fromkeys(["dvv_mean", "dvv_station", "dvv_map"])}


def _period(config: Config) -> float:
    return period_of(config.correlation.keep) or DAY


def _kept_times(config: Config) -> list[float]:
    return period_starts(span_of(config.data.start, config.data.end), _period(config))


def _longest_stack(config: Config) -> int:
    """In kept spans. Unless stack lengths are chosen by station, every stack is this long."""
    dvv = config.dvv
    if dvv.stack_days != "auto":
        return round(dvv.stack_days * DAY / _period(config))
    allowed = round(dvv.max_stack_days * DAY / _period(config))
    return max(min(allowed, len(_kept_times(config)) // 2), 1)


def _mapped_periods(config: Config) -> dict[str, list[float]]:
    if config.dvv.periods:
        return {name: list(span_of(*days)) for name, days in config.dvv.periods.items()}
    times = _kept_times(config)
    if config.seasons or len(times) < 2:
        return {name: list(span) for name, span in season_spans(config).items()}
    (start, end), middle = span_of(config.data.start, config.data.end), times[len(times) // 2]
    return {"first half": [start, middle], "second half": [middle, end]}
