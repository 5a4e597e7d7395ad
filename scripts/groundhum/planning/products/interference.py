"""Isolated sources, the bias that they cause, and their removal."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from groundhum.config.checks import outside_band
from groundhum.config.defaults import ArrayFacts, signal_band, usual_octave, velocity_range
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.interference.bands import octaves
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.store import layout

# Whitening fades out beyond its band, and a source is removed there too.
RAMP = 1.2


class Interference(Product):
    name = "interference"
    stages: ClassVar = {"sources": 3, "interference": 3, "removal": 2, "strength": 2}
    needs = ("stacks",)
    by_default = True
    needs_waveforms = False
    needs_pairs = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return [edge for band in config.interference.band or () for edge in band]

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        section = config.interference
        section.adapt("band", [usual_octave(config)])
        limits = [*velocity_range(facts), *(config.dispersion.velocity or ())]
        limits += [section.velocity / 1.5, section.velocity * 1.5] if section.velocity else []
        section.adapt("velocity_range", (min(limits), max(limits)))
        laid_down = section.listed and all(source.amplitude_ratio for source in section.listed)
        section.adapt("wavelet", "ricker" if laid_down and section.velocity else "measured")

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        section = config.interference
        for band in section.band:
            yield from outside_band("interference.band", band, config)
        if section.remove and not section.sources:
            cause = "there is nothing to remove. List interference.sources, or set them to auto"
            yield problem("interference.remove", True, cause)
        if section.remove and facts and facts.data_one_sided:
            cause = "data.correlations has one-sided stacks, which do not show a source's side"
            yield problem("interference.remove", True, cause)
        names = ("latitude", "longitude") if facts and facts.geographic else ("x", "y")
        for source in section.listed:
            given = source.model_dump(exclude_none=True)
            if facts and set(given) - {"name", "amplitude_ratio"} != set(names):
                cause = f"place it like the stations, by {names[0]} and {names[1]}"
                yield problem("interference.sources", given, cause)

    def sources_settings(self, config: Config) -> Settings:
        chosen = {key: value for key, value in pick(config.interference).items() if key != "remove"}
        is_default = [tuple(band) for band in config.interference.band] == [usual_octave(config)]
        return chosen | {"signal_band": list(signal_band(config)), "band_is_default": is_default}

    def removal_settings(self, config: Config) -> Settings:
        low, high = signal_band(config)
        return {"band": [low / RAMP, high * RAMP]}

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        plan, section = work.plan, work.config.interference
        bands, tiles = len(section.band), 0.02 * len(plan.tiles)
        grids = bands * max(1, len(work.config.correlation.masters))
        memory = 1e8 + 1e5 * work.lags
        searched = len(octaves(signal_band(work.config))) if section.sources == "auto" else 0
        seconds = 30 * bands + 10 * searched + tiles
        yield PlannedJob("describe_sources", {}, seconds, memory, outputs=6)
        yield PlannedJob("bias_on_grid", {}, grids * 2, 1e8, grids * 1e6)
        for tile in _biased_tiles(plan):
            pairs = bands * plan.tiles[tile].pairs
            yield PlannedJob("bias_at_stations", {"tile": tile}, pairs * 1e-4, 1e8, pairs * 40)
        if _follows_sources(plan):
            seconds = tiles + 300 * bands * work.times * work.lags * 2e-7
            yield PlannedJob("follow_sources", {}, seconds, 1e8 + 200 * work.times * work.lags)
        if section.remove:
            pairs = min(36 * work.stations, sum(plan.tiles[tile].pairs for tile in plan.pair_tiles))
            cost = tiles + pairs * 3e-3, 3e8 + pairs * (8 * work.lags + 8000), 1000 * work.stations
            yield PlannedJob("fit_source_waves", {}, *cost, outputs=2)
            for tile in plan.pair_tiles:
                size = 4 * work.rows(tile) * work.lags
                yield PlannedJob("clean_tile", {"tile": tile}, size * 5e-8, 3e8, size)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        single = ["sources", "source_model", "source_spectrum", "source_search", "source_coverage"]
        single += ["interference_grid"]
        single += ["source_strength"] if _follows_sources(plan) else []
        single += ["source_removal"] if plan.config.interference.remove else []
        return {"interference": _biased_tiles(plan), **dict.fromkeys(single)}

    def files(self, plan: Plan) -> list[str]:
        cleaned = plan.pair_tiles if plan.config.interference.remove else []
        return [plan.path(layout.SOURCES), *(plan.path(layout.CLEANED, tile=t) for t in cleaned)]


def sources_to_avoid(config: Config) -> list[str]:
    """What a product that keeps clear of the sources needs beside it."""
    wanted = config.interference.sources and config.correlation.crosscorrelations
    return [Interference.name] if wanted else []


def _biased_tiles(plan: Plan) -> list[str]:
    return plan.pair_tiles if plan.config.interference.sources else []


def _follows_sources(plan: Plan) -> bool:
    kept = plan.blocks and plan.config.correlation.keep != "total"
    return bool(kept and _biased_tiles(plan))
