"""What all figures share: type, colours, layout and axes.

Margins are fixed in inches, since an automatic layout draws every figure twice.
"""

from collections.abc import Callable, Sequence
from datetime import UTC
from functools import cache, wraps
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from groundhum.times import DAY

Floats = NDArray[np.floating[Any]]
Span = tuple[float, float]
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

INK, MEASURED, PALE, MUTED, MISSING = "#1c2430", "#0b4f8a", "#9dbdd8", "#8b929b", "#d9d9d9"
TRUTH, LOST, SOURCE = "#d6336c", "#e08a1e", "#ffd43b"
SEQUENTIAL, DIVERGING, FROM_ZERO = "batlow", "vik", "lapaz_r"
WIDTH = 8.0
MOST_NAMES = 30

_SETTINGS: Any = {
    "font.size": 9,
    "font.family": "DejaVu Sans",
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # a fixed height spares measuring every tick
    "axes.linewidth": 0.7,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.4,
    # Station codes and paths may hold $, ^ and _.
    "text.parse_math": False,
    "text.usetex": False,
}


def styled(draw: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Runs a function in the house style, and leaves the caller's matplotlib settings alone."""

    @wraps(draw)
    def in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        with mpl.rc_context(_SETTINGS):
            return draw(*args, **kwargs)

    return in_style


@cache
def colour_map(name: str) -> Colormap:
    """One of Crameri's maps, reversed if the name ends in _r. NaN is grey."""
    # Importing cmcrameri would load pyplot and all its other maps.
    package = find_spec("cmcrameri")
    assert package and package.origin, "cmcrameri is not installed"
    colours = np.loadtxt(Path(package.origin).parent / "cmaps" / f"{name.removesuffix('_r')}.txt")
    order = -1 if name.endswith("_r") else 1
    return ListedColormap(colours[::order], name).with_extremes(bad=MISSING)


def panels(
    heights: Sequence[float],
    columns: int = 1,
    *,
    width: float | None = None,
    left: float = 0.9,
    right: float = 0.3,
    top: float = 0.4,
    gap: float = 0.4,
    column_gap: float | None = None,
) -> tuple[Figure, list[Axes]]:
    """A figure with rows of these heights, and its axes in reading order. Sizes are in inches.

    `width` is that of one panel; without it, they fill the page's width.
    """
    bottom, across = 0.6, column_gap or gap
    margins = left + right + across * (columns - 1)
    width = width or (WIDTH - margins) / columns
    size = np.array([margins + columns * width, top + bottom + sum(heights)])
    size[1] += gap * (len(heights) - 1)
    figure, axes = Figure(figsize=tuple(size), facecolor="white"), []
    for row, height in enumerate(heights):
        y = size[1] - top - sum(heights[: row + 1]) - gap * row
        for column in range(columns):
            box = np.array([(left + column * (width + across), y), (width, height)]) / size
            axes.append(figure.add_axes(tuple(box.ravel())))
    return figure, axes


def colour_bar(image: ScalarMappable, beside: Sequence[Axes], label: str, **more: Any) -> Colorbar:
    """A bar to the right of these panels, which need a right margin of 1.1 inches."""
    figure = beside[0].figure
    boxes = np.array([axes.get_position(original=True).extents for axes in beside])
    inch, low, high = figure.dpi / figure.bbox.width, boxes[:, 1].min(), boxes[:, 3].max()
    bar = figure.add_axes((boxes[:, 2].max() + 0.15 * inch, low, 0.14 * inch, high - low))
    return figure.colorbar(image, cax=bar, label=label, **more)


def legend_above(axes: Axes, handles: Sequence[Any] | None = None) -> None:
    """One line over the panel's right end, where it hides no data."""
    handles = handles or axes.get_legend_handles_labels()[0]
    if handles:
        place: Any = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.1}
        axes.legend(handles=handles, ncols=len(handles), columnspacing=1.2, **place)


def legend_over_titles(axes: Axes) -> None:
    """This panel's legend, for the whole figure, which needs a top margin of 0.55 inches."""
    if handles := axes.get_legend_handles_labels()[0]:
        axes.figure.legend(
            handles=handles, loc="upper right", ncols=len(handles), borderaxespad=0.3
        )


def date_numbers(seconds: ArrayLike) -> Floats:
    """Seconds since 1970 as the coordinates of a `time_axis`."""
    return np.asarray(seconds, float) / DAY + dates.date2num(np.datetime64("1970-01-01"))


def time_axis(axis: Axis, span: Span, labelled: bool = True) -> None:
    """UTC from the first of these times to the second, in the coordinates of `date_numbers`."""
    locator = dates.AutoDateLocator(UTC, minticks=4, maxticks=10)
    offsets = ["", "%Y", "%Y", "%Y-%m-%d", "%Y-%m-%d", "%Y-%m-%d %H:%M"]
    formats = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S.%f"]
    zeros = ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    formatter = dates.ConciseDateFormatter(locator, UTC, formats, offsets, zeros, show_offset=False)
    axis.set_major_locator(locator)
    axis.set_major_formatter(formatter if labelled else ticker.NullFormatter())
    start, end = date_numbers(span)
    (axis.axes.set_xlim if axis is axis.axes.xaxis else axis.axes.set_ylim)(start, end)
    if labelled:
        axis.set_label_text(f"Time (UTC, from {dates.num2date(start, UTC):%Y-%m-%d})")


def frequency_axis(axis: Axis, band: Span, labelled: bool = True, most_ticks: int = 10) -> None:
    """A logarithmic axis in Hz, with plain numbers."""
    horizontal = axis is axis.axes.xaxis
    (axis.axes.set_xscale if horizontal else axis.axes.set_yscale)("log")
    (axis.axes.set_xlim if horizontal else axis.axes.set_ylim)(*band)
    decades = np.log10(band[1] / band[0])
    steps = (
        (1,)
        if 3 * decades >= most_ticks
        else (1, 2, 5)
        if decades > 1
        else (1, 1.5, 2, 3, 4, 5, 6, 8)
    )
    axis.set_major_locator(ticker.LogLocator(subs=steps))
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter("{x:g}" if labelled else "")
    axis.set_label_text("Frequency (Hz)" if labelled else "")


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Label rows 0, 1, ... from the top down, or as many of them as fit."""
    rows = range(0, len(names), -(-len(names) // MOST_NAMES))
    axes.set_yticks(rows, [shorten(names[row]) for row in rows], fontsize=7.5)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(names) - 0.5, -0.5)


def rows_height(count: int) -> float:
    """Inches for a panel with `name_rows`."""
    return float(np.clip(0.17 * count, 0.9, 4.2))


def names_margin(names: Sequence[str]) -> float:
    """Inches to the left of a panel with `name_rows`."""
    return max(0.9, 0.25 + 0.075 * max(len(shorten(name)) for name in names))


def shorten(name: str, most: int = 28) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def mark_true_span(axes: Axes, span: Span | None, label: str) -> None:
    """Two lines on a horizontal `time_axis`."""
    if span:
        start, end = date_numbers(span)
        axes.axvline(start, color=TRUTH, linestyle="--", linewidth=1.1, label=label)
        axes.axvline(end, color=TRUTH, linestyle="--", linewidth=1.1)


def finite_range(values: ArrayLike, trim_percent: float = 0.0) -> Span:
    """Limits for an axis or a colour bar. They always differ, even with nothing to show."""
    values = np.asarray(values, float)
    finite = values[np.isfinite(values)]
    low, high = np.percentile(finite, [trim_percent, 100 - trim_percent]) if finite.size else (0, 0)
    return (float(low), float(high)) if high > low else (low - 1.0, high + 1.0)
