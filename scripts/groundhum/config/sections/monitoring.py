"""The keys for monitoring through time."""

from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    NOT_EMPTY,
    ONE_OR_MORE,
    Count,
    LagWindows,
    Moment,
    Number,
    Positive,
    Ranges,
    Seasons,
    Share,
)

Coefficient = Annotated[Number, Field(gt=0, lt=1)]


def _or_auto(number: str) -> WrapValidator:
    """One message for a key that takes a number or the word auto, in place of one for each."""

    def validator(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValidationError:
            raise ValueError(f"write {number}, or auto") from None

    return WrapValidator(validator)


Days = Annotated[Positive | Literal["auto"], _or_auto("a number of days over 0")]
Velocity = Annotated[Positive | Literal["auto"], _or_auto("a velocity over 0")]
Threshold = Annotated[Share | Literal["auto"], _or_auto("a number from 0 to 1")]


class Dvv(Section):
    """Relative changes of velocity."""

    bands: Ranges = adaptive("The bands measured.", "from a quarter to a half of the band's top")
    coda: LagWindows = adaptive(
        "One window of lags, or a list of them.", "2.5 to 22.5 of the first band's longest periods"
    )
    coda_velocity: Velocity | None = adaptive(
        "Each pair's coda windows are counted from its distance over this velocity; with auto, "
        "from the direct waves seen in its reference; with null, from zero lag.",
        "null if coda is given; else auto",
    )
    reference: tuple[Moment, Moment] = adaptive("The reference's first and last day.", "all days")
    stack_days: Days = adaptive(
        "The length of each moving stack. auto takes each station's from the convergence.",
        "one kept span",
    )
    max_stack_days: Positive = key(30.0, "The longest that auto makes a stack, or half the run.")
    methods: Annotated[list[Literal["stretching", "mwcs"]], NOT_EMPTY, *ONE_OR_MORE] = key(
        ["stretching"], "How dv/v is measured: stretching, or mwcs (moving-window cross-spectra)."
    )
    sides: Annotated[list[Literal["both", "causal", "acausal"]], NOT_EMPTY, *ONE_OR_MORE] = key(
        ["both"], "The lags measured: both sides together, causal, acausal."
    )
    mwcs_window: Positive | None = key(
        None, "The windows of mwcs. null is 4 inverse bandwidths or 3 longest periods, if longer."
    )
    max_percent: Annotated[Positive, Field(le=10)] = key(10.0, "No larger change is given.")
    periods: Seasons = key(
        {}, "Names with a first and last day, to map. With none: the seasons, or the run's halves."
    )
    flag_below: Threshold = key(
        "auto",
        "A window whose stationarity is under this is unsteady. auto is 0.94, or less at a station "
        "whose spectrum is always restless.",
    )
    flag_share: Share = key(0.1, "A value is flagged when this share of its windows is unsteady.")


class Convergence(Section):
    """How many days a stack needs, in each season, for `dvv.bands` and `dvv.coda`."""

    days: Annotated[list[Count], NOT_EMPTY, *ONE_OR_MORE] = key(
        [1, 3, 20], "The stack lengths whose coefficients are mapped."
    )
    coefficients: Annotated[list[Coefficient], NOT_EMPTY, *ONE_OR_MORE] = key(
        [0.8, 0.95], "The days needed to reach each of these are mapped."
    )
    precision_percent: Positive = key(0.05, "The wanted error of one correlation's dv/v.")
    draws: Count = key(20, "How often days are drawn for each stack length.")
    seed: Annotated[int, Field(ge=0)] = key(0, "The seed of those draws.")
