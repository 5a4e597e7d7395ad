"""The stations, and what was used, skipped and doubted."""

from collections import Counter

import numpy as np
import pandas as pd

from groundhum.correlation.pairs import is_named
from groundhum.figures.availability import availability
from groundhum.figures.maps import station_map
from groundhum.figures.style import Span
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Section, Severity, Table, Truth, caution_if
from groundhum.report.places import places
from groundhum.report.sampling import spread
from groundhum.report.skipped import Skipped
from groundhum.results import Results
from groundhum.times import span_of

MOST_STATIONS = 300
MOST_WARNINGS = 40
WARNINGS_AS_FINDINGS = 3
WHOLE_ARRAY = "the array"
NOTABLE_LOSS = 0.1
# True of most arrays, and no threat to what is measured on them.
USUAL_WARNINGS = ("Spatial aliasing",)


def build(results: Results, truth: Truth) -> Section:
    section, data = Section("Data"), results.settings["data"]
    stations, imported = results.table("stations"), bool(data["correlations"])
    span = (0.0, 1.0) if imported or not results.has_data else span_of(data["start"], data["end"])
    # Station files often list a whole network, of which the archive holds a few.
    recorded = stations[stations.recorded_s != 0]
    skipped = Skipped(results, list(recorded.station), span)
    section.tables += skipped.tables()
    _add_map(section, stations, results.settings["correlation"]["masters"])
    if imported:
        text = f"The stacks of {wording.count(len(stations), 'station')} were made elsewhere"
        text += "." if section.pictures else ", and give no positions, so there is no map."
        section.findings.append(Finding(text, "stations" if section.pictures else "section-data"))
    elif len(recorded) and results.has_data:
        _add_availability(section, recorded, span, skipped, truth)
    _add_losses(section, stations, skipped, results.table("losses").time_share.max())
    _add_warnings(section, results)
    return section


def _add_map(section: Section, stations: pd.DataFrame, master_names: list[str]) -> None:
    gave, silent = places(stations[stations.used_s != 0]), places(stations[stations.used_s == 0])
    if not len(gave) + len(silent):
        return
    masters = places(stations[is_named(list(stations.long_name), master_names)])
    caption = (
        "Distances are from the array's centre, on an azimuthal equidistant projection."
        if np.isfinite(stations.latitude).any()
        else "The coordinates are the array's own x and y."
    )
    if unplaced := len(stations) - len(gave) - len(silent):
        caption += f" Not shown, for want of a position: {wording.count(unplaced, 'station')}."
    figure = station_map(gave, silent, masters)
    section.pictures.append(Picture("stations", "The stations", figure, caption))


def _add_availability(
    section: Section, stations: pd.DataFrame, span: Span, skipped: Skipped, truth: Truth
) -> None:
    missing, lost = skipped.missing.shares, skipped.lost.shares
    lost[stations.used_s == 0] = 1
    left_out = np.clip(lost - missing, 0, 1)
    rows = spread(range(len(stations)), MOST_STATIONS)
    names = list(stations.station.iloc[rows])
    gaps = [
        (names.index(gap["station"]), gap["start"], gap["end"])
        for gap in truth.get("gaps", [])
        if gap["station"] in names
    ]
    step = wording.duration((span[1] - span[0]) / missing.shape[1])
    caption = (
        "Each row is a station that recorded. Dark is a gap in any of its channels. Orange was "
        f"unusable or was left out of the correlations. Anything shorter than {step} is only a "
        f"tint.{wording.sampled(len(rows), len(stations), 'stations')}"
    )
    figure = availability(names, span, missing[rows], left_out[rows], gaps)
    section.pictures.append(Picture("availability", "Data through time", figure, caption))
    used = 1 - missing.mean() - left_out.mean()
    text = (
        f"Of {wording.duration(span[1] - span[0])} at {wording.count(len(stations), 'station')}, "
        f"{wording.percent(used)} was used"
    )
    losses = {"has no data": missing.mean(), "was left out": left_out.mean()}
    if parts := [f"{wording.percent(share)} {fate}" for fate, share in losses.items() if share]:
        text += f": {', and '.join(parts)}"
    section.findings.append(
        Finding(f"{text}.", "availability", caution_if(1 - used > NOTABLE_LOSS), True)
    )


def _add_losses(section: Section, stations: pd.DataFrame, skipped: Skipped, unused: float) -> None:
    sentences = []
    if silent := list(stations[stations.used_s == 0].station):
        some = f"{len(silent):,} of the {wording.count(len(stations), 'station')} listed"
        sentences.append(f"No usable data came from {some}: {wording.listing(silent)}.")
    if unused > 0.01:
        sentences.append(f"Of what was recorded, {wording.percent(unused)} was unusable.")
    if faults := skipped.kinds["file"]:
        sentences.append(f"Reading the files met with {wording.count(faults, 'fault')}.")
    if unmatched := skipped.kinds["unused"]:
        sentences.append(f"Stations or files that have no place in the run: {unmatched:,}.")
    if sentences:
        evidence = "skipped-reasons" if section.tables else "section-data"
        section.findings.append(Finding(" ".join(sentences), evidence, Severity.CAUTION))


def _add_warnings(section: Section, results: Results) -> None:
    counts: Counter[str] = Counter()
    stations: dict[str, list[str]] = {}
    for batch in results.table_batches("warnings", ["station", "message"]):
        for station, message in zip(batch.station, batch.message, strict=True):
            # The same message about many stations is one warning.
            general = message.replace(station, "") if station else message
            counts[general] += 1
            stations.setdefault(general, [message]).append(station or WHOLE_ARRAY)
    if not counts:
        return
    shown = [stations[general] for general, _ in counts.most_common(MOST_WARNINGS)]
    rows = [[wording.listing(names), wording.clip(message)] for message, *names in shown]
    note = wording.sampled(len(rows), len(counts), 'warnings; Results.table("warnings") has all')
    section.tables.append(Table("warnings", "Warnings", ["About", "Warning"], rows, note))
    for message, *names in shown[:WARNINGS_AS_FINDINGS]:
        about = "" if names == [WHOLE_ARRAY] else f" This concerns {wording.listing(names)}."
        severity = caution_if(not message.startswith(USUAL_WARNINGS))
        section.findings.append(Finding(wording.clip(message) + about, "warnings", severity))
    if (more := len(counts) - WARNINGS_AS_FINDINGS) > 0:
        text = f"The run gave {wording.count(more, 'more warning')}."
        section.findings.append(Finding(text, "warnings", Severity.CAUTION))
