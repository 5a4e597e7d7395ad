"""When the noise field departs from its recent past."""

import numpy as np

from groundhum.figures.stationarity import stationarity
from groundhum.figures.style import Floats
from groundhum.report import wording
from groundhum.report.noise_events import add_events
from groundhum.report.noise_seasons import add_unsteady_time
from groundhum.report.parts import Finding, Picture, Section, Truth, caution_if
from groundhum.report.sampling import spread
from groundhum.report.series import coarsen, ignoring_nan, seconds, step_of, true_storm
from groundhum.results import Results

TITLE = "Stationarity"
MOST_STATIONS = 100
EVENTS_APART_S = 3 * 3600


def build(results: Results, truth: Truth) -> Section:
    names = spread(results.stations, MOST_STATIONS)
    series = [results.stationarity(name) for name in names]
    values = np.array([one.to_numpy() for one in series])
    note = wording.sampled(len(names), len(results.stations), "stations")
    if not np.isfinite(values).any():
        reason = "it compares each half hour with the days before, so it needs over a day of data"
        return Section(TITLE, unavailable=f"Stationarity was not measured: {reason}.{note}")
    times, median = seconds(series[0].index), ignoring_nan(np.nanmedian, values, axis=0)
    step, settings = step_of(times, 300), results.settings["stationarity"]
    # Results made before these keys existed had the paper's values.
    limits = settings.get("threshold", 0.98), settings.get("event_threshold", 0.94)
    lowest, span = coarsen(np.vstack([median, values]).T, times[0] - step, step, np.nanmin)
    figure = stationarity(names, span, lowest.T[1:], lowest.T[0], limits[1], true_storm(truth))
    band = wording.band(*settings["band"])
    caption = (
        f"How much the shape of the spectrum from {band} resembles that of the days before: 1 is "
        f"no change, and under {limits[1]} is a dip. One at all stations is a change in the noise "
        "field, which can pass for a change in the ground; a dip at one is local. Each step shows "
        f"the lowest value in {wording.duration((span[1] - span[0]) / len(lowest))}. Grey has no "
        f"data, or less than a day behind it.{note}"
    )
    picture = Picture("stationarity", "Stationarity of the noise", figure, caption)
    section = Section(TITLE, [_finding(times, values, median, limits, band, note)], [picture])
    if "noise_events" in results.tables:
        add_unsteady_time(section, results)
        add_events(section, results)
    return section


def _finding(
    times: Floats, values: Floats, median: Floats, limits: tuple[float, float], band: str, note: str
) -> Finding:
    threshold, dip = limits
    unsteady = (values < threshold).sum() / np.isfinite(values).sum()
    text = (
        f"Stationarity is under {threshold} for {wording.percent(unsteady)} of the time, in the "
        f"band from {band}. "
    )
    dips = times[median < dip]
    events = np.split(dips, np.flatnonzero(np.diff(dips) > EVENTS_APART_S) + 1) if len(dips) else []
    if events:
        deepest = np.nanargmin(median)
        event = next(event for event in events if event[-1] >= times[deepest])
        first, last = map(wording.moment, event[[0, -1]])
        when = f"at {first}" if first == last else f"from {first} to {last}"
        which = "once," if len(events) == 1 else f"{len(events):,} times, most deeply"
        text += (
            f"The stations' median dips under {dip} {which} {when}, when it falls to "
            f"{median[deepest]:.2f}."
        )
    else:
        text += f"The stations' median never falls under {dip}."
    return Finding(text + note, "stationarity", caution_if(len(events)))
