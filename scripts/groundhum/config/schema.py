"""The whole config. Each key stands in `config.sections`, with its meaning and its default."""

from typing import Annotated, Literal

from pydantic import Field

from groundhum.config.section import Section, adaptive, key
from groundhum.config.sections.arrays import Beams, Design, Spac
from groundhum.config.sections.checks import Checks
from groundhum.config.sections.clock import Clock
from groundhum.config.sections.correlation import Correlation
from groundhum.config.sections.data import Data, Preprocess, Simulation
from groundhum.config.sections.dispersion import Dispersion
from groundhum.config.sections.interference import Interference
from groundhum.config.sections.jobs import Jobs, Limits
from groundhum.config.sections.monitoring import Convergence, Dvv
from groundhum.config.sections.noise import Psd, Quality, Stationarity
from groundhum.config.sections.tomography import Tomography
from groundhum.config.values import (
    ONE_OR_MORE,
    Seasons,
)

ProductName = Literal[
    "psd",
    "stationarity",
    "stacks",
    "dispersion",
    "convergence",
    "dvv",
    "clock",
    "interference",
    "quality",
    "beams",
    "spac",
    "tomography",
    "design",
]


class Config(Section):
    """One array's settings."""

    results: str = key("results", "The folder that everything is written to.")
    products: Annotated[list[ProductName], *ONE_OR_MORE] = adaptive(
        "What to make. Each brings what it needs, and the report is always made.",
        "psd, stationarity, stacks, dispersion, dvv, interference, less what other keys rule out",
    )
    seasons: Seasons = key(
        {}, "Each season's name, with its first and last day. With none, the run is one, `all`."
    )
    data: Data = Field(default_factory=Data)
    preprocess: Preprocess = Field(default_factory=Preprocess)
    psd: Psd = Field(default_factory=Psd)
    stationarity: Stationarity = Field(default_factory=Stationarity)
    correlation: Correlation = Field(default_factory=Correlation)
    checks: Checks = Field(default_factory=Checks)
    dispersion: Dispersion = Field(default_factory=Dispersion)
    convergence: Convergence = Field(default_factory=Convergence)
    dvv: Dvv = Field(default_factory=Dvv)
    clock: Clock = Field(default_factory=Clock)
    interference: Interference = Field(default_factory=Interference)
    quality: Quality = Field(default_factory=Quality)
    beams: Beams = Field(default_factory=Beams)
    spac: Spac = Field(default_factory=Spac)
    tomography: Tomography = Field(default_factory=Tomography)
    design: Design = Field(default_factory=Design)
    jobs: Jobs = Field(default_factory=Jobs)
    limits: Limits = Field(default_factory=Limits)
    simulation: Simulation | None = None  # type: ignore[valid-type]

    @property
    def needs_only_stations(self) -> bool:
        """Whether an array is only being planned, so that there need be no data."""
        return self.products == ["design"] and not self.data.correlations and not self.simulation
