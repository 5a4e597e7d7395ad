"""SPAC: its fits, its curves, a line's section, and the gathers behind them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.dispersion import draw_truth
from groundhum.figures.style import Floats, styled

_COLOURS = (style.MEASURED, style.LOST, "#3a9d72", style.MUTED)


@dataclass(frozen=True)
class Curve:
    """Arrays by frequency."""

    name: str
    frequencies: Floats
    velocity: Floats
    error: Floats
    selected: np.ndarray
    q: Floats
    q_error: Floats
    diffuse_share: Floats


@dataclass(frozen=True)
class Image:
    """`values` is (y, x), at rising coordinates that need not be evenly spaced."""

    title: str
    x: Floats
    y: Floats
    values: Floats
    x_label: str
    y_label: str


@styled
def curves(each: Sequence[Curve], truth: tuple[Floats, Floats] | None = None) -> Figure:
    has_q = any((np.isfinite(one.q) & one.selected).any() for one in each)
    figure, panels = style.panels([2.6, 1.2, 0.9] if has_q else [2.8, 0.9], gap=0.15)
    for one, colour in zip(each, _COLOURS, strict=False):
        good, look = one.selected, dict[str, Any](fmt="o-", color=colour, ms=4, lw=0.9)
        velocity, q = (np.where(good, values, np.nan) for values in (one.velocity, one.q))
        panels[0].errorbar(one.frequencies, velocity, one.error, label=one.name, **look)
        label = "rejected" if one is each[-1] else ""
        panels[0].plot(
            one.frequencies[~good], one.velocity[~good], "x", c=colour, alpha=0.4, label=label
        )
        if has_q:
            panels[1].errorbar(one.frequencies, q, one.q_error, **look)
        panels[-1].plot(one.frequencies, one.diffuse_share, "o-", color=colour, ms=3, lw=0.9)
    band = each[0].frequencies[0] / 1.1, each[0].frequencies[-1] * 1.1
    draw_truth(panels[0], truth, band)
    panels[0].set(ylabel="Phase velocity (m/s)")
    panels[1].set(ylabel="Q", ylim=(0, None))
    panels[-1].set(ylabel="Diffuse share", ylim=(-0.08, 1.08))
    for axes in panels:
        style.frequency_axis(axes.xaxis, band, labelled=axes is panels[-1])
        axes.grid(linewidth=0.3)
    style.legend_above(panels[0])
    return figure


@styled
def fits(offsets_m: Floats, panels_of: Mapping[str, tuple[np.ndarray, Floats, Floats]]) -> Figure:
    """For each title: the complex coherency, and the fit without and with damping."""
    figure, panels = style.panels([1.3] * len(panels_of), top=0.6, gap=0.35)
    for axes, (title, (coherency, plain, damped)) in zip(panels, panels_of.items(), strict=True):
        axes.axhline(0, color=style.MUTED, linewidth=0.6)
        if np.any(coherency.imag[np.isfinite(coherency)]):
            axes.plot(offsets_m, coherency.imag, ".", c=style.PALE, ms=3, label="imaginary part")
        axes.plot(offsets_m, coherency.real, "o", c=style.MEASURED, ms=3, mew=0, label="real part")
        axes.plot(offsets_m, plain, ":", color=style.INK, linewidth=0.9, label="Bessel function")
        axes.plot(offsets_m, damped, color=style.LOST, linewidth=1.1, label="damped, if Q is known")
        axes.set(title=title, ylabel="Coherency", xlim=(0, offsets_m[-1]))
        axes.tick_params(labelbottom=axes is panels[-1])
    panels[-1].set_xlabel("Offset (m)")
    style.legend_over_titles(panels[0])
    return figure


@styled
def images(each: Sequence[Image], label: str, signed: bool = True) -> Figure:
    """In two columns, with one colour bar: from -1 to 1 if `signed`, and else from 0."""
    columns = min(len(each), 2)
    figure, panels = style.panels([2.2] * -(-len(each) // columns), columns, right=1.1, gap=0.8)
    colours = style.colour_map(style.DIVERGING if signed else style.FROM_ZERO)
    for axes, one in zip(panels, each, strict=False):
        mesh = _draw(axes, one, cmap=colours, vmin=-1 * signed, vmax=1)
    for unused in panels[len(each) :]:
        unused.remove()
    style.colour_bar(mesh, panels[: len(each)] if len(each) < len(panels) else panels, label)
    return figure


@styled
def section(each: Mapping[str, Image]) -> Figure:
    """One panel along the line for each label of a colour bar."""
    figure, panels = style.panels([1.7] * len(each), right=1.1, gap=0.75)
    for axes, (label, one) in zip(panels, each.items(), strict=True):
        low, high = style.finite_range(one.values, 1)
        mesh = _draw(axes, one, cmap=style.colour_map(style.SEQUENTIAL), vmin=low, vmax=high)
        style.colour_bar(mesh, [axes], label)
    return figure


def _draw(axes: Axes, image: Image, **look: Any) -> Any:
    axes.set(title=image.title, xlabel=image.x_label, ylabel=image.y_label)
    return axes.pcolormesh(_edges(image.x), _edges(image.y), image.values, rasterized=True, **look)


def _edges(centres: Floats) -> Floats:
    if len(centres) == 1:
        return centres[0] * np.array([0.95, 1.05])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]
