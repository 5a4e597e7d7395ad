"""The keys for isolated sources."""

from typing import Annotated

from pydantic import Field

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    Number,
    Positive,
    Range,
)


class Source(Section):
    """An isolated source, placed like the stations: by latitude and longitude, or by x and y."""

    name: Annotated[str, Field(coerce_numbers_to_str=True)] = key("", "Its name in the tables.")
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = key(None, "Degrees north.")
    longitude: Annotated[Number, Field(ge=-180, le=360)] | None = key(None, "Degrees east.")
    x: Number | None = key(None, "Metres east.")
    y: Number | None = key(None, "Metres north.")
    amplitude_ratio: Positive | None = key(
        None, "Its arrival over the direct wave. Measured from the stacks when null."
    )


class Interference(Section):
    """The bias that isolated sources put on group velocities."""

    band: Range = adaptive("The band modelled.", "from a quarter to a half of the band's top")
    velocity: Positive | None = key(
        None, "The waves' velocity. Measured from the stacks when null."
    )
    sources: list[Source] = key([], "The known sources.")
    remove: bool = key(False, "Must be false: sources cannot be taken out of the stacks.")
