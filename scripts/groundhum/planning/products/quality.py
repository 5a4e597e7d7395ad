"""A model of the correlations' daily quality."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import ClassVar

from groundhum.archive.channels import site_of
from groundhum.config.checks import outside_band
from groundhum.config.defaults import ArrayFacts, rounded, usual_octave
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.errors import GroundhumError
from groundhum.planning.digests import file_digest
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.stations.drivers import EVERYWHERE, Drivers, read_drivers
from groundhum.times import DAY, span_of

FEWEST_PERIODS = 3


class Quality(Product):
    name = "quality"
    stages: ClassVar = {"daily_quality": 1, "quality": 2}
    needs = ("psd", "stationarity", "stacks")
    needs_kept_correlations = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return config.quality.band or ()

    def named_lag(self, config: Config) -> float:
        return max(config.quality.lags or (0,))

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        quality, last = config.quality, config.correlation.max_lag
        quality.adapt("band", usual_octave(config))
        quality.adapt("lags", (rounded(min(2.5 / quality.band[0], last / 3)), last))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        quality, max_lag = config.quality, config.correlation.max_lag
        first, last = quality.lags
        yield from outside_band("quality.band", quality.band, config)
        if last > max_lag:
            cause = f"it ends beyond correlation.max_lag, {max_lag:g} s"
            yield problem("quality.lags", quality.lags, cause)
        if (last - first) * quality.band[1] < FEWEST_PERIODS:
            cause = f"it must hold at least {FEWEST_PERIODS} of quality.band's shortest periods"
            yield problem("quality.lags", quality.lags, cause)
        if not config.correlation.crosscorrelations and not config.correlation.autocorrelations:
            yield problem("products", self.name, "it needs correlations, and none are asked for")
        if quality.drivers and (cause := _fault_of_drivers(config, facts)):
            yield problem("quality.drivers", quality.drivers, cause)

    def warnings(self, config: Config, facts: ArrayFacts) -> Iterator[str]:
        if not (path := config.quality.drivers):
            return
        drivers, sites = _drivers(config), set(facts.stations)
        if drivers.ignored:
            yield f"Columns of {path} with no number are not used: {', '.join(drivers.ignored)}."
        if unknown := sorted(name for name in drivers.means if name and site_of(name) not in sites):
            yield f"Rows of {path} name stations that are not in the run: {', '.join(unknown[:5])}."

    def daily_quality_settings(self, config: Config) -> Settings:
        return {**pick(config.quality, "band", "lags"), "span": _whole_days(config)}

    def quality_settings(self, config: Config) -> Settings:
        path = config.quality.drivers and str(Path(config.quality.drivers).expanduser())
        return {
            **pick(config.quality, "band", "validation_share"),
            "drivers": path,
            "drivers_digest": path and file_digest(path),
        }

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        for tile in judged_tiles(work.plan):
            seconds = work.rows(tile) * work.times * work.lags * 6e-8
            yield PlannedJob("measure_quality", {"tile": tile}, seconds, 6e8, work.days * 8000)
        station_days = work.stations * work.days
        cost = station_days * 3e-4, 1e8 + station_days * 500, station_days * 30
        yield PlannedJob("predict_quality", {}, *cost, outputs=3)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        return dict.fromkeys(["quality", "quality_models", "quality_drivers"])


def judges_pairs(plan: Plan) -> bool:
    """Autocorrelations are judged only in a run that has no pairs."""
    return any(plan.tiles[name].pairs for name in plan.pair_tiles)


def judged_tiles(plan: Plan) -> list[str]:
    return plan.pair_tiles if judges_pairs(plan) else list(plan.tiles)


def _whole_days(config: Config) -> list[float]:
    start, end = span_of(config.data.start, config.data.end)
    return [start - start % DAY, end + -end % DAY]


def _drivers(config: Config) -> Drivers:
    path = Path(config.quality.drivers or "").expanduser()
    if not path.is_file():
        raise GroundhumError(f"no such file, from {Path.cwd()}")
    return _read_once(path, file_digest(path))


@lru_cache(maxsize=1)
def _read_once(path: Path, digest: str) -> Drivers:
    return read_drivers(path)


def _fault_of_drivers(config: Config, facts: ArrayFacts | None) -> str:
    try:
        means = _drivers(config).means
    except GroundhumError as error:
        return str(error)
    start, end = _whole_days(config)
    if not any(start <= day < end for days in means.values() for day in days):
        return f"none of its times is in the run, {config.data.start} to {config.data.end}"
    if facts and EVERYWHERE not in means and not set(map(site_of, means)) & set(facts.stations):
        return (
            f"its stations, such as {min(means)}, are not the run's. Name them like "
            f"{facts.stations[0]}, or remove the column to use the values everywhere"
        )
    return ""
