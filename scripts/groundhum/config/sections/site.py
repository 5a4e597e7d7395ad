"""A named place in the config."""

from typing import Annotated

from pydantic import Field

from groundhum.config.section import Section, key
from groundhum.config.values import Number


class Site(Section):
    """Placed like the stations: by latitude and longitude, or by x and y."""

    name: Annotated[str, Field(coerce_numbers_to_str=True)] = key("", "Its name in the tables.")
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = key(None, "Degrees north.")
    longitude: Annotated[Number, Field(ge=-180, le=360)] | None = key(None, "Degrees east.")
    x: Number | None = key(None, "Metres east.")
    y: Number | None = key(None, "Metres north.")
