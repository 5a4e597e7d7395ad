"""Correlations by distance, by name and through time. Each trace is scaled to its own peak."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from groundhum.figures import style
from groundhum.figures.style import Floats, Span, styled

MOST_WIGGLES = 40
MOST_BINS = 150
MOST_NAMED = 3


def scaled(traces: Floats) -> Floats:
    """Each row over its peak. A row with nothing in it is NaN."""
    peaks = np.abs(traces).max(axis=-1, keepdims=True)
    return np.asarray(traces / np.where(peaks > 0, peaks, np.nan))


def bin_by_distance(traces: Floats, distances: Floats, bins: int) -> tuple[Floats, Span]:
    """The mean of the scaled traces in equal bins, (bins, lags), and the range that they cover."""
    traces, (near, far) = scaled(traces), style.finite_range(distances)
    numbers = np.minimum((distances - near) / (far - near) * bins // 1, bins - 1)
    numbers[~np.isfinite(traces).all(axis=1)] = -1
    means = np.full((bins, traces.shape[1]), np.nan)
    for number in np.unique(numbers[numbers >= 0]).astype(int):
        means[number] = traces[numbers == number].mean(axis=0)
    return means, (near, far)


@styled
def record_section(
    title: str, lags: Floats, traces: Floats, distances_m: Floats, names: Sequence[str] = ()
) -> Figure:
    """Traces (pairs, lags) as wiggles or, over MOST_WIGGLES, as an image of distance bins."""
    unit, metres = ("km", 1000) if distances_m.max() >= 2000 else ("m", 1)
    distances, binned = distances_m / metres, len(traces) > MOST_WIGGLES
    figure, (axes,) = style.panels([4.0], right=1.1 if binned else 0.3)
    if binned:
        # On a regular line, bins finer than the spacing would be empty.
        distinct = len(np.unique(np.round(distances / (distances.max() or 1), 4)))
        bins = min(max(len(traces) // 3, 20), MOST_BINS, distinct)
        _draw_image(axes, lags, *bin_by_distance(traces, distances, bins))
    else:
        reach = np.ptp(distances) or 0.2 * distances.max() or 1.0
        height = reach / np.clip(len(traces), 10, 25)
        wiggles = distances[:, None] + height * scaled(traces)
        lines = axes.plot(lags, wiggles.T, color=style.MEASURED, linewidth=0.6)
        if 0 < len(names) <= MOST_NAMED:
            _name_lines(axes, lines, names)
    axes.set_ylabel(f"Distance ({unit})")
    _label(axes, title, lags)
    return figure


@styled
def named_traces(title: str, lags: Floats, traces: Floats, names: Sequence[str]) -> Figure:
    """One row for each trace, for autocorrelations and for pairs with no distance."""
    binned, height = len(traces) > MOST_WIGGLES, float(np.clip(0.4 * len(names), 1.6, 4.5))
    left = style.names_margin(names)
    figure, (axes,) = style.panels([height], left=left, right=1.1 if binned else 0.3)
    if binned:
        _draw_image(axes, lags, traces, (-0.5, len(names) - 0.5))
    else:
        wiggles = np.arange(len(names))[:, None] - 0.48 * scaled(traces)
        axes.plot(lags, wiggles.T, color=style.MEASURED, linewidth=0.6)
    style.name_rows(axes, names)
    _label(axes, title, lags)
    return figure


@styled
def through_time(title: str, lags: Floats, traces: Floats, span: Span, total: Floats) -> Figure:
    """One pair's traces (times, lags), in equal steps over `span`, under their stack."""
    figure, (top, axes) = style.panels([0.7, 3.0], right=1.1, gap=0.08)
    top.plot(lags, scaled(total), color=style.MEASURED, linewidth=0.7)
    top.set(title=title, xlim=(lags[0], lags[-1]), ylim=(-1.1, 1.1), xticks=[], yticks=[])
    top.set_ylabel("Stack")
    start, end = style.date_numbers(span)
    _draw_image(axes, lags, traces, (start, end))
    style.time_axis(axes.yaxis, span)
    _label(axes, "", lags)
    return figure


def _draw_image(axes: Axes, lags: Floats, traces: Floats, rows: Span) -> None:
    half = (lags[1] - lags[0]) / 2
    image = axes.imshow(
        scaled(traces),
        style.colour_map(style.DIVERGING),
        vmin=-1,
        vmax=1,
        extent=(lags[0] - half, lags[-1] + half, *rows),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
    style.colour_bar(image, [axes], "Amplitude (share of the row's peak)", ticks=[-1, 0, 1])


def _name_lines(axes: Axes, lines: Sequence[Line2D], names: Sequence[str]) -> None:
    for line, name, colour in zip(
        lines, names, (style.MEASURED, style.LOST, style.INK), strict=False
    ):
        line.set(color=colour, label=style.shorten(name))
    style.legend_above(axes, lines)


def _label(axes: Axes, title: str, lags: Floats) -> None:
    axes.set(title=title, xlabel="Lag (s)", xlim=(lags[0], lags[-1]))
