"""The kinds of value that config keys take."""

import re
from datetime import UTC, date, datetime
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, WrapValidator

from groundhum.times import DAY

_SPAN_UNITS = {"s": 1, "min": 60, "h": 3600, "d": DAY}


def _moment(value: Any) -> str:
    """A day as YYYY-MM-DD, or a time in UTC, in ISO 8601."""
    if isinstance(value, str):
        text = re.sub(r"^(\d{4})[/.](\d\d)[/.](\d\d)", r"\1-\2-\3", value.strip())
        try:
            value = date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
        except ValueError:
            value = None
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(UTC).replace(tzinfo=None)
    if not isinstance(value, date):
        raise ValueError("write a day as 2021-03-01 or a time as 2021-03-01T22:25:00")
    return value.isoformat()


def period_of(keep: str) -> float | None:
    """The seconds in each stored correlation; None when only the total is kept."""
    if keep == "total":
        return None
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?(s|min|h|d)", "1d" if keep == "daily" else keep)
    seconds = float(found[1]) * _SPAN_UNITS[found[2]] if found else 0
    if not seconds or DAY % seconds:
        raise ValueError("write daily, total, or a span that divides a day, such as 6h or 30min")
    return seconds


def _keep(value: str) -> str:
    period_of(value)
    return value


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("the first value must be the lower")
    return pair


def _component(value: str) -> str:
    if not re.fullmatch("[ZNERT]{2}", value.upper()):
        raise ValueError("write two of the letters Z, N, E, R and T, such as ZZ or TT")
    return value.upper()


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _as_list_of_pairs(value: Any) -> Any:
    lone = isinstance(value, list | tuple) and value and not isinstance(value[0], list | tuple)
    return [value] if lone else value


def list_or_word(item: Any, word: str | None) -> WrapValidator:
    """For a key that takes one or more of `item`, or a word: any, if that is None."""

    def validate(value: Any, _: Any) -> Any:
        if isinstance(value, str) and word in (value, None):
            return value
        if isinstance(value, str | bool):
            raise ValueError(f"write a list, or the word {word}")
        return TypeAdapter(list[item]).validate_python(_as_list(value))

    return WrapValidator(validate)


def _without_repeats(values: list[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed")
    return value


Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_no_truth_value)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_no_truth_value)]
Range = Annotated[tuple[Positive, Positive], AfterValidator(_rising)]
Lags = Annotated[tuple[NotNegative, Positive], AfterValidator(_rising)]
Moment = Annotated[str, BeforeValidator(_moment)]
Seasons = dict[Annotated[str, Field(coerce_numbers_to_str=True)], tuple[Moment, Moment]]
Keep = Annotated[str, AfterValidator(_keep)]
Component = Annotated[str, AfterValidator(_component)]

ONE_OR_MORE = (BeforeValidator(_as_list), AfterValidator(_without_repeats))
PAIR_OR_PAIRS = (BeforeValidator(_as_list_of_pairs), AfterValidator(_without_repeats))
NOT_EMPTY = Field(min_length=1)
Names = Annotated[list[str], *ONE_OR_MORE]
Frequencies = Annotated[list[Positive], NOT_EMPTY, *ONE_OR_MORE, AfterValidator(sorted)]
Ranges = Annotated[list[Range], NOT_EMPTY, *PAIR_OR_PAIRS]
LagWindows = Annotated[list[Lags], NOT_EMPTY, *PAIR_OR_PAIRS]
