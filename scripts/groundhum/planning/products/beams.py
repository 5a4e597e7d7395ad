"""Cross-spectral matrices, and the beams that are formed from them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import outside_band, window_problems
from groundhum.config.defaults import (
    WINDOWS,
    ArrayFacts,
    frequencies_for_spacing,
    run_length,
    step_down,
    step_up,
    velocity_range,
)
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.subarray import chosen_sites, unmatched
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.store import layout
from groundhum.times import DAY

PERIODS = (20.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 7200.0, 21600.0, DAY)
WINDOWS_PER_PERIOD = 10


class Beams(Product):
    name = "beams"
    stages: ClassVar = {"matrices": 1, "beams": 2, "azimuths": 2}

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return config.beams.frequencies or ()

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        beams, span = config.beams, run_length(config)
        beams.adapt("velocity", config.dispersion.velocity or velocity_range(facts))
        corrects = config.dispersion.noise_directions == "beams" and config.dispersion.frequencies
        usual = frequencies_for_spacing(config, facts, beams.velocity, 2)[-6:]
        beams.adapt("frequencies", corrects or usual)
        width_m = min(facts.aperture_m, facts.spacing_m * math.sqrt(2 * beams.max_stations))
        wanted = max(80 / beams.frequencies[0], 4 * width_m / beams.velocity[0])
        longest = min(span, beams.period or DAY) / WINDOWS_PER_PERIOD
        beams.adapt("window", min(step_up(WINDOWS, wanted), step_down(WINDOWS, longest), span))
        shortest = step_up(PERIODS, 2 * WINDOWS_PER_PERIOD * beams.window)
        beams.adapt("period", max(shortest, min(3600.0, step_down(PERIODS, span / 6))))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        beams = config.beams
        yield from outside_band("beams.frequencies", beams.frequencies, config, whitened=False)
        yield from window_problems("beams.window", beams.window, config)
        yield from unmatched("beams.stations", beams.stations, facts.stations if facts else [])
        if DAY % beams.period or beams.period < beams.window:
            cause = f"it must divide a day, and hold a window of {beams.window:g} s"
            yield problem("beams.period", beams.period, cause)

    def matrices_settings(self, config: Config) -> Settings:
        return pick(config.beams, "frequencies", "window", "period")

    def beams_settings(self, config: Config) -> Settings:
        return pick(config.beams, "velocity", "method", "peaks")

    def azimuths_settings(self, config: Config) -> Settings:
        return pick(config.beams, "velocity")

    def motion_readers(self, plan: Plan) -> Mapping[str, Sequence[str]]:
        return {"matrices": ["matrices"]}

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        beams, stations = work.config.beams, len(chosen_sites(work.plan, work.config.beams))
        for name, block in work.plan.blocks.items():
            matrices = math.ceil(block.days * DAY / beams.period) * len(beams.frequencies)
            samples = stations * work.rate * beams.period
            seconds = samples * matrices * 1e-8
            memory, disk = 8 * samples + 5e7, 8 * matrices * stations**2
            yield PlannedJob("average_cross_spectra", {"block": name}, seconds, memory, disk)
            yield PlannedJob("form_beams", {"block": name}, 0.05 * matrices, 1e8, 500 * matrices, 2)
        seconds = len(beams.frequencies) * (2 + work.days * DAY / beams.period * 1e-3)
        yield PlannedJob("fit_noise_azimuths", {}, seconds, 2e8, outputs=2)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        by_block = {name: list(plan.blocks) for name in ("beams", "beam_eigenvalues")}
        return {**by_block, "noise_azimuths": None, "beam_limits": None}

    def files(self, plan: Plan) -> list[str]:
        return plan.by_block(layout.MATRICES)
