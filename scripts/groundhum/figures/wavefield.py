"""A master's correlations over the array: still, in motion, and side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from PIL import Image

from groundhum.figures import maps, style
from groundhum.figures.maps import MapFrame, Scenery
from groundhum.figures.raster import to_gif
from groundhum.figures.style import Floats, styled

ANIMATION_DPI = 90
FRAME_MS = 140
LABEL = "Correlation over its peak"
MOST_ROWS = 400


@styled
def snapshots(
    frame: MapFrame, xy: Floats, lags_s: Floats, fields: Mapping[str, Floats], scenery: Scenery
) -> Figure:
    """A row for each lag, and a column for each of two fields, which are (receivers, lags)."""
    figure, panels = maps.map_panels(frame, 2 * len(lags_s), right=1.1, top=0.6, tallest=2.5)
    shown = [
        (title, lag, values[:, n])
        for n, lag in enumerate(lags_s)
        for title, values in fields.items()
    ]
    for axes, (title, lag, values) in zip(panels, shown, strict=True):
        dots = _draw_dots(axes, frame, xy, values)
        scenery.draw(axes, named=False, stations=False)
        axes.set_title(f"{title}, {lag:.3g} s")
    style.colour_bar(dots, panels, LABEL)
    style.legend_over_titles(panels[0])
    return figure


@styled
def animation(
    frame: MapFrame, xy: Floats, lags_s: Floats, fields: Mapping[str, Floats], scenery: Scenery
) -> bytes:
    """A GIF of the same, through all these lags."""
    figure, panels = maps.map_panels(frame, len(fields), right=1.1, tallest=3.0)
    figure.set_dpi(ANIMATION_DPI)
    dots = [_draw_dots(axes, frame, xy, np.zeros(len(xy))) for axes in panels]
    for axes in panels:
        scenery.draw(axes, named=False, stations=False)
    style.colour_bar(dots[0], panels, LABEL)
    titles = [axes.set_title("") for axes in panels]
    # Only what moves, or lies over that, is drawn again for each frame.
    moving: list[Any] = [
        *dots,
        *(a for axes in panels for a in [*axes.lines, *axes.texts]),
        *titles,
    ]
    for artist in moving:
        artist.set_animated(True)
    canvas, frames = FigureCanvasAgg(figure), []
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for column, lag in enumerate(lags_s):
        canvas.restore_region(background)
        for own, text, (title, values) in zip(dots, titles, fields.items(), strict=True):
            own.set_array(values[:, column])
            text.set_text(f"{title}, {lag:.3g} s")
        for artist in moving:
            figure.draw_artist(artist)
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    return to_gif(frames, FRAME_MS)


@styled
def gathers(lags_s: Floats, distances_m: Floats, traces: Mapping[str, Floats]) -> Figure:
    """One image for each title, of traces (receivers, lags) at these rising distances."""
    figure, panels = style.panels([3.4], len(traces), right=1.1, column_gap=0.15)
    unit, metres = ("km", 1000) if distances_m.max() >= 2000 else ("m", 1)
    rows = np.linspace(distances_m[0], distances_m[-1], MOST_ROWS)
    nearest = np.rint(np.interp(rows, distances_m, np.arange(len(distances_m)))).astype(int)
    extent = (lags_s[0], lags_s[-1], rows[0] / metres, rows[-1] / metres)
    look: Any = {"origin": "lower", "aspect": "auto", "extent": extent, "vmin": -1, "vmax": 1}
    for axes, (title, values) in zip(panels, traces.items(), strict=True):
        image = axes.imshow(values[nearest], style.colour_map(style.DIVERGING), **look)
        axes.set(title=title, xlabel="Lag (s)")
        axes.tick_params(labelleft=axes is panels[0])
    panels[0].set_ylabel(f"Distance ({unit})")
    style.colour_bar(image, panels, "Correlation over its peak before")
    return figure


def _draw_dots(axes: Axes, frame: MapFrame, xy: Floats, values: Floats) -> PathCollection:
    """Dots that about fill the area of the stations."""
    points_per_m = axes.bbox.width / axes.figure.dpi * 72 / (frame.high - frame.low)[0]
    sides = np.ptp(xy, axis=0)
    spacing_m = max(np.sqrt(sides.prod() / len(xy)), sides.max() / len(xy))
    size = min(1.15 * spacing_m * points_per_m, 14) ** 2
    look: Any = {"cmap": style.colour_map(style.DIVERGING), "vmin": -1, "vmax": 1}
    edge = 0.4 if len(xy) <= 200 else 0
    return axes.scatter(
        xy[:, 0], xy[:, 1], size, values, edgecolors=style.MUTED, linewidths=edge, **look
    )
