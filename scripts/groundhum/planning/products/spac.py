"""Spatial autocorrelation: phase velocity and Q from coherency against offset."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import ClassVar

from groundhum.config.checks import outside_band, window_problems
from groundhum.config.defaults import (
    WINDOWS,
    ArrayFacts,
    frequencies_for_spacing,
    rounded,
    run_length,
    step_down,
    step_up,
    velocity_range,
)
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.errors import GroundhumError
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.subarray import chosen_sites, unmatched
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.stations.events import Event, read_events
from groundhum.times import DAY, span_of

TABLES = ("spac", "spac_diffuseness", "spac_gathers", "spac_traces", "spac_slope", "spac_fk")
# The gathers reach this factor beyond the frequencies asked for, to follow the branch into them.
MARGIN = 1.5
FEWEST_NODES, MOST_NODES = 24, 256
# An array is sparse if it is under this many spacings across.
SPARSE_SPACINGS = 8


class Spac(Product):
    name = "spac"
    stages: ClassVar = {"gathers": 1, "spac": 2}

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return config.spac.frequencies or ()

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        spac = config.spac
        spac.adapt("velocity", config.dispersion.velocity or velocity_range(facts))
        spac.adapt("frequencies", _usual_frequencies(config, facts))
        spac.adapt("max_stations", 1024 if facts.in_line else 100)
        width_m = 1.01 * max(facts.aperture_m, 1)
        spacings = 150 if facts.in_line else 2 * math.sqrt(spac.max_stations)
        spac.adapt("max_distance", rounded(min(width_m, spacings * facts.spacing_m)))
        spac.adapt("smoothing", rounded(min(50 * facts.spacing_m, width_m / 4)))
        wanted = max(60 / spac.frequencies[0], 8 * spac.max_distance / spac.velocity[0])
        lengths = [event.end - event.start for event in _events(config, quiet=True)]
        longest = min(lengths, default=run_length(config) / 4)
        spac.adapt("window", min(step_up(WINDOWS, wanted), step_down(WINDOWS, longest), longest))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        spac = config.spac
        yield from outside_band("spac.frequencies", spac.frequencies, config, whitened=False)
        yield from window_problems("spac.window", spac.window, config)
        yield from unmatched("spac.stations", spac.stations, facts.stations if facts else [])
        if spac.fk_velocity and spac.fk_velocity > spac.velocity[0] * 2:
            cause = (
                f"it would filter out waves that spac.velocity seeks, from {spac.velocity[0]:g} m/s"
            )
            yield problem("spac.fk_velocity", spac.fk_velocity, cause)
        if spac.mute and not spac.events:
            yield problem("spac.mute", spac.mute, "it needs spac.events")
        try:
            events = _events(config)
        except GroundhumError as error:
            yield problem("spac.events", spac.events, str(error))
            return
        start, end = span_of(config.data.start, config.data.end)
        for event in events:
            first, last = max(event.start, start), min(event.end, end)
            midnight = min(last, (first // DAY + 1) * DAY)
            if max(midnight - first, last - midnight) < spac.window:
                cause = (
                    f"{event.name} holds no window of {spac.window:g} s within data.start to end, "
                    "on one side of midnight. Lengthen it, or shorten spac.window"
                )
                yield problem("spac.events", spac.events, cause)

    def warnings(self, config: Config, facts: ArrayFacts) -> Iterator[str]:
        if config.spac.fk_velocity and not facts.in_line and not config.spac.stations:
            yield "spac.fk_velocity does nothing here, as the stations are not in a line."

    def gathers_settings(self, config: Config) -> Settings:
        spac, (low, high) = config.spac, config.preprocess.band
        low, high = max(low, spac.frequencies[0] / MARGIN), min(high, spac.frequencies[-1] * MARGIN)
        # Close enough to hold the latest lag, and to follow the branch at its low end.
        step = min(spac.velocity[0] / spac.max_distance / 2, 0.04 * spac.frequencies[0])
        count = min(max(math.ceil((high - low) / step), FEWEST_NODES), MOST_NODES)
        return {
            **pick(spac, "window", "max_distance", "smoothing", "fk_velocity"),
            "nodes": [low, high, count],
            "events": [asdict(event) for event in _events(config)],
        }

    def spac_settings(self, config: Config) -> Settings:
        return pick(config.spac, "frequencies", "velocity", "bandwidth")

    def motion_readers(self, plan: Plan) -> Mapping[str, Sequence[str]]:
        return {"gathers": ["gathers"]}

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        spac, settings = work.config.spac, self.gathers_settings(work.config)
        stations, nodes = len(chosen_sites(work.plan, spac)), settings["nodes"][2]
        records = max(1, len(settings["events"]))
        size = 50 * nodes * min(stations**2, 400 * max(6, stations // 10))
        for name, block in work.plan.blocks.items():
            per_second = stations * nodes * (1e-9 * work.rate + 4e-9 * stations / spac.window)
            seconds = records * nodes * stations**2 * 3e-8 + block.days * DAY * per_second
            memory = 5e8 + 3 * size + 160 * nodes * spac.window * work.rate
            yield PlannedJob("sum_spac_gathers", {"block": name}, seconds, memory, records * size)
        seconds = (records + 1) * (2 + size * 1e-6)
        yield PlannedJob("fit_spac", {}, seconds, 3e8 + 12 * size, 4 * size, len(TABLES))

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        return dict.fromkeys(TABLES)


def _usual_frequencies(config: Config, facts: ArrayFacts) -> list[float]:
    """A sparse array's irregular offsets reach an octave higher than its spacing suggests."""
    slowest, fastest = config.spac.velocity
    usual = frequencies_for_spacing(config, facts, (slowest, fastest), 4)[-16:]
    if facts.in_line or facts.aperture_m >= SPARSE_SPACINGS * facts.spacing_m:
        return usual
    wider = frequencies_for_spacing(config, facts, (2 * slowest, 2 * fastest), 4)
    return [frequency for frequency in wider if frequency >= usual[0]]


def _events(config: Config, quiet: bool = False) -> list[Event]:
    """With `quiet`, a faulty file gives none. Its fault is then told with the other problems."""
    if not config.spac.events or "spac" not in config.products:
        return []
    try:
        if not (path := Path(config.spac.events).expanduser()).is_file():
            raise GroundhumError(f"no such file, from {Path.cwd()}")
        return read_events(path, config.spac.mute)
    except GroundhumError:
        if quiet:
            return []
        raise
