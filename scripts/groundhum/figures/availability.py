"""Which station gave data when."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from groundhum.figures import style
from groundhum.figures.style import Floats, Span, styled

_STATES = {"used": style.PALE, "left out": style.LOST, "no data": style.INK}


@styled
def availability(
    names: Sequence[str],
    span: Span,
    missing: Floats,
    left_out: Floats,
    true_gaps: Sequence[tuple[int, float, float]] = (),
) -> Figure:
    """Shares (stations, times) of equal steps over `span`. A true gap is (row, start, end)."""
    figure, (axes,) = style.panels([style.rows_height(len(names))], left=style.names_margin(names))
    shares = np.stack([1 - missing - left_out, left_out, missing], axis=-1)
    colours = np.clip(shares @ [to_rgb(colour) for colour in _STATES.values()], 0, 1)
    start, end = style.date_numbers(span)
    extent = (start, end, len(names) - 0.5, -0.5)
    pixels = np.rint(255 * colours).astype(np.uint8)
    axes.imshow(pixels, extent=extent, aspect="auto", interpolation="nearest")
    if len(names) <= style.MOST_NAMES:
        axes.hlines(np.arange(len(names) - 1) + 0.5, start, end, "white", linewidth=1)
    handles = [Patch(color=colour, label=state) for state, colour in _STATES.items()]
    for row, *times in true_gaps:
        first, last = style.date_numbers(times)
        box = Rectangle((first, row - 0.5), last - first, 1, fill=False, zorder=3)
        axes.add_patch(box).set(edgecolor=style.TRUTH, linewidth=1.3)
    if true_gaps:
        handles.append(Patch(fill=False, edgecolor=style.TRUTH, label="true gap"))
    style.name_rows(axes, names)
    style.time_axis(axes.xaxis, span)
    style.legend_above(axes, handles)
    return figure
