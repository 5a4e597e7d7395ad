"""Power spectral densities, in dB."""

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


def _band(frequencies: Floats) -> Span:
    return float(frequencies[0]) / 1.01, float(frequencies[-1]) * 1.01
