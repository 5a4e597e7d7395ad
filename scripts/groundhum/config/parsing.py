"""From a config file to a `Config`, gathering every problem on the way."""

import copy
import difflib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import ValidationError

from groundhum.config.schema import Config
from groundhum.config.section import Section
from groundhum.errors import GroundhumError
from groundhum.text.decoding import read_text

Location = tuple[str | int, ...]


def read_config_file(path: Path) -> dict[str, Any]:
    """The keys of a YAML file, however it was saved."""
    try:
        values = yaml.safe_load(read_text(path))
    except (yaml.YAMLError, ValueError) as error:
        raise GroundhumError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(values, dict):
        raise GroundhumError(f"{path} holds no keys. It needs at least the section `data`.")
    return values


def parse_config(values: Mapping[str, Any]) -> tuple[Config, list[str]]:
    """The config and its problems. A faulty key is left out, so that the rest can be checked."""
    remaining = copy.deepcopy(dict(values))
    problems: list[str] = []
    while True:
        try:
            return Config.model_validate(remaining), problems
        except ValidationError as error:
            faults = {_key_of(fault["loc"], remaining): fault for fault in error.errors()[::-1]}
        for location, fault in reversed(faults.items()):
            section = remaining[location[0]] if len(location) == 2 else remaining
            value = section.pop(location[-1])
            if fault["type"] == "extra_forbidden":
                problems.append(_unknown(fault["loc"], fault["input"]))
            else:
                cause = fault["msg"].removeprefix("Value error, ")
                if fault["type"] == "missing" and isinstance(fault["loc"][-1], str):
                    cause = f"it needs the key {fault['loc'][-1]}"
                problems.append(problem(_dotted(location), value, cause[0].lower() + cause[1:]))


def problem(name: str, value: Any, cause: str) -> str:
    """One line of the message: the key, the value at fault, and why."""
    return f"{name} = {json.dumps(value, default=str, ensure_ascii=False)}: {cause}"


def refusal(problems: list[str]) -> GroundhumError:
    """All problems in one message."""
    count = "1 problem" if len(problems) == 1 else f"{len(problems)} problems"
    return GroundhumError("\n  - ".join([f"The config has {count}:", *problems]))


def nearest(name: str, known: list[str]) -> str:
    """A suggestion to append to a message, or nothing."""
    by_lower = {other.lower(): other for other in known}
    close = difflib.get_close_matches(name.lower(), list(by_lower), 1, 0.5)
    return f" Did you mean {by_lower[close[0]]}?" if close else ""


def keys_of(section: type[Section], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each key's dotted name and its pydantic field, sections included."""
    for name, field in section.model_fields.items():
        yield prefix + name, field
        if inner := section_of(field.annotation):
            yield from keys_of(inner, f"{prefix}{name}.")


def section_of(annotation: Any) -> type[Section] | None:
    """The section that a key of this type holds, if any."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_of, get_args(annotation))), None)


def _key_of(location: Location, values: dict[str, Any]) -> tuple[Any, ...]:
    within_section = len(location) > 1 and isinstance(values[str(location[0])], dict)
    return location[:2] if within_section and location[0] != "products" else location[:1]


def _dotted(location: Location) -> str:
    return ".".join(part for part in location if isinstance(part, str) and "[" not in part)


def _unknown(location: Location, value: Any) -> str:
    name = _dotted(location)
    parent, _, last = name.rpartition(".")
    known = [dotted for dotted, _ in keys_of(Config)]
    siblings = [other.rpartition(".")[2] for other in known if other.rpartition(".")[0] == parent]
    misplaced = [other for other in known if other.endswith(f".{last}") or other == last]
    hint = f" Did you mean {' or '.join(misplaced)}?" if misplaced else nearest(last, siblings)
    return problem(name, value, "unknown key." + (hint or f" Known here: {', '.join(siblings)}."))
