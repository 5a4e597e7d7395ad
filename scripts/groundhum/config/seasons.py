"""The seasons that the noise maps and the convergence are worked out for."""

from collections.abc import Iterator

from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.times import span_of

WHOLE_RUN = "all"


def season_spans(config: Config) -> dict[str, tuple[float, float]]:
    """Each season's start and end in seconds, cut to the run. With none given, the whole run."""
    start, end = span_of(config.data.start, config.data.end)
    spans = {name: span_of(*days) for name, days in config.seasons.items()}
    return {
        name: (max(first, start), min(last, end))
        for name, (first, last) in (spans or {WHOLE_RUN: (start, end)}).items()
    }


def season_problems(config: Config) -> Iterator[str]:
    """A season must run forwards and share some time with the run. Seasons may overlap."""
    data = config.data
    for name, days in config.seasons.items():
        first, last = span_of(*days)
        if last <= first:
            yield problem(f"seasons.{name}", days, "the first day must not be after the last")
        elif data.start and data.end:
            first, last = season_spans(config)[name]
            if last <= first:
                cause = f"it lies wholly outside the run, {data.start} to {data.end}"
                yield problem(f"seasons.{name}", days, cause)
