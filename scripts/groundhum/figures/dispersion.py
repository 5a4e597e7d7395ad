"""Velocity against frequency."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.style import Floats, Span, styled
from groundhum.imaging.ftan_image import FtanImage


class PairPicks(NamedTuple):
    """Columns of the table `dispersion`, for one side of one pair."""

    kind: np.ndarray
    frequency_hz: Floats
    velocity_m_s: Floats
    selected: np.ndarray


@styled
def dispersion_curve(
    quantity: str,
    frequencies: Floats,
    quantiles: Floats,
    selected_share: Floats,
    picks: tuple[Floats, Floats, np.ndarray],
    usable: Span | None = None,
    truth: tuple[Floats, Floats] | None = None,
    overtone: tuple[Floats, Floats] | None = None,
) -> Figure:
    """`quantiles` is (low, median, high) by frequency, in m/s.

    `picks` are single measurements: frequency, velocity and whether selected. `truth` and
    `overtone` are (Hz, m/s).
    """
    figure, (axes, shares) = style.panels([3.2, 0.9], gap=0.15)
    draw_picks(axes, *picks)
    low, median, high = quantiles
    axes.vlines(frequencies, low, high, style.MEASURED, zorder=3)
    axes.plot(frequencies, median, "o-", color=style.MEASURED, markersize=4, label="median")
    band = frequencies[0] / 1.1, frequencies[-1] * 1.1
    draw_truth(axes, truth, band)
    if overtone:
        axes.plot(*overtone, ":", color=style.INK, label="overtone")
    axes.set_ylabel(f"{quantity} (m/s)")
    shares.plot(frequencies, 100 * selected_share, "o-", color=style.MEASURED, markersize=3)
    shares.set(ylim=(-8, 108), ylabel="Selected (%)", yticks=[0, 50, 100])
    if usable:
        shares.axvspan(usable[0] / 1.02, usable[1] * 1.02, color=style.PALE, alpha=0.4, lw=0)
    for panel in axes, shares:
        style.frequency_axis(panel.xaxis, band, labelled=panel is shares)
        panel.grid(linewidth=0.3)
    style.legend_above(axes)
    return figure


def draw_picks(axes: Axes, at: Floats, velocity: Floats, selected: np.ndarray) -> None:
    """Picks share their frequencies, so they are moved sideways a little."""
    spacing = np.diff(np.log(np.unique(at))).min(initial=0.3)
    at = at * np.exp(np.random.default_rng(0).uniform(-0.2, 0.2, len(at)) * spacing)
    size, rest = 2.5 if len(at) > 300 else 5, ~selected
    axes.plot(at[rest], velocity[rest], "x", c="#c4c4c4", ms=size, mew=0.6, label="rejected")
    axes.plot(at[selected], velocity[selected], "o", c="#6ba3d0", ms=size, mew=0, label="selected")


def draw_truth(axes: Axes, truth: tuple[Floats, Floats] | None, band: Span) -> None:
    if truth:
        frequencies, velocities = np.array(truth)
        inside = (frequencies >= band[0]) & (frequencies <= band[1])
        axes.plot(frequencies[inside], velocities[inside], "--", color=style.TRUTH, label="truth")


@styled
def ftan_panels(images: Mapping[str, FtanImage], picks: Mapping[str, PairPicks]) -> Figure:
    """One panel for each title, with the picks of the same title on it."""
    figure, panels = style.panels([2.8], len(images), right=1.1, top=0.6, column_gap=0.2)
    colours = style.colour_map(style.FROM_ZERO)
    for axes, (title, image) in zip(panels, images.items(), strict=True):
        mesh = axes.pcolormesh(
            image.frequencies, image.velocities, image.envelope.T, cmap=colours, vmin=0, vmax=1
        )
        own = picks[title]
        for kind, marker in ("group", "o"), ("phase", "s"):
            for selected, face, word in (True, "white", "selected"), (False, "none", "rejected"):
                chosen = (own.kind == kind) & (own.selected == selected)
                look: Any = {"ms": 5, "mfc": face, "mec": style.INK if selected else style.TRUTH}
                points = own.frequency_hz[chosen], own.velocity_m_s[chosen]
                axes.plot(*points, marker, label=f"{kind}, {word}", **look)
        style.frequency_axis(axes.xaxis, (image.frequencies[0], image.frequencies[-1]))
        axes.set(title=title, ylim=image.velocities[[0, -1]])
        axes.tick_params(labelleft=axes is panels[0])
    panels[0].set_ylabel("Velocity (m/s)")
    style.colour_bar(mesh, panels, "Envelope over its peak")
    style.legend_over_titles(panels[0])
    return figure


@styled
def biases(panels_of: Mapping[str, tuple[Floats, Floats, Floats, str]]) -> Figure:
    """For each title: an abscissa, the bias in percent, the frequencies, the abscissa's label."""
    figure, panels = style.panels([1.8] * len(panels_of), right=1.1, gap=0.8)
    for axes, (title, (x, percent, frequencies, label)) in zip(
        panels, panels_of.items(), strict=True
    ):
        colours = style.colour_map(style.SEQUENTIAL)
        dots = axes.scatter(x, percent, 6, frequencies, cmap=colours, linewidths=0)
        axes.axhline(0, color=style.MUTED, linewidth=0.6)
        axes.set(title=title, xlabel=label, ylabel="Bias (%)")
        style.colour_bar(dots, [axes], "Frequency (Hz)")
    return figure
