"""Series through time, and their summaries where values may be missing."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from groundhum.figures.style import Floats, Span
from groundhum.report.parts import Truth

# About as many as a figure has pixels across, so that each step shows.
MOST_STEPS = 800


def seconds(times: Any) -> Floats:
    """Timestamps as seconds since 1970. A missing one is NaN."""
    return (np.asarray(times, "M8[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")


def true_storm(truth: Truth) -> Span | None:
    return (storm["start"], storm["end"]) if (storm := truth.get("storm")) else None


def ignoring_nan(reduce: Callable[..., Any], values: Any, **options: Any) -> Any:
    """One of numpy's nan-functions, without its warning where all values are NaN."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return reduce(values, **options)


def coarsen(
    values: Floats, start: float, step: float, reduce: Callable[..., Any], most: int = MOST_STEPS
) -> tuple[Floats, Span]:
    """Evenly spaced values (times, ...) in at most `most` steps, and the span that these cover."""
    factor = -(-len(values) // most)
    padding = np.full((-len(values) % factor, *values.shape[1:]), np.nan, values.dtype)
    groups = np.concatenate([values, padding]).reshape(-1, factor, *values.shape[1:])
    return ignoring_nan(reduce, groups, axis=1), (start, start + len(groups) * factor * step)


def step_of(times: Floats, otherwise: float) -> float:
    return float(times[1] - times[0]) if len(times) > 1 else otherwise
