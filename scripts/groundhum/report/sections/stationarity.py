"""When the noise field departs from its recent past."""

import numpy as np

from groundhum.figures.stationarity import stationarity
from groundhum.figures.style import Floats
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Section, Truth, caution_if
from groundhum.report.sampling import spread
from groundhum.report.series import coarsen, ignoring_nan, seconds, step_of, true_storm
from groundhum.results import Results

TITLE = "Stationarity"
MOST_STATIONS = 100
# Stehly and others (doi 10.5802/crgeos.241) read a dip under the first as an event, and map the
# share of time under the second.
EVENT, UNSTEADY = 0.94, 0.98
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
    step = step_of(times, 300)
    lowest, span = coarsen(np.vstack([median, values]).T, times[0] - step, step, np.nanmin)
    figure = stationarity(names, span, lowest.T[1:], lowest.T[0], EVENT, true_storm(truth))
    band = wording.band(*results.settings["stationarity"]["band"])
    caption = (
        f"How much the shape of the spectrum from {band} resembles that of the days before: 1 is "
        f"no change, and under {EVENT} is an event. A dip at all stations is a change in the noise "
        "field, which can pass for a change in the ground; a dip at one is local. Each step shows "
        f"the lowest value in {wording.duration((span[1] - span[0]) / len(lowest))}. Grey has no "
        f"data, or less than a day behind it.{note}"
    )
    picture = Picture("stationarity", "Stationarity of the noise", figure, caption)
    return Section(TITLE, [_finding(times, values, median, note)], [picture])


def _finding(times: Floats, values: Floats, median: Floats, note: str) -> Finding:
    unsteady = (values < UNSTEADY).sum() / np.isfinite(values).sum()
    text = f"Stationarity is under {UNSTEADY} for {wording.percent(unsteady)} of the time. "
    dips = times[median < EVENT]
    events = np.split(dips, np.flatnonzero(np.diff(dips) > EVENTS_APART_S) + 1) if len(dips) else []
    if events:
        deepest = np.nanargmin(median)
        event = next(event for event in events if event[-1] >= times[deepest])
        first, last = map(wording.moment, event[[0, -1]])
        when = f"at {first}" if first == last else f"from {first} to {last}"
        which = "once," if len(events) == 1 else f"{len(events):,} times, most deeply"
        text += (
            f"The noise field changes {which} {when}, when the stations' median falls to "
            f"{median[deepest]:.2f}."
        )
    else:
        text += f"The stations' median never falls under {EVENT}."
    return Finding(text + note, "stationarity", caution_if(len(events)))
