"""Beams, the array's response, and the waves that the beams find."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from groundhum.arrays.response import Response
from groundhum.figures import style
from groundhum.figures.dispersion import draw_picks, draw_truth
from groundhum.figures.style import Floats, Span, styled


@styled
def beam_images(slowness_s_m: Floats, images: Mapping[str, Floats], response: Response) -> Figure:
    """Each image is (north, east), on this axis both ways."""
    figure, panels = style.panels([1.85], len(images) + 1, left=0.65, right=0.85, column_gap=0.65)
    sides = [1000 * slowness_s_m[-1]] * len(images) + [1000 * response.wavenumbers[-1]]
    labels = ["slowness (s/km)"] * len(images) + ["wavenumber (rad/km)"]
    every = {**images, "The array's response": response.power}
    for axes, side, label, (title, values) in zip(
        panels, sides, labels, every.items(), strict=True
    ):
        image = axes.imshow(
            values / values.max(),
            style.colour_map(style.SEQUENTIAL),
            vmin=0,
            vmax=1,
            origin="lower",
            extent=(-side, side, -side, side),
        )
        axes.set(title=title, xlabel=f"East {label}", ylabel=f"North {label}")
        axes.yaxis.labelpad = 0
    for radius in response.resolution, response.aliasing:
        panels[-1].add_patch(Circle((0, 0), 1000 * radius, fill=False, color="white", lw=0.8))
    style.colour_bar(image, panels, "Power over the peak's")
    return figure


@styled
def waves_through_time(
    times: Floats,
    back_azimuth_deg: Floats,
    velocity_m_s: Floats,
    power: Floats,
    eigenvalues: tuple[Floats, Floats, Floats],
    span: Span,
    storm: Mapping[str, float] | None = None,
) -> Figure:
    """`power` is NaN for a wave that is not selected. `storm` is a truth.

    `eigenvalues` is their times, and the shares (times, ranks) of all and of those selected.
    """
    figure, panels = style.panels([1.9, 1.4, 1.2], right=1.1, gap=0.15)
    dates, good = style.date_numbers(times), np.isfinite(power)
    size = float(np.clip(8000 / len(times), 2, 30))
    look: Any = {"c": power[good], "cmap": style.colour_map(style.FROM_ZERO), "linewidths": 0}
    look |= {"s": size, "vmin": 0, "vmax": power[good].max() if good.any() else 1}
    for axes, values in zip(panels, (back_azimuth_deg, velocity_m_s), strict=False):
        axes.scatter(dates[~good], values[~good], size / 2, style.MUTED, marker="x", linewidths=0.5)
        dots = axes.scatter(dates[good], values[good], **look)
    periods = style.date_numbers(eigenvalues[0])
    panels[2].plot(periods, 100 * eigenvalues[1], lw=0.8, c=style.PALE)
    panels[2].plot(periods, 100 * eigenvalues[2], ".-", lw=0.8, ms=2, c=style.MEASURED)
    panels[0].set(ylim=(0, 360), yticks=range(0, 361, 90), ylabel="Back-azimuth (°)")
    panels[1].set(ylabel="Velocity (m/s)", ylim=(0, 1.3 * np.percentile(velocity_m_s, 95)))
    panels[2].set(ylabel="Eigenvalues (%)", ylim=(0, None))
    if storm:
        ends, azimuth = (
            style.date_numbers([storm["start"], storm["end"]]),
            storm["back_azimuth_deg"],
        )
        panels[0].plot(ends, [azimuth] * 2, "|--", color=style.TRUTH, ms=14, label="true storm")
        style.legend_above(panels[0])
    for axes in panels:
        style.time_axis(axes.xaxis, span, labelled=axes is panels[-1])
    style.colour_bar(dots, panels[:2], "Beam power (1 is a lone wave)")
    return figure


@styled
def velocity_by_frequency(
    picks: tuple[Floats, Floats, np.ndarray],
    medians: tuple[Floats, Floats],
    wavenumber_limits: Span,
    truth: tuple[Floats, Floats] | None = None,
) -> Figure:
    """`picks` are frequency, velocity and whether selected. The limits are in rad/m."""
    figure, (axes,) = style.panels([3.0])
    draw_picks(axes, *picks)
    axes.plot(*medians, "o-", color=style.MEASURED, markersize=4, label="median")
    band = picks[0].min() / 1.2, picks[0].max() * 1.2
    draw_truth(axes, truth, band)
    frequencies = np.geomspace(*band)
    for limit, label in zip(wavenumber_limits, ("the array's limits", ""), strict=True):
        axes.plot(frequencies, 2 * np.pi * frequencies / limit, ":", color=style.INK, label=label)
    axes.set(ylabel="Phase velocity (m/s)", ylim=(0, 1.4 * np.percentile(picks[1], 95)))
    style.frequency_axis(axes.xaxis, band)
    style.legend_above(axes)
    return figure


@styled
def roses(power: Mapping[str, tuple[Floats, Floats]]) -> Figure:
    """For each title: back-azimuths in degrees, and the power there over its mean."""
    columns = min(len(power), 3)
    figure, panels = style.panels(
        [1.8] * -(-len(power) // columns),
        columns,
        width=1.8,
        left=0.6,
        right=0.6,
        top=0.65,
        gap=0.8,
    )
    for place, (title, (azimuths, values)) in zip(panels, power.items(), strict=False):
        axes: Any = figure.add_axes(place.get_position().bounds, polar=True)
        angles = np.radians(np.r_[azimuths, azimuths[0] + 360])
        axes.fill(angles, np.r_[values, values[0]], facecolor=style.PALE, edgecolor=style.MEASURED)
        axes.plot(angles, np.ones(len(angles)), "--", color=style.INK, linewidth=0.7)
        axes.set(
            theta_zero_location="N", theta_direction=-1, ylim=(0, 1.05 * max(values.max(), 1.5))
        )
        axes.set_thetagrids([0, 90, 180, 270], ["N", "E", "S", "W"])
        axes.set_yticks(MaxNLocator(3).tick_values(*axes.get_ylim())[1:-1])
        axes.tick_params(pad=0, labelsize=8)
        axes.set_title(title, loc="center", y=1.12)
    for place in panels:
        place.remove()
    return figure
