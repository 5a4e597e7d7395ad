"""Dispersion curves."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import (
    outside_band,
)
from groundhum.config.defaults import ArrayFacts, rounded, signal_band, velocity_range
from groundhum.config.schema import Config
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.workload import PlannedJob, Workload

MOST_FREQUENCIES = 20


class Dispersion(Product):
    name = "dispersion"
    stages: ClassVar = {"dispersion": 1}
    needs = ("stacks",)
    by_default = True
    needs_waveforms = False
    needs_pairs = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return config.dispersion.frequencies or ()

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        low, high = signal_band(config)
        first, last = math.ceil(3 * math.log2(1.2 * low)), math.floor(3 * math.log2(0.85 * high))
        thirds = [rounded(2 ** (third / 3)) for third in range(first, last + 1)]
        config.dispersion.adapt(
            "frequencies", thirds[-MOST_FREQUENCIES:] or [rounded(math.sqrt(low * high))]
        )
        config.dispersion.adapt("velocity", velocity_range(facts))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        return outside_band("dispersion.frequencies", config.dispersion.frequencies, config)

    def warnings(self, config: Config, facts: ArrayFacts) -> Iterator[str]:
        dispersion = config.dispersion
        half_wavelength = dispersion.velocity[0] / max(dispersion.frequencies) / 2
        if facts.spacing_m > half_wavelength and len(facts.stations) > 2:
            yield (
                f"Spatial aliasing: stations are {facts.spacing_m:.0f} m apart, over half the "
                f"shortest wavelength ({half_wavelength:.0f} m). Measurements on single pairs "
                "hold, but the array does not sample the wavefield at the highest frequencies."
            )
        if dispersion.fold and config.interference.sources:
            yield (
                "dispersion.fold mixes an isolated source's arrival into both sides. "
                "With interference.sources known, measure the sides apart."
            )

    def dispersion_settings(self, config: Config) -> Settings:
        return pick(config.dispersion) | {"band": list(signal_band(config))}

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        frequencies = len(work.config.dispersion.frequencies)
        for tile in work.plan.pair_tiles:
            rows = work.rows(tile)
            seconds, disk = rows * work.lags * 6e-7, rows * frequencies * 50
            yield PlannedJob("measure_dispersion", {"tile": tile}, seconds, 2e8, disk)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str]]:
        return {"dispersion": plan.pair_tiles}
