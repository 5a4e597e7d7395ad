"""Dispersion curves."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import (
    outside_band,
)
from groundhum.config.defaults import ArrayFacts, frequencies_within, signal_band, velocity_range
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.products.interference import sources_to_avoid
from groundhum.planning.workload import PlannedJob, Workload

MOST_FREQUENCIES = 20
NOT_FOR_TILES = ("corrections", "reference")
DESCRIBED_BY = {"directions": "noise_directions", "topography": "topography", "attenuation": "q"}


class Dispersion(Product):
    name = "dispersion"
    stages: ClassVar = {"mean_curve": 2, "dispersion": 3}
    needs = ("stacks",)
    by_default = True
    needs_waveforms = False
    needs_pairs = True

    def brings(self, config: Config) -> Sequence[str]:
        beams = ["beams"] if config.dispersion.noise_directions == "beams" else []
        return [*self.needs, *beams, *sources_to_avoid(config)]

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return config.dispersion.frequencies or ()

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        thirds = frequencies_within(signal_band(config), 3)
        # The band of imported stacks comes from their spectra, which the user could not foresee.
        is_mapped = config.data.correlations and "tomography" in config.products
        mapped = (config.tomography.frequencies or []) if is_mapped else []
        config.dispersion.adapt("frequencies", sorted({*thirds[-MOST_FREQUENCIES:], *mapped}))
        config.dispersion.adapt("velocity", velocity_range(facts))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        dispersion = config.dispersion
        yield from outside_band("dispersion.frequencies", dispersion.frequencies, config)
        for bias in dispersion.correct:
            if not getattr(dispersion, DESCRIBED_BY[bias]):
                cause = f"it needs dispersion.{DESCRIBED_BY[bias]}"
                yield problem("dispersion.correct", bias, cause)

    def warnings(self, config: Config, facts: ArrayFacts) -> Iterator[str]:
        dispersion = config.dispersion
        half_wavelength = dispersion.velocity[0] / max(dispersion.frequencies) / 2
        if facts.spacing_m > half_wavelength and len(facts.stations) > 2:
            yield (
                f"Spatial aliasing: stations are {facts.spacing_m:.0f} m apart, over half the "
                f"shortest wavelength ({half_wavelength:.0f} m). Measurements on single pairs "
                "hold, but the array does not sample the wavefield at the highest frequencies."
            )
        if dispersion.fold and config.interference.sources and not config.interference.remove:
            yield (
                "dispersion.fold mixes an isolated source's arrival into both sides. "
                "With interference.sources known, measure the sides apart, or remove the sources."
            )
        if "attenuation" in dispersion.correct and dispersion.instantaneous_frequency:
            yield (
                "dispersion.correct names attenuation, whose shift the instantaneous frequency "
                "already takes out. It is not taken out twice."
            )

    def dispersion_settings(self, config: Config) -> Settings:
        chosen = {k: v for k, v in pick(config.dispersion).items() if k not in NOT_FOR_TILES}
        return chosen | {"band": list(signal_band(config))}

    def mean_curve_settings(self, config: Config) -> Settings:
        chosen = pick(
            config.dispersion, "velocity", "fold", "alpha", "min_snr", "reference", "kinds"
        )
        return chosen | {"band": list(signal_band(config))}

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        frequencies = len(work.config.dispersion.frequencies) * len(work.config.dispersion.kinds)
        seconds = len(work.config.correlation.components) * (8 + 0.02 * len(work.plan.tiles))
        yield PlannedJob("average_dispersion", {}, seconds, 2e8)
        for tile in work.plan.pair_tiles:
            rows = work.rows(tile)
            seconds, disk = rows * work.lags * 9e-7, rows * frequencies * 50
            yield PlannedJob("measure_dispersion", {"tile": tile}, seconds, 2e8, disk)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        return {"dispersion": plan.pair_tiles, "dispersion_mean": None}
