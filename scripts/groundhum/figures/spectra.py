"""Power spectral densities, in dB."""

import numpy as np
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.style import Floats, Span, styled


@styled
def station_spectra(
    frequencies: Floats,
    stations: Floats,
    median: Floats,
    units: str,
    truth: tuple[Floats, Floats] | None = None,
) -> Figure:
    """Each station's spectrum, (stations, frequencies), and the array's. `truth` is (Hz, dB)."""
    figure, (axes,) = style.panels([3.2])
    if len(stations) > 1:
        lines = axes.plot(frequencies, stations.T, color=style.PALE, linewidth=0.8)
        lines[0].set_label("each station")
    axes.plot(frequencies, median, color=style.MEASURED, linewidth=1.8, label="median")
    if truth:
        axes.plot(*truth, "--", color=style.TRUTH, label="truth")
    style.frequency_axis(axes.xaxis, _band(frequencies))
    axes.set_ylabel(f"PSD ({units})")
    axes.grid(linewidth=0.3)
    style.legend_above(axes)
    return figure


@styled
def spectrogram(
    title: str,
    span: Span,
    frequencies: Floats,
    psd: Floats,
    units: str,
    true_storm: Span | None = None,
) -> Figure:
    """`psd` is (times, frequencies), in equal steps over `span`."""
    figure, (axes,) = style.panels([2.8], right=1.1)
    low, high = _band(frequencies)
    edges = np.concatenate([[low], np.sqrt(frequencies[1:] * frequencies[:-1]), [high]])
    times = style.date_numbers(np.linspace(*span, len(psd) + 1))
    mesh = axes.pcolormesh(times, edges, psd.T, cmap=style.colour_map(style.SEQUENTIAL))
    mesh.set_clim(*style.finite_range(psd, trim_percent=0.5))
    style.mark_true_span(axes, true_storm, "true storm")
    style.time_axis(axes.xaxis, span)
    style.frequency_axis(axes.yaxis, (low, high))
    style.colour_bar(mesh, [axes], f"PSD ({units})", extend="both")
    axes.set_title(title)
    style.legend_above(axes)
    return figure


def _band(frequencies: Floats) -> Span:
    return float(frequencies[0]) / 1.01, float(frequencies[-1]) * 1.01
