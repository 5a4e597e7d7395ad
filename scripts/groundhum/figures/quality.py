"""Daily quality beside its prediction, and the drivers' shares."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from groundhum.figures import style
from groundhum.figures.style import Floats, styled
from groundhum.times import DAY


@styled
def daily_quality(days: Floats, quality: Floats, predicted: Floats, training: np.ndarray) -> Figure:
    """All are (days,). `days` are their starts, and `training` says which were trained on."""
    figure, (axes,) = style.panels([2.6])
    span, noon = (days[0], days[-1] + DAY), style.date_numbers(days + DAY / 2)
    axes.plot(noon, quality, ".-", color=style.MEASURED, lw=0.8, ms=4, label="measured")
    if training.any():
        axes.plot(noon, predicted, color=style.LOST, label="model")
        axes.axhline(quality[training].mean(), color=style.INK, ls=":", lw=1, label="training mean")
        kept_back = style.date_numbers([days[training][-1] + DAY, span[1]])
        axes.axvspan(*kept_back, color=style.PALE, alpha=0.3, linewidth=0, label="validation")
    style.time_axis(axes.xaxis, span)
    axes.set_ylabel("Coefficient with the other days")
    style.legend_above(axes)
    return figure


@styled
def driver_shares(names: Sequence[str], shares: Floats, weights: Floats, trusted: bool) -> Figure:
    """A bar for each driver, in percent, coloured by the sign of its weight if `trusted`."""
    figure, (axes,) = style.panels([1.5 * style.rows_height(len(names))], left=2.0)
    rows = np.arange(len(names))
    kinds = [
        (weights > 0, style.MEASURED, "more of it raises quality"),
        (weights <= 0, style.LOST, "more of it lowers quality"),
    ]
    for chosen, colour, label in kinds if trusted else [(rows >= 0, style.MUTED, "not validated")]:
        if chosen.any():
            axes.barh(rows[chosen], shares[chosen], 0.7, color=colour, label=label)
    style.name_rows(axes, names)
    axes.set_xlabel("Shapley share (%)")
    style.legend_above(axes)
    return figure
