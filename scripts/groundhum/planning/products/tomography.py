"""Maps of velocity and attenuation."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.defaults import ArrayFacts
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.workload import PlannedJob, Workload

# A job maps as many frequencies as have about this many paths together.
PATHS_PER_JOB = 100_000
MOST_CELLS = 20_000


class Tomography(Product):
    name = "tomography"
    stages: ClassVar = {"tomography": 2}
    needs = ("dispersion", "stacks")
    needs_waveforms = False
    needs_pairs = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return (config.tomography.frequencies or ()) if config.data.correlations else ()

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        config.tomography.adapt("frequencies", config.dispersion.frequencies)

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        section, dispersion = config.tomography, config.dispersion
        if not set(section.frequencies) <= set(dispersion.frequencies):
            cause = f"they must be among dispersion.frequencies, {dispersion.frequencies}"
            yield problem("tomography.frequencies", section.frequencies, cause)
        if "straight_ray" not in section.methods and "phase" not in dispersion.kinds:
            yield problem(
                "tomography.methods", section.methods, "they need phase in dispersion.kinds"
            )
        if facts and section.cell and (facts.aperture_m / section.cell) ** 2 > 2 * MOST_CELLS:
            cause = (
                f"it gives over {MOST_CELLS:,} cells on an array {facts.aperture_m:,.0f} m across"
            )
            yield problem("tomography.cell", section.cell, cause)

    def tomography_settings(self, config: Config) -> Settings:
        return {
            **pick(config.tomography, "methods", "cell", "checkerboard", "max_paths"),
            **pick(config.dispersion, "kinds"),
            **pick(config.correlation, "masters"),
            "amplitudes_lost": amplitudes_lost(config),
        }

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        config, pairs = work.config, pair_count(work.plan)
        paths = min(pairs, config.tomography.max_paths)
        cells = MOST_CELLS if config.tomography.cell else min(5 * work.stations + 300, 6400)
        for part, frequencies in frequency_parts(work.plan).items():
            maps = (
                len(frequencies) * len(config.dispersion.kinds) * len(config.correlation.components)
            )
            reading = pairs * len(config.dispersion.frequencies) * 2e-6
            seconds = reading + maps * (1 + paths * 1e-4 + cells**2 * 1.5e-6)
            memory = 5e8 + (2500 + 150 * maps) * paths + 30 * cells**2
            yield PlannedJob(
                "map_velocities", {"part": part}, seconds, memory, maps * cells * 300, 2 + 2 * maps
            )

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        return {name: list(frequency_parts(plan)) for name in ("tomography", "tomography_summary")}


def pair_count(plan: Plan) -> int:
    return sum(plan.tiles[tile].pairs for tile in plan.pair_tiles)


def frequency_parts(plan: Plan) -> dict[str, list[float]]:
    """The frequencies of each job, by its name."""
    frequencies = plan.config.tomography.frequencies
    step = math.ceil(PATHS_PER_JOB / max(pair_count(plan), 1))
    return {f"f{n // step:02}": frequencies[n : n + step] for n in range(0, len(frequencies), step)}


def amplitudes_lost(config: Config) -> str:
    """Why the stacks no longer hold true amplitudes, or nothing."""
    if config.data.correlations:
        return (
            ""
            if config.tomography.imported_amplitudes
            else "tomography.imported_amplitudes is false"
        )
    correlation = config.correlation
    culprits = {
        "whiten": correlation.whiten,
        "normalize": correlation.normalize != "none",
        "stack": correlation.stack != "linear",
    }
    keys = [f"correlation.{name}" for name, lost in culprits.items() if lost]
    needed = "it needs whiten: null, normalize: none and stack: linear"
    return (
        f"the stacks have lost their amplitudes to {' and '.join(keys)}; {needed}" if keys else ""
    )
