"""Planning an array, from its station list alone."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from groundhum.config.defaults import ArrayFacts, rounded, velocity_range
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.errors import GroundhumError
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings, pick
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.stations.candidates import read_candidates


class Design(Product):
    name = "design"
    stages: ClassVar = {"design": 1}
    needs_waveforms = False

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        design, aperture_m = config.design, max(facts.aperture_m, 1)
        middle = math.sqrt(math.prod(config.dispersion.velocity or velocity_range(facts)))
        design.adapt("velocities", [rounded(middle)])
        design.adapt("sampling_rate", config.preprocess.sampling_rate)
        design.adapt("source_reach", rounded(aperture_m / 10))
        across_hz = math.sqrt(design.velocities[0] * design.velocities[-1]) / aperture_m
        design.adapt("frequencies", [rounded(3 * across_hz), rounded(6 * across_hz)])

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        design = config.design
        if not facts:
            return
        try:
            sites = candidates(config, facts.geographic)
        except GroundhumError as error:
            yield problem("design.candidates", design.candidates, str(error))
            return
        names = {"latitude", "longitude"} if facts.geographic else {"x", "y"}
        for site in sites:
            if set(site) - {"name"} != names:
                cause = f"place it like the stations, by {' and '.join(sorted(names))}"
                yield problem("design.candidates", site, cause)
        if len(sites) < design.sources and (sites or design.given("sources")):
            yield problem(
                "design.sources", design.sources, f"there are {len(sites)} design.candidates"
            )

    def design_settings(self, config: Config) -> Settings:
        chosen = {
            name: value for name, value in pick(config.design).items() if name != "candidates"
        }
        return chosen | pick(config.dispersion, "min_wavelengths")

    def jobs(self, work: Workload) -> Iterator[PlannedJob]:
        sites = len(candidates(work.config, work.plan.inventory.geographic))
        seconds = 10 + 0.1 * sites * work.config.design.sources
        yield PlannedJob("design_array", {}, seconds, 3e8 + 1e5 * sites, outputs=3)

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        return dict.fromkeys(["design_band", "design_sources", "design_errors"])


def candidates(config: Config, geographic: bool) -> list[dict[str, Any]]:
    given = config.design.candidates
    if not isinstance(given, str):
        return [site.model_dump(exclude_none=True) for site in given]
    if not (path := Path(given).expanduser()).is_file():
        raise GroundhumError(f"no such file, from {Path.cwd()}")
    return read_candidates(path, geographic)
