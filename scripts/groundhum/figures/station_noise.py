"""The noise at one station: its spectra through time, its stationarity, and their distribution."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.style import Floats, Span, styled

EVENT_MARKS = {"level": ("v", style.LOST), "shape": ("D", "white")}


@dataclass(frozen=True)
class Spectra:
    """`psd` is (times, frequencies), in equal steps over `span`."""

    span: Span
    frequencies: Floats
    psd: Floats
    units: str


@dataclass(frozen=True)
class Steadiness:
    """Coefficients in equal steps over `span`, and the times of the events of each kind."""

    span: Span
    coefficients: Floats
    band: Span
    threshold: float
    events: dict[str, Floats]


@dataclass(frozen=True)
class Distribution:
    """`shares` is (bins, frequencies) between `edges` (dB). `models` is the low and the high."""

    edges: Floats
    shares: Floats
    median: Floats
    models: Floats | None


@styled
def station_noise(
    title: str,
    spectra: Spectra,
    steadiness: Steadiness | None,
    distribution: Distribution,
    true_storm: Span | None = None,
) -> Figure:
    figure, panels = style.panels([1.0] * bool(steadiness) + [2.2, 2.6], right=1.1, gap=0.75)
    middles = np.sqrt(spectra.frequencies[1:] * spectra.frequencies[:-1])
    edges = np.array([spectra.frequencies[0] / 1.01, *middles, spectra.frequencies[-1] * 1.01])
    _draw_spectrogram(panels[-2], spectra, edges)
    _draw_distribution(panels[-1], distribution, spectra, edges)
    if steadiness:
        # Down to the spectrogram, whose time axis it shares.
        box, below = panels[0].get_position(), panels[1].get_position()
        panels[0].set_position((box.x0, below.y1 + 0.015, box.width, box.y1 - below.y1 - 0.015))
        _draw_steadiness(panels[0], steadiness, spectra.span)
        for edge in steadiness.band:
            panels[1].axhline(edge, color="white", linestyle=":", linewidth=0.9)
    style.mark_true_span(panels[0], true_storm, "true storm")
    panels[0].set_title(title)
    style.legend_above(panels[0])
    return figure


def _draw_spectrogram(axes: Axes, spectra: Spectra, edges: Floats) -> None:
    times = style.date_numbers(np.linspace(*spectra.span, len(spectra.psd) + 1))
    mesh = axes.pcolormesh(times, edges, spectra.psd.T, cmap=style.colour_map(style.SEQUENTIAL))
    mesh.set_clim(*style.finite_range(spectra.psd, trim_percent=0.5))
    style.time_axis(axes.xaxis, spectra.span)
    style.frequency_axis(axes.yaxis, (edges[0], edges[-1]))
    style.colour_bar(mesh, [axes], f"PSD ({spectra.units})", extend="both")


def _draw_steadiness(axes: Axes, steadiness: Steadiness, span: Span) -> None:
    values = steadiness.coefficients
    edges = style.date_numbers(np.linspace(*steadiness.span, len(values) + 1))
    axes.plot((edges[1:] + edges[:-1]) / 2, values, color=style.MEASURED, linewidth=0.8)
    axes.axhline(steadiness.threshold, color=style.MUTED, linestyle=":")
    for kind, (marker, colour) in EVENT_MARKS.items():
        if len(times := style.date_numbers(steadiness.events[kind])):
            look = {"mfc": colour, "mec": style.INK, "ms": 5, "label": f"{kind} event"}
            axes.plot(times, np.ones(len(times)), marker, clip_on=False, **look)  # type: ignore[arg-type]
    axes.set_ylabel("Stationarity")
    style.time_axis(axes.xaxis, span, labelled=False)


def _draw_distribution(axes: Axes, found: Distribution, spectra: Spectra, edges: Floats) -> None:
    percent = np.where(found.shares > 0, 100 * found.shares, np.nan)
    colours = style.colour_map("lajolla_r").with_extremes(bad="white")
    mesh = axes.pcolormesh(edges, found.edges, percent, cmap=colours, vmin=0)
    axes.plot(spectra.frequencies, found.median, color=style.MEASURED, lw=1, label="median")
    if found.models is not None:
        for model, dashes, name in zip(found.models, ("--", "-."), ("low", "high"), strict=True):
            axes.plot(spectra.frequencies, model, dashes, c=style.INK, label=f"{name} noise model")
    style.frequency_axis(axes.xaxis, (edges[0], edges[-1]))
    axes.set_ylabel(f"PSD ({spectra.units})")
    style.colour_bar(mesh, [axes], "Windows (% per dB)")
    style.legend_above(axes)
