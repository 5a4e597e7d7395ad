"""Clock offsets through time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.style import Floats, Span, styled


@dataclass(frozen=True)
class OffsetSeries:
    """Offsets and their errors (s) by time, NaN where there is none, and which are faults."""

    title: str
    times: Floats
    offsets: Floats
    errors: Floats
    faulty: np.ndarray


@styled
def clock_offsets(series: Sequence[OffsetSeries], span: Span, reference: Span) -> Figure:
    """One panel for each series, each on its own scale."""
    figure, panels = style.panels([1.25] * len(series), top=0.55, gap=0.35)
    for axes, one in zip(panels, series, strict=True):
        first, last = style.date_numbers(reference)
        axes.axvspan(first, last, color=style.PALE, alpha=0.3, lw=0, label="reference")
        _draw_series(axes, one)
        style.time_axis(axes.xaxis, span, labelled=axes is panels[-1])
    style.legend_over_titles(panels[0])
    return figure


def _draw_series(axes: Axes, series: OffsetSeries) -> None:
    times, known = style.date_numbers(series.times), np.isfinite(series.offsets)
    size = 3 if len(times) <= 120 else 1.5
    axes.axhline(0, color=style.MUTED, linewidth=0.6)
    for chosen, colour, label in (
        (known & ~series.faulty, style.MEASURED, "no fault"),
        (known & series.faulty, style.LOST, "fault"),
    ):
        values = times[chosen], series.offsets[chosen], series.errors[chosen]
        axes.errorbar(*values, fmt="o", color=colour, ms=size, elinewidth=size / 4, label=label)
    floor, along = np.full((~known).sum(), 0.04), axes.get_xaxis_transform()
    axes.plot(times[~known], floor, "|", color=style.MUTED, transform=along, label="not measured")
    axes.margins(y=0.15)
    axes.set(title=series.title, ylabel="Offset (s)")
