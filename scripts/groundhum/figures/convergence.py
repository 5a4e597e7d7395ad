"""How the coefficient and the error of dv/v change with the days in a stack."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.style import Floats, styled


@dataclass(frozen=True)
class Curves:
    """Arrays (stations, days). `expected_error` is against a reference with no noise."""

    title: str
    days: Floats
    coefficient: Floats
    expected_error: Floats


@styled
def convergence_curves(rows: Sequence[Curves], precision_percent: float) -> Figure:
    """A row of two panels for each set of curves, with a line for each station."""
    figure, panels = style.panels([1.8] * len(rows), 2, top=0.55, gap=0.75)
    for row, left, right in zip(rows, panels[::2], panels[1::2], strict=True):
        for axes, values in (left, row.coefficient), (right, row.expected_error):
            axes.plot(row.days, values.T, ".-", color=style.MEASURED, lw=0.7, ms=3, alpha=0.5)
            axes.set(xscale="log", xlim=(0.9, 1.1 * max(row.days[-1], 2)), xlabel="Days stacked")
            axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_locator(ticker.NullLocator())
        left.set(title=row.title, ylabel="Coefficient", ylim=(None, 1))
        right.axhline(precision_percent, color=style.LOST, label="wanted precision")
        top = np.nanpercentile([*row.expected_error[:, 0], precision_percent], 95)
        right.set(ylabel="Error of dv/v (%)", ylim=(0, 1.15 * max(top, precision_percent)))
    style.legend_over_titles(panels[1])
    return figure
