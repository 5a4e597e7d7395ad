"""The keys for monitoring through time."""

from typing import Annotated, Literal

from pydantic import Field

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    NOT_EMPTY,
    ONE_OR_MORE,
    LagWindows,
    Moment,
    Positive,
    Ranges,
)


class Dvv(Section):
    """Relative changes of velocity."""

    bands: Ranges = adaptive("The bands measured.", "from a quarter to a half of the band's top")
    coda: LagWindows = adaptive(
        "One window of lags, or a list of them.", "2.5 to 22.5 of the first band's longest periods"
    )
    coda_velocity: Positive | None = adaptive(
        "When set, each pair's coda windows are counted from its distance over this velocity.",
        "null if coda is given; else a slow wave's, by the array's size",
    )
    reference: tuple[Moment, Moment] = adaptive("The reference's first and last day.", "all days")
    stack_days: Positive = adaptive("The length of each moving stack.", "one kept span")
    methods: Annotated[list[Literal["stretching"]], NOT_EMPTY, *ONE_OR_MORE] = key(
        ["stretching"], "How dv/v is measured."
    )
    max_percent: Annotated[Positive, Field(le=10)] = key(2.0, "The largest change searched for.")
