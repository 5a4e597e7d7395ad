"""Velocity change through time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.style import Floats, Span, styled

FLAGGED = "unsteady noise"


@dataclass(frozen=True)
class ChangeSeries:
    """A mean and its error in percent, by time. `spread` is (low, high) of the single pairs.

    `percent` is NaN where no mean is selected, and `declined` holds the means that are not.
    """

    title: str
    times: Floats
    percent: Floats
    error: Floats
    spread: Floats
    flagged: np.ndarray | None = None
    declined: Floats | None = None


@styled
def velocity_change(
    series: Sequence[ChangeSeries], span: Span, truth: tuple[Floats, Floats] | None = None
) -> Figure:
    """One panel for each series. `truth` is a line: (times, percent)."""
    figure, panels = style.panels(
        [2.6 if len(series) == 1 else 1.7] * len(series), top=0.55, gap=0.35
    )
    for axes, one in zip(panels, series, strict=True):
        _draw_series(axes, one)
        if truth:
            times = style.date_numbers(truth[0])
            axes.plot(times, truth[1], "--", color=style.TRUTH, label="truth")
        style.time_axis(axes.xaxis, span, labelled=axes is panels[-1])
    style.legend_over_titles(max(panels, key=lambda axes: len(axes.lines)))
    return figure


@dataclass(frozen=True)
class StrengthSeries:
    """A source's height over the direct wave's, and its error, by time."""

    title: str
    times: Floats
    ratio: Floats
    error: Floats


@styled
def change_and_strength(
    change: ChangeSeries, strengths: Sequence[StrengthSeries], span: Span
) -> Figure:
    figure, (above, below) = style.panels([1.7, 1.7], top=0.55, gap=0.35)
    _draw_series(above, change)
    for one, colour in zip(
        strengths, (style.INK, style.LOST, style.MEASURED, style.MUTED), strict=False
    ):
        times = style.date_numbers(one.times)
        below.errorbar(
            times, one.ratio, one.error, fmt="o-", c=colour, ms=3, lw=0.8, label=one.title
        )
    below.set(ylabel="Source over direct wave", ylim=(0, 1.15 * below.get_ylim()[1]))
    for axes in above, below:
        style.time_axis(axes.xaxis, span, labelled=axes is below)
    style.legend_over_titles(above)
    style.legend_above(below)
    return figure


@styled
def change_by_station(
    names: Sequence[str], percent: Floats, flagged: np.ndarray, span: Span, limit: float
) -> Figure:
    """Arrays (stations, times), whose even steps fill `span`. Colours end at `limit` percent."""
    height, left = style.rows_height(len(names)), style.names_margin(names)
    figure, (axes,) = style.panels([height], left=left, right=1.1)
    start, end = style.date_numbers(span)
    image = axes.imshow(
        percent,
        style.colour_map(f"{style.DIVERGING}_r"),
        vmin=-limit,
        vmax=limit,
        extent=(start, end, len(names) - 0.5, -0.5),
        aspect="auto",
        interpolation="nearest",
    )
    rows, steps = np.nonzero(flagged)
    if len(rows):
        times = start + (steps + 0.5) * (end - start) / percent.shape[1]
        size = float(np.clip(200 / max(percent.shape), 0.7, 4))
        axes.plot(times, rows, "o", color=style.LOST, ms=size, mew=0, label=FLAGGED)
        style.legend_above(axes)
    style.name_rows(axes, names)
    style.time_axis(axes.xaxis, span)
    style.colour_bar(image, [axes], "dv/v (%)", extend="both")
    return figure


def _draw_series(axes: Axes, series: ChangeSeries) -> None:
    times, few = style.date_numbers(series.times), len(series.times) <= 120
    axes.axhline(0, color=style.MUTED, linewidth=0.6)
    if np.any(series.spread[1] > series.spread[0]):
        low, high = series.spread
        axes.fill_between(
            times, low, high, color=style.PALE, alpha=0.45, lw=0, label="single pairs"
        )
    axes.errorbar(
        times,
        series.percent,
        series.error,
        fmt="o",
        color=style.MEASURED,
        markersize=3.5 if few else 1.5,
        elinewidth=1 if few else 0.4,
        label="mean and its error",
    )
    if series.flagged is not None and series.flagged.any():
        marked = times[series.flagged], series.percent[series.flagged]
        axes.plot(*marked, "o", ms=9 if few else 4, mfc="none", mec=style.LOST, label=FLAGGED)
    if series.declined is not None and np.isfinite(series.declined).any():
        size = 4 if few else 2
        axes.plot(times, series.declined, "x", ms=size, color=style.MUTED, label="not selected")
    axes.set(title=series.title, ylabel="dv/v (%)")
