"""The catalogue of microseismic events, and the maps of the large ones."""

from typing import Any

import numpy as np
import pandas as pd

from groundhum.figures import style
from groundhum.figures.noise_maps import ValueMap
from groundhum.noise.dips import BRIEF, LEVEL, SHAPE
from groundhum.report import wording
from groundhum.report.noise_seasons import StationMaps
from groundhum.report.parts import Finding, Picture, Section, Table
from groundhum.results import Results

MOST_ROWS = 30


def add_events(section: Section, results: Results) -> None:
    events = results.table("noise_events").sort_values(
        ["stations", "lowest_stationarity"], ascending=[False, True]
    )
    brief = len(results.table("noise_dips", ["kind"], kind=BRIEF))
    section.findings.append(_finding(events, brief))
    if events.empty:
        return
    section.tables.append(_table(events))
    large, maps = events[events.large], StationMaps(results)
    drawn = large[: results.settings["stationarity"]["mapped_events"] if maps.drawable else 0]
    if drawn.empty:
        return
    rows = results.table("noise_event_maps", event=drawn.event.tolist())
    note = wording.sampled(len(drawn), len(large), "large events (stationarity.mapped_events)")
    for event in drawn.itertuples():
        section.pictures.append(_maps(event, rows[rows.event == event.event], maps, note))


def _finding(events: pd.DataFrame, brief: int) -> Finding:
    aside = (
        f" It leaves out {wording.count(brief, 'brief dip')} at single stations, such as "
        "earthquakes and glitches make."
    ) * bool(brief)
    if events.empty:
        return Finding(f"The catalogue holds no microseismic event.{aside}", "stationarity")
    widest, kinds = next(events.itertuples()), events.kind.value_counts()
    text = (
        f"The catalogue holds {wording.count(len(events), 'microseismic event')}: "
        f"{kinds.get(LEVEL, 0):,} in which the level rises, and {kinds.get(SHAPE, 0):,} in which "
        f"the shape changes with no such rise. The widest, {_when(widest)}, is seen at "
        f"{wording.count(widest.stations, 'station')}."
    )
    if lone := int((events.stations == 1).sum()):
        text += f" One station alone sees {lone:,} of them, which may be traffic or a machine."
    return Finding(text + aside, "noise-events")


def _when(event: Any) -> str:
    start, end = event.start.timestamp(), event.end.timestamp()
    return f"for {wording.duration(end - start)} from {wording.moment(start // 60 * 60)}"


def _table(events: pd.DataFrame) -> Table:
    header = ["Event", "When", "Kind", "Stations", "Deepest at", "Stationarity", "Level (dB)"]
    rows = [
        [
            str(event.event),
            _when(event),
            event.kind,
            f"{event.stations:,}",
            event.station,
            f"{event.lowest_stationarity:.2f}",
            f"{event.level_change_db:+.1f}"
            if np.isfinite(event.level_change_db)
            else wording.UNKNOWN,
        ]
        for event in events[:MOST_ROWS].itertuples()
    ]
    caption = "The widest first. The level is against that of the ten days before."
    caption += wording.sampled(len(rows), len(events), "rows of noise_events")
    return Table("noise-events", "Microseismic events", header, rows, caption)


def _maps(event: Any, rows: pd.DataFrame, maps: StationMaps, note: str) -> Picture:
    steadiness, change = maps.values(rows, "stationarity"), maps.values(rows, "level_change_db")
    lowest = min(0.9, style.finite_range(steadiness, trim_percent=1)[0])
    reach = max(5.0, style.finite_range(np.abs(change), trim_percent=1)[1])
    panels = [
        ValueMap("Mean stationarity", steadiness, "", (max(0, lowest), 1), "bamako"),
        ValueMap("Level against ten days before", change, "dB", (-reach, reach), style.DIVERGING),
    ]
    caption = (
        f"An event of the kind {event.kind}, {_when(event)}. The stations at which stationarity "
        f"is lowest feel its source most.{note}"
    )
    return maps.picture(f"event-{event.event}", f"Event {event.event}", panels, caption)
