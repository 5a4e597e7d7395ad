"""Maps of one value per station."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.maps import MapFrame, map_panels
from groundhum.figures.style import Floats, Span, styled


@dataclass(frozen=True)
class ValueMap:
    """`values` is (stations,), NaN where there is none."""

    title: str
    values: Floats
    label: str
    limits: Span
    colours: str = style.SEQUENTIAL


@styled
def value_maps(xy: Floats, maps: Sequence[ValueMap]) -> Figure:
    """Each map has a colour bar of its own. A station with no value is a grey cross."""
    figure, panels = map_panels(
        MapFrame.around(xy, margin=0.18), len(maps), right=1.2, tallest=3.0, column_gap=1.2
    )
    (x, y), size = xy.T, float(np.clip(4000 / len(xy), 4, 70))
    for axes, one in zip(panels, maps, strict=True):
        known, (low, high) = np.isfinite(one.values), one.limits
        axes.scatter(x[~known], y[~known], s=size / 2, c=style.MUTED, marker="x", linewidths=0.8)
        dots = axes.scatter(
            x[known],
            y[known],
            s=size,
            c=one.values[known],
            cmap=style.colour_map(one.colours),
            edgecolors=style.INK,
            linewidths=0.4 if len(xy) <= 300 else 0,
        )
        dots.set_clim(low, high)
        beyond = (one.values < low).any() + 2 * (one.values > high).any()
        style.colour_bar(dots, [axes], one.label, extend=("neither", "min", "max", "both")[beyond])
        axes.set_title(one.title)
    return figure
