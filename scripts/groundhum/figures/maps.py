"""Maps in true proportions. Positions are x east and y north in m, shape (n, 2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patheffects import withStroke

from groundhum.figures import style
from groundhum.figures.style import Floats, styled

# A line of stations still gets a map this wide, as a share of its length.
NARROWEST = 0.3
_HALO = [withStroke(linewidth=2.2, foreground="white")]


@dataclass(frozen=True)
class Places:
    """Named points. Those with no position are not drawn."""

    names: Sequence[str]
    xy: Floats

    def __len__(self) -> int:
        return len(self.names)


NOWHERE = Places([], np.empty((0, 2)))


@dataclass(frozen=True)
class MapFrame:
    """The lower left and upper right corners of a map, in m."""

    low: Floats
    high: Floats

    @classmethod
    def around(cls, *points: Floats, margin: float = 0.12) -> "MapFrame":
        xy = np.concatenate(points)
        xy = xy[np.isfinite(xy).all(axis=1)]
        xy = xy if len(xy) else np.zeros((1, 2))
        sides = np.ptp(xy, axis=0)
        longer = sides.max() or 1000.0
        half = np.maximum(sides + 2 * margin * longer, NARROWEST * longer) / 2
        centre = xy.min(axis=0) + sides / 2
        return cls(centre - half, centre + half)

    def holds(self, xy: Floats) -> np.ndarray:
        return np.asarray(((xy >= self.low) & (xy <= self.high)).all(axis=1))

    @property
    def unit(self) -> tuple[str, float]:
        """The unit of the labels, and its length in m."""
        return ("km", 1000.0) if (self.high - self.low).max() >= 3000 else ("m", 1.0)


def map_panels(
    frame: MapFrame,
    count: int = 1,
    *,
    right: float = 0.3,
    top: float = 0.4,
    tallest: float = 4.0,
    column_gap: float = 0.4,
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` maps of this frame, each with a scale bar. Their coordinates are m."""
    east, north = frame.high - frame.low
    columns = 2 if count > 1 and east < 2.5 * north else 1
    rows, left, gap = -(-count // columns), 0.9, 0.4
    widest = (style.WIDTH - left - right - column_gap * (columns - 1)) / columns
    width = min(widest, tallest * east / north)
    # A narrow map leaves room for its legend and titles.
    spare = max(0.0, 5.0 - left - right - columns * width) / 2
    heights = [width * north / east] * rows
    figure, maps = style.panels(
        heights,
        columns,
        width=width,
        left=left + spare,
        right=right + spare,
        top=top,
        gap=gap,
        column_gap=column_gap,
    )
    for unused in maps[count:]:
        unused.remove()
    for number, axes in enumerate(maps[:count]):
        _frame_axes(axes, frame, number + columns >= count, number % columns == 0, width)
        _draw_scale_bar(axes, frame)
    return figure, maps[:count]


def draw_stations(
    axes: Axes, stations: Places, colour: str = style.INK, label: str = "", named: bool = False
) -> None:
    """Triangles, smaller as they get more. Names are left out where they would crowd."""
    if not len(stations):
        return
    size, few = float(np.clip(45 / np.sqrt(len(stations)), 1.5, 7)), len(stations) <= 100
    edge = {"markeredgecolor": "white", "markeredgewidth": 0.6 if few else 0}
    axes.plot(*stations.xy.T, "^", color=colour, markersize=size, label=label, **edge)  # type: ignore[arg-type]
    if named and len(stations) <= style.MOST_NAMES:
        _write_names(axes, stations, above=True)


@dataclass(frozen=True)
class Scenery:
    """What is drawn over a map of isolated sources."""

    stations: Places
    master: Places
    sources: Places
    true_sources: Places = NOWHERE

    def draw(self, axes: Axes, named: bool, stations: bool = True, hollow: bool = False) -> None:
        draw_stations(axes, self.stations if stations else NOWHERE)
        draw_masters(axes, self.master)
        if len(self.sources):
            look: Any = (
                {"ms": 22, "mfc": "none", "mew": 0.7} if hollow else {"ms": 13, "mfc": style.SOURCE}
            )
            axes.plot(*self.sources.xy.T, "*", mec=style.INK, label="source", **look)
            _write_names(axes, self.sources if named else NOWHERE, above=False)
        if len(self.true_sources):
            ring: Any = {"ms": 16, "mfc": "none", "mec": style.TRUTH}
            axes.plot(*self.true_sources.xy.T, "o", label="true source", **ring)


def draw_grid(
    axes: Axes, x: Floats, y: Floats, values: Floats, colours: Colormap, norm: Normalize
) -> AxesImage:
    """Values (y, x) at evenly spaced, rising nodes."""
    half = max(np.ptp(x) / max(len(x) - 1, 1), np.ptp(y) / max(len(y) - 1, 1)) / 2 or 0.5
    extent = (x[0] - half, x[-1] + half, y[0] - half, y[-1] + half)
    return axes.imshow(
        values, colours, norm, origin="lower", extent=extent, interpolation="nearest"
    )


@styled
def station_map(stations: Places, silent: Places = NOWHERE, masters: Places = NOWHERE) -> Figure:
    """`silent` are the stations that gave no data."""
    figure, (axes,) = map_panels(MapFrame.around(stations.xy, silent.xy))
    draw_stations(axes, stations, style.MEASURED, "gave data", named=True)
    draw_stations(axes, silent, style.LOST, "gave none", named=len(silent) <= 5)
    draw_masters(axes, masters)
    if len(silent) or len(masters):
        style.legend_above(axes)
    return figure


def draw_masters(axes: Axes, masters: Places) -> None:
    if len(masters):
        axes.plot(*masters.xy.T, "^", ms=10, mfc="white", mec=style.INK, mew=1.3, label="master")


def _frame_axes(axes: Axes, frame: MapFrame, bottom: bool, left: bool, inches: float) -> None:
    (unit, metres), sides = frame.unit, frame.high - frame.low
    axes.set(xlim=(frame.low[0], frame.high[0]), ylim=(frame.low[1], frame.high[1]), aspect=1)
    for axis, word, shown, side in zip(
        (axes.xaxis, axes.yaxis), ("East", "North"), (bottom, left), sides, strict=True
    ):
        most = int(np.clip(inches * side / sides[0] / 0.45, 3, 7))
        axis.set_major_locator(ticker.MaxNLocator(most, steps=[1, 2, 5, 10]))
        axis.set_major_formatter((lambda value, _: _tick_text(value / metres)) if shown else "")
        axis.set_label_text(f"{word} ({unit})" if shown else "")


def _tick_text(value: float) -> str:
    return ticker.Formatter.fix_minus(f"{round(value, 6) + 0:.10g}")


def _draw_scale_bar(axes: Axes, frame: MapFrame) -> None:
    (unit, metres), sides = frame.unit, frame.high - frame.low
    decade = 10 ** np.floor(np.log10(sides[0] / 4))
    length = decade * max(step for step in (1, 2, 5) if step * decade <= sides[0] / 3.99)
    x, y = frame.low + 0.03 * sides.max()
    line = {"solid_capstyle": "butt", "zorder": 5, "gid": "scale bar"}
    axes.plot([x, x + length], [y, y], color=style.INK, linewidth=2.5, **line)  # type: ignore[arg-type]
    text = axes.annotate(f"{length / metres:g} {unit}", (x, y), (0, 4), textcoords="offset points")
    text.set(fontsize=8, path_effects=_HALO, zorder=5)


def _write_names(axes: Axes, places: Places, above: bool) -> None:
    for name, (x, y) in zip(places.names, places.xy, strict=True):
        if np.isfinite(x + y):
            offset = (0, 6 if above else -17)
            text = axes.annotate(style.shorten(name), (x, y), offset, textcoords="offset points")
            text.set(fontsize=7.5, ha="center", path_effects=[] if above else _HALO)
