"""Maps of cells, each with a colour bar of its own."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from groundhum.figures import maps, style
from groundhum.figures.maps import MapFrame, Places
from groundhum.figures.style import Floats, Span, styled


@dataclass(frozen=True)
class CellMap:
    """`values` is (y, x), NaN where masked."""

    title: str
    values: Floats
    label: str
    limits: Span
    colours: str = style.SEQUENTIAL


@styled
def cell_maps(
    frame: MapFrame, x: Floats, y: Floats, each: Sequence[CellMap], stations: Places
) -> Figure:
    figure, panels = maps.map_panels(frame, len(each), right=1.2, tallest=3.0, column_gap=1.3)
    for axes, one in zip(panels, each, strict=True):
        colours, norm = style.colour_map(one.colours), Normalize(*one.limits)
        image = maps.draw_grid(axes, x, y, one.values, colours, norm)
        maps.draw_stations(axes, stations)
        beyond = (one.values < one.limits[0]).any() + 2 * (one.values > one.limits[1]).any()
        style.colour_bar(image, [axes], one.label, extend=("neither", "min", "max", "both")[beyond])
        axes.set_title(one.title)
    return figure
