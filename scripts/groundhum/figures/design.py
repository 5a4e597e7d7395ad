"""What a planned array could measure, and where added sources would help most."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from groundhum.figures import maps, style
from groundhum.figures.maps import MapFrame, Places
from groundhum.figures.style import Floats, Span, styled


@styled
def usable_bands(
    wavelengths_m: Mapping[str, Span], top_hz: float, velocities_m_s: Sequence[float]
) -> Figure:
    """A panel for each title's longest and shortest wave. The shortest may be zero."""
    figure, panels = style.panels([2.4], len(wavelengths_m), top=0.6, column_gap=0.2)
    speeds = np.geomspace(min(velocities_m_s) / 4, max(velocities_m_s) * 4, 200)
    band = min(speeds[0] / max(long for long, _ in wavelengths_m.values()), top_hz / 10), 2 * top_hz
    for axes, (title, (longest, shortest)) in zip(panels, wavelengths_m.items(), strict=True):
        low, high = speeds / longest, np.minimum(speeds / max(shortest, 1e-9), top_hz)
        axes.fill_betweenx(
            speeds, low, high, (low < high).tolist(), color=style.PALE, label="usable"
        )
        axes.plot(low, speeds, high, speeds, color=style.MEASURED, linewidth=0.9)
        for number, velocity in enumerate(velocities_m_s):
            label = "" if number else "design.velocities"
            axes.axhline(velocity, color=style.INK, linestyle="--", linewidth=0.8, label=label)
        style.frequency_axis(axes.yaxis, (speeds[0], speeds[-1]), labelled=axes is panels[0])
        style.frequency_axis(axes.xaxis, band, most_ticks=6)
        axes.set(title=title, ylabel="Phase velocity (m/s)" if axes is panels[0] else "")
    style.legend_over_titles(panels[0])
    return figure


@styled
def site_map(stations: Places, sites: Places, ratios: Floats, chosen: np.ndarray) -> Figure:
    figure, (axes,) = maps.map_panels(MapFrame.around(stations.xy, sites.xy), right=1.1)
    maps.draw_stations(axes, stations, label="stations")
    (x, y), colours = sites.xy.T, style.colour_map(style.SEQUENTIAL)
    dots = axes.scatter(
        x, y, 55, ratios, cmap=colours, edgecolors=style.INK, linewidths=0.4, zorder=3
    )
    axes.plot(x[chosen], y[chosen], "o", ms=15, mfc="none", mec=style.INK, mew=1.5, label="chosen")
    style.colour_bar(dots, [axes], "Errors with this source alone, over those with none")
    style.legend_above(axes)
    return figure
