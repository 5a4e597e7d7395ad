"""The keys for isolated sources."""

from typing import Annotated, Literal

from groundhum.config.section import Section, adaptive, key
from groundhum.config.sections.site import Site
from groundhum.config.values import (
    Count,
    Positive,
    Range,
    Ranges,
    list_or_word,
)


class Source(Site):
    """An isolated source."""

    amplitude_ratio: Positive | None = key(
        None,
        "Its arrival over the direct wave in `band`, at the median pair. Measured when null.",
    )


class Interference(Section):
    """Isolated sources: where they are, the bias that they cause, and their removal."""

    band: Ranges = adaptive(
        "The band of the model and the bias maps, or a list of them. The search covers all bands.",
        "from a quarter to a half of the band's top, or where the sources are found",
    )
    sources: Annotated[list[Source] | Literal["auto"], list_or_word(Source, "auto")] = key(
        [], "The known sources, or the word auto to search for them. Dispersion and dv/v heed them."
    )
    max_sources: Count = key(5, "The search stops at this many.")
    velocity: Positive | None = key(
        None, "The group velocity of the bias maps. Measured from the stacks when null."
    )
    velocity_range: Range = adaptive("Where that is sought.", "wide, and dispersion.velocity")
    wavelet: Literal["measured", "ricker"] = adaptive(
        "measured takes spectra, dispersion and spreading from the stacks; ricker has none of "
        "them.",
        "measured; ricker if the velocity and every amplitude_ratio are given",
    )
    remove: bool = key(
        False, "Also store stacks without the sources, and measure dispersion on those."
    )

    @property
    def listed(self) -> list[Source]:
        return [] if self.sources == "auto" else self.sources
