"""The stationarity coefficient through time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.style import Floats, Span, styled


@styled
def stationarity(
    names: Sequence[str],
    span: Span,
    stations: Floats,
    median: Floats,
    threshold: float,
    true_storm: Span | None = None,
) -> Figure:
    """`stations` is (stations, times) and `median` (times,), in equal steps over `span`."""
    heights = [1.7, style.rows_height(len(names))]
    left = style.names_margin(names)
    figure, (curve, rows) = style.panels(heights, left=left, right=1.1, gap=0.15)
    edges = style.date_numbers(np.linspace(*span, len(median) + 1))
    middles = (edges[1:] + edges[:-1]) / 2
    curve.plot(middles, median, ".-", color=style.MEASURED, ms=1, lw=1, label="median of stations")
    curve.axhline(threshold, color=style.MUTED, linestyle=":", label=f"{threshold:g}")
    curve.set_ylabel("Stationarity (0 to 1)")
    image = rows.imshow(
        stations,
        style.colour_map("bamako"),
        vmin=0.9,
        vmax=1,
        extent=(edges[0], edges[-1], len(names) - 0.5, -0.5),
        aspect="auto",
        interpolation="nearest",
    )
    style.name_rows(rows, names)
    for axes in curve, rows:
        style.mark_true_span(axes, true_storm, "true storm")
        style.time_axis(axes.xaxis, span, labelled=axes is rows)
    style.colour_bar(image, [rows], "Stationarity", extend="min")
    style.legend_above(curve)
    return figure
