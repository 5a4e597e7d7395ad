"""The search for isolated sources, the bias that they cause, and the picks behind it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.colors import Normalize, SymLogNorm
from matplotlib.figure import Figure

from groundhum.figures import maps, style
from groundhum.figures.maps import MapFrame, Places, Scenery
from groundhum.figures.style import Floats, styled

LARGEST_PERCENT = 100


@styled
def search_maps(
    frame: MapFrame, x: Floats, y: Floats, shares: Mapping[str, Floats], scenery: Scenery
) -> Figure:
    """One map for each title in `shares`, whose values are (y, x)."""
    figure, panels = maps.map_panels(frame, len(shares), right=1.1, top=0.6, tallest=3.2)
    colours = style.colour_map(style.FROM_ZERO)
    for axes, (title, values) in zip(panels, shares.items(), strict=True):
        image = maps.draw_grid(axes, x, y, 100 * values, colours, Normalize(0, 100))
        # A filled star would hide the spot that it marks.
        scenery.draw(axes, named=axes is panels[0], hollow=True)
        axes.set_title(title)
    style.colour_bar(image, panels, "Pairs that show a source here (%)")
    style.legend_over_titles(panels[0])
    return figure


@dataclass(frozen=True)
class RatioCurve:
    """A source's height over the direct wave's, which is zero where it is silent."""

    name: str
    frequencies: Floats
    ratios: Floats
    errors: Floats


@styled
def source_spectra(curves: Sequence[RatioCurve], harmless: float) -> Figure:
    figure, (axes,) = style.panels([2.4])
    for curve in curves:
        (line,) = axes.plot(curve.frequencies, curve.ratios, ".-", label=style.shorten(curve.name))
        low, high = np.maximum(curve.ratios - curve.errors, 0), curve.ratios + curve.errors
        axes.fill_between(curve.frequencies, low, high, color=line.get_color(), alpha=0.2, lw=0)
    axes.axhline(harmless, color=style.INK, ls=":", lw=1, label="harmless below")
    axes.set_yscale("symlog", linthresh=harmless, linscale=0.4)
    axes.yaxis.set_major_formatter("{x:g}")
    highest = max(float(np.nanmax(curve.ratios)) for curve in curves)
    axes.set(ylim=(-harmless / 10, 2 * max(highest, 1)), ylabel="Source over direct wave")
    style.frequency_axis(axes.xaxis, (curves[0].frequencies[0], curves[0].frequencies[-1]))
    style.legend_above(axes)
    return figure


@styled
def bias_maps(
    frame: MapFrame,
    x: Floats,
    y: Floats,
    percent: Mapping[str, Floats],
    scenery: Scenery,
    marks: Places | None = None,
) -> Figure:
    """One map for each title in `percent`, whose values are (y, x). The first gets the marks."""
    figure, panels = maps.map_panels(frame, len(percent), right=1.1, top=0.6, tallest=3.2)
    norm = SymLogNorm(1, vmin=-LARGEST_PERCENT, vmax=LARGEST_PERCENT)
    for axes, (title, values) in zip(panels, percent.items(), strict=True):
        image = maps.draw_grid(axes, x, y, values, style.colour_map(style.DIVERGING), norm)
        scenery.draw(axes, named=axes is panels[0])
        axes.set_title(title)
    for name, (east, north) in zip(marks.names, marks.xy, strict=True) if marks else ():
        box = {"boxstyle": "circle,pad=0.12", "facecolor": "white", "linewidth": 0.6}
        panels[0].text(east, north, name, ha="center", va="center", size=7, bbox=box, clip_on=True)
    ticks = [-100, -10, -1, 0, 1, 10, 100]
    label = "Bias of group velocity (%)"
    style.colour_bar(image, panels, label, ticks=ticks, format="{x:g}", extend="both")
    style.legend_over_titles(panels[0])
    return figure


@dataclass(frozen=True)
class PickPanel:
    """`signals` is analytic, (arrivals, lags): the two direct waves, then the sources."""

    letter: str
    signals: np.ndarray
    true_s: float
    picked_s: float
    bias_percent: float
    lags_s: Floats


@styled
def pick_panels(picks: Sequence[PickPanel]) -> Figure:
    figure, panels = style.panels([0.85] * len(picks), top=0.6, gap=0.3)
    for axes, pick in zip(panels, picks, strict=True):
        total, lags_s = pick.signals.sum(axis=0), pick.lags_s
        axes.plot(lags_s, total.real, color="#c4c4c4", linewidth=2.4, label="sum")
        for part, colour, label in (
            (pick.signals[:2], style.INK, "direct waves"),
            (pick.signals[2:], style.LOST, "sources"),
        ):
            axes.plot(lags_s, part.sum(axis=0).real, color=colour, linewidth=0.7, label=label)
        axes.plot(lags_s, np.abs(total), color=style.MEASURED, label="envelope")
        for sign, label in (1, "true time"), (-1, ""):
            axes.axvline(sign * pick.true_s, color=style.TRUTH, ls="--", lw=0.9, label=label)
        top = np.interp(pick.picked_s, lags_s, np.abs(total))
        axes.plot(pick.picked_s, top, "o", color=style.TRUTH, markersize=4.5, label="pick")
        axes.set(title=f"{pick.letter}: {pick.bias_percent:+.1f}%", xlim=lags_s[[0, -1]])
        axes.set_ylim(np.array([-1.2, 1.2]) * np.abs(total).max())
        axes.tick_params(labelbottom=axes is panels[-1])
    panels[len(picks) // 2].set_ylabel("Amplitude, relative to the direct wave")
    panels[-1].set_xlabel("Lag (s)")
    style.legend_over_titles(panels[0])
    return figure
