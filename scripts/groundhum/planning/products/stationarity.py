"""Stationarity coefficients."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import (
    outside_band,
)
from groundhum.config.defaults import ArrayFacts, rounded
from groundhum.config.schema import Config
from groundhum.config.seasons import season_spans
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.store import layout

USUAL_BAND = (0.5, 0.7)
USUAL_SMOOTHING = 0.05


class Stationarity(Product):
    name = "stationarity"
    stages: ClassVar = {"shapes": 1, "stationarity": 1, "events": 2}
    by_default = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return config.stationarity.band or ()

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        (low, high), (bottom, top) = config.preprocess.band, USUAL_BAND
        factor = 1.0
        if not config.stationarity.given("band") and not low <= bottom < top <= high:
            factor = 0.8 * high / top if high < top else 2 * low / bottom
        band = max(low, rounded(factor * bottom)), min(high, rounded(factor * top))
        config.stationarity.adapt("band", band if band[0] < band[1] else (low, high))
        config.stationarity.adapt("smoothing", rounded(USUAL_SMOOTHING * factor))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        return outside_band("stationarity.band", config.stationarity.band, config, whitened=False)

    def shapes_settings(self, config: Config) -> Settings:
        return pick(config.stationarity, "band", "smoothing")

    def stationarity_settings(self, config: Config) -> Settings:
        return pick(config.stationarity, "days")

    def events_settings(self, config: Config) -> Settings:
        keys = "threshold", "event_threshold", "shortest_event", "level_rise_db", "large_share"
        seasons = {name: list(span) for name, span in season_spans(config).items()}
        return {**pick(config.stationarity, *keys), "seasons": seasons}

    def motion_readers(self, plan: Plan) -> Mapping[str, Sequence[str]]:
        return {"shapes": ["shapes"]}

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        for cell in work.cells():
            memory, disk = 100 * cell.day_samples / work.axes, cell.stations * cell.days * 288 * 80
            yield PlannedJob("spectral_shapes", cell.wildcards, cell.samples * 6e-8, memory, disk)
        steps = work.days * 288
        for group, sites in work.plan.groups.items():
            values = len(sites) * steps
            yield PlannedJob(
                "compute_stationarity", {"group": group}, values * 3e-6, steps * 2000, values * 10
            )
        station_days = work.stations * work.days
        cost = station_days * 4e-4, station_days * 1500 + 4 * work.stations**2, station_days * 50
        yield PlannedJob("catalogue_events", {}, *cost, outputs=4)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        return dict.fromkeys(["unsteady_time", "noise_dips", "noise_events", "noise_event_maps"])

    def files(self, plan: Plan) -> list[str]:
        return [plan.path(layout.STATIONARITY, group=group) for group in plan.groups]
