"""The keys for velocity maps."""

from typing import Annotated, Literal

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    NOT_EMPTY,
    ONE_OR_MORE,
    Count,
    Frequencies,
    Positive,
)


class Tomography(Section):
    """Maps from the selected picks."""

    methods: Annotated[
        list[Literal["straight_ray", "eikonal", "helmholtz"]], NOT_EMPTY, *ONE_OR_MORE
    ] = key(
        ["straight_ray", "eikonal", "helmholtz"],
        "The last two need phase velocity and a dense array.",
    )
    frequencies: Frequencies = adaptive("Which are mapped.", "dispersion.frequencies")
    cell: Positive | None = key(
        None, "A cell's side. When null, half the spacing, or more if need be."
    )
    checkerboard: Positive | None = key(
        None, "The side of the test's squares. When null, two spacings or a tenth of the array."
    )
    max_paths: Count = key(1_000_000, "Of more pairs, straight rays use a random share.")
    imported_amplitudes: bool = key(
        True, "False if data.correlations were whitened or normalised, which rules out attenuation."
    )
