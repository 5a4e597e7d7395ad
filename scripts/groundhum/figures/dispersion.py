"""Velocity against frequency."""

import numpy as np
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.style import Floats, Span, styled


@styled
def dispersion_curve(
    quantity: str,
    frequencies: Floats,
    quantiles: Floats,
    selected_share: Floats,
    picks: tuple[Floats, Floats, np.ndarray],
    usable: Span | None = None,
    truth: tuple[Floats, Floats] | None = None,
) -> Figure:
    """`quantiles` is (low, median, high) by frequency, in m/s.

    `picks` are single measurements: frequency, velocity and whether selected. `truth` is (Hz, m/s).
    """
    figure, (axes, shares) = style.panels([3.2, 0.9], gap=0.15)
    at, velocity, selected = picks
    spacing = np.diff(np.log(frequencies)).min() if len(frequencies) > 1 else 0.1
    # Picks share their frequencies, and would hide each other.
    at = at * np.exp(np.random.default_rng(0).uniform(-0.2, 0.2, len(at)) * spacing)
    size = 2.5 if len(at) > 300 else 5
    axes.plot(
        at[~selected], velocity[~selected], "x", c="#c4c4c4", ms=size, mew=0.6, label="rejected"
    )
    axes.plot(at[selected], velocity[selected], "o", c="#6ba3d0", ms=size, mew=0, label="selected")
    low, median, high = quantiles
    axes.vlines(frequencies, low, high, style.MEASURED, zorder=3)
    axes.plot(frequencies, median, "o-", color=style.MEASURED, markersize=4, label="median")
    band = frequencies[0] / 1.1, frequencies[-1] * 1.1
    if truth:
        inside = (truth[0] >= band[0]) & (truth[0] <= band[1])
        axes.plot(truth[0][inside], truth[1][inside], "--", color=style.TRUTH, label="truth")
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
