"""Maps of the bias that isolated sources put on group velocity."""

from collections.abc import Mapping

from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

from groundhum.figures import maps, style
from groundhum.figures.maps import NOWHERE, MapFrame, Places
from groundhum.figures.style import Floats, styled

LARGEST_PERCENT = 100


@styled
def bias_maps(
    frame: MapFrame,
    x: Floats,
    y: Floats,
    percent: Mapping[str, Floats],
    stations: Places,
    master: Places,
    sources: Places,
    true_sources: Places = NOWHERE,
) -> Figure:
    """One map for each title in `percent`, whose values are (y, x)."""
    figure, panels = maps.map_panels(frame, len(percent), right=1.1, top=0.6, tallest=3.2)
    norm = SymLogNorm(1, vmin=-LARGEST_PERCENT, vmax=LARGEST_PERCENT)
    for axes, (title, values) in zip(panels, percent.items(), strict=True):
        image = maps.draw_grid(axes, x, y, values, style.colour_map(style.DIVERGING), norm)
        maps.draw_stations(axes, stations)
        maps.draw_masters(axes, master)
        maps.draw_sources(axes, sources, named=axes is panels[0])
        maps.draw_true_sources(axes, true_sources)
        axes.set_title(title)
    ticks = [-100, -10, -1, 0, 1, 10, 100]
    label = "Bias of group velocity (%)"
    style.colour_bar(image, panels, label, ticks=ticks, format="{x:g}", extend="both")
    style.legend_over_titles(panels[0])
    return figure
