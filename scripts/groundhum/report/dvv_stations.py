"""dv/v station by station: through time, and as maps over periods."""

import numpy as np
import pandas as pd

from groundhum.figures import style
from groundhum.figures.dvv import change_by_station
from groundhum.figures.noise_maps import ValueMap, value_maps
from groundhum.report import wording
from groundhum.report.coda_series import WINDOW, at_stations, rows_like
from groundhum.report.parts import Picture
from groundhum.report.places import places
from groundhum.report.sampling import spread
from groundhum.report.series import coarsen, seconds, step_of
from groundhum.results import Results
from groundhum.times import DAY, span_of

SERIES = ["correlations", "component", "method", "side", *WINDOW]
MOST_ROWS = 300
MOST_MAPS = 8


def pictures(results: Results, like: pd.Series, title: str) -> list[Picture]:
    """Of the series that the row `like` of the table dvv_mean belongs to."""
    if "dvv_station" not in results.tables:
        return []
    return [_through_time(results, like, title), *_maps(results, like, title)]


def _limit(values: np.ndarray) -> float:
    finite = np.abs(values[np.isfinite(values)])
    # The ends of the colour map are too dark to tell apart.
    return max(1.3 * float(np.percentile(finite, 98)), 1e-3) if finite.size else 1.0


def _through_time(results: Results, like: pd.Series, title: str) -> Picture:
    columns = ["station", "time", "dvv_percent", "flagged", "selected"]
    rows = rows_like(results, "dvv_station", like, SERIES, columns)
    rows["dvv_percent"] = rows.dvv_percent.where(rows.selected)
    rows["flagged"] &= rows.selected
    wide = rows.pivot(index="time", columns="station")
    every, times = list(wide.dvv_percent), seconds(wide.index)
    names, steps = spread(every, MOST_ROWS), (times[0], step_of(times, DAY))
    percent, span = coarsen(wide.dvv_percent[names].to_numpy(float), *steps, np.nanmean)
    flagged, _ = coarsen(wide.flagged[names].to_numpy(float), *steps, np.nanmax)
    figure = change_by_station(names, percent.T, flagged.T > 0, span, _limit(percent))
    caption = (
        f"{title}. Each row is the mean over one station's correlations. Grey is no selected "
        "value, and a dot marks a value behind which the noise was unsteady."
        + wording.sampled(len(names), len(every), "stations")
    )
    return Picture("dvv-stations", "dv/v at each station", figure, caption)


def _maps(results: Results, like: pd.Series, title: str) -> list[Picture]:
    columns = ["station", "period", "start", "end", "dvv_percent", "error_percent", "flagged"]
    rows = rows_like(results, "dvv_map", like, SERIES, [*columns, "selected"])
    rows = rows[rows.selected.astype(bool)]
    stations, limit = places(results.table("stations")), _limit(rows.dvv_percent.to_numpy())
    if rows.empty or not len(stations):
        return []
    periods = [period for _, period in rows.groupby("period", sort=False)]
    reference = span_of(*results.settings["dvv"]["reference"])
    maps, notes = [], []
    for period in periods[:MOST_MAPS]:
        first, values = period.iloc[0], at_stations(period, "dvv_percent", stations)
        colours = f"{style.DIVERGING}_r"
        maps.append(ValueMap(first.period, values, "dv/v (%)", (-limit, limit), colours))
        start, end = (wording.moment(edge.timestamp()) for edge in (first.start, first.end))
        error = f"has a median error of {wording.number(period.error_percent.median(), 2)}%"
        is_reference = tuple(seconds([first.start, first.end])) == reference
        notes.append(
            f" {first.period}, from {start} until {end}, "
            f"{'is the reference' if is_reference else error}, with "
            f"{wording.count(period.flagged.sum(), 'station')} flagged."
        )
    caption = f"{title}. The stack of each period against the reference; blue is faster."
    caption += "".join(notes) + wording.sampled(len(maps), len(periods), "periods")
    return [Picture("dvv-maps", "Maps of dv/v", value_maps(stations.xy, maps), caption)]
