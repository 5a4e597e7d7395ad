"""Clocks: which are wrong, when, and by how much."""

from typing import Any

import pandas as pd

from groundhum.figures.clock import OffsetSeries, clock_offsets
from groundhum.monitoring.clock_offsets import NO_MAJORITY, REASONS
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Section, Severity, Table, Truth, caution_if
from groundhum.report.sampling import TableSample, sample_table
from groundhum.report.series import seconds
from groundhum.results import Results
from groundhum.times import span_of

MOST_PANELS = 6
MOST_ROWS = 50
_PAIR_COLUMNS = ["station_a", "station_b", "time", "shift_s", "error_s", "reason"]


def build(results: Results, truth: Truth) -> Section:
    section, table = Section("Clocks"), results.table("clock")
    pairs = sample_table(results, "clock_pairs", _PAIR_COLUMNS)
    _add_reasons(section, TableSample(table, len(table)), pairs)
    if table.pairs.sum() == 0:
        cause = pairs.reasons()[0][0] if pairs.reasons() else "there are no pairs of stations"
        section.unavailable = f"Clocks were not checked: {cause}."
        return section
    stations = _by_station(table)
    section.pictures.append(_picture(table, stations, results.settings))
    faulty = stations[stations.faults > 0]
    undecided = table[table.reason == REASONS[NO_MAJORITY]]
    if len(faulty):
        section.findings.append(_fault_finding(table, faulty, results.settings))
        section.tables.insert(0, _fault_table(table, faulty))
    if len(undecided):
        section.findings.append(_undecided_finding(undecided, pairs.rows))
    section.findings.append(_reach_finding(table, results.settings, not section.findings))
    return section


def _add_reasons(section: Section, offsets: TableSample, pairs: TableSample) -> None:
    for name, title, sample in (
        ("clock-reasons", "Why a clock's offset was not measured", offsets),
        ("clock-pair-reasons", "Why a pair's shift was not measured", pairs),
    ):
        if rows := sample.reason_rows():
            section.tables.append(Table(name, title, ["Share of all", "Reason"], rows, sample.note))


def _by_station(table: pd.DataFrame) -> pd.DataFrame:
    """The worst first."""
    sizes = table.assign(size=table.offset_s.abs(), fault=table.offset_s.abs() * table.faulty)
    stations = sizes.groupby("station").agg(
        faults=("faulty", "sum"), worst=("fault", "max"), largest=("size", "max")
    )
    return stations.sort_values(["worst", "largest"], ascending=False)


def _picture(table: pd.DataFrame, stations: pd.DataFrame, settings: dict[str, Any]) -> Picture:
    series = []
    for name in stations.index[:MOST_PANELS]:
        own = table[table.station == name]
        middles = (seconds(own.time) + seconds(own.end)) / 2
        values = (own[column].to_numpy() for column in ("offset_s", "error_s", "faulty"))
        series.append(OffsetSeries(name, middles, *values))
    span = table.time.min().timestamp(), table.end.max().timestamp()
    clock = settings["clock"]
    caption = (
        f"Positive is a clock that runs ahead, from {wording.band(*clock['band'])}. Offsets count "
        "from each clock's state in the reference, plus any that the stacks show it had all along. "
        "Bars are standard errors, and each panel has its own scale."
    )
    if len(stations) > MOST_PANELS:
        caption += f" These are the worst {MOST_PANELS} of {len(stations):,} stations."
    figure = clock_offsets(series, span, span_of(*clock["reference"]))
    return Picture("clock", "Clock offsets through time", figure, caption)


def _extent(table: pd.DataFrame, station: str) -> tuple[str, str, str, str]:
    """A station's faults in words: how long, the first, the last and the largest."""
    own = table[(table.station == station) & table.faulty]
    worst = own.iloc[own.offset_s.abs().argmax()]
    way = "ahead" if worst.offset_s > 0 else "behind"
    size = f"{wording.number(abs(worst.offset_s))} ± {wording.number(worst.error_s, 1)} s {way}"
    first, last = (wording.moment(time.timestamp()) for time in (own.time.min(), own.time.max()))
    return wording.duration((own.end - own.time).sum().total_seconds()), first, last, size


def _fault_finding(table: pd.DataFrame, faulty: pd.DataFrame, settings: dict[str, Any]) -> Finding:
    names = list(faulty.index)
    length, first, last, size = _extent(table, names[0])
    when = f"on {first}" if first == last else f"for {length} between {first} and {last}"
    text = f"Clock fault at {wording.listing(names)}. "
    text += f"{'Its clock' if len(names) == 1 else names[0]} is wrong {when}, and up to {size}. "
    if settings.get("checks", {}).get("clock"):
        text += (
            "This is corrected in the stacks and all that is measured from them. To correct the "
            "waveforms too, copy tables/clock.csv and give the copy as preprocess.clock."
        )
    else:
        text += (
            "Stacks and all that is measured from them are affected. To correct it, copy "
            "tables/clock.csv and give the copy as preprocess.clock."
        )
    start, end = span_of(*settings["clock"]["reference"])
    in_reference = table[(seconds(table.end) > start) & (seconds(table.time) < end)]
    if (in_reference.groupby("station").faulty.nunique() > 1).any():
        text += " First move clock.reference, which holds a fault, to days when clocks were right."
    return Finding(text, "clock", Severity.PROBLEM)


def _fault_table(table: pd.DataFrame, faulty: pd.DataFrame) -> Table:
    rows = [[name, *_extent(table, name)] for name in faulty.index[:MOST_ROWS]]
    header = ["Station", "Wrong for", "First", "Last", "Largest offset"]
    note = wording.sampled(len(rows), len(faulty), "stations")
    return Table("clock-faults", "Faulty clocks", header, rows, note)


def _undecided_finding(undecided: pd.DataFrame, pairs: pd.DataFrame) -> Finding:
    names, times = sorted(set(undecided.station)), undecided.time.drop_duplicates()
    length = len(times) * (undecided.end - undecided.time).iloc[0].total_seconds()
    own = pairs[pairs.station_a.isin(names) & pairs.time.isin(times)].shift_s.abs()
    size = f" by up to {wording.number(own.max())} s" if own.notna().any() else ""
    text = (
        f"The clocks of {wording.listing(names)} disagree{size}, for {wording.duration(length)} "
        f"from {wording.moment(times.min().timestamp())}. No majority says which is wrong: that "
        "takes two linked clocks that agree. The table clock_pairs has the shifts."
    )
    return Finding(text, "clock-reasons", Severity.PROBLEM if len(times) > 1 else Severity.CAUTION)


def _reach_finding(table: pd.DataFrame, settings: dict[str, Any], sound: bool) -> Finding:
    """What was checked, and how finely, since finding no fault means little without that."""
    known, clock = table.offset_s.notna(), settings["clock"]
    text = "No clock fault was found. " if sound else ""
    text += f"Clocks could be checked for {wording.percent(known.mean())} of the stations' time"
    if known.any():
        text += f", typically to {wording.number(table.error_s.median(), 2)} s"
    text += f". An offset over {wording.number(clock['max_offset'])} s would not be measured."
    if table.applied_s.any():
        text += " Offsets are those left after preprocess.clock."
    shares = known.groupby(table.station).mean()
    if unchecked := list(shares.index[shares < 0.75]):
        text += f" Over a quarter of the time is unchecked at {wording.listing(unchecked)}."
    return Finding(text, "clock", caution_if(unchecked))
