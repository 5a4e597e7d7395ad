"""The checks of the stations: what they found, and what was done about it."""

import pandas as pd

from groundhum.checks.faults import Action, Kind
from groundhum.report import wording
from groundhum.report.parts import Finding, Section, Severity, Table, Truth
from groundhum.results import Results

MOST_ROWS = 60
# Each kind's name, and the key that turns its check off.
_KINDS = {
    Kind.CLOCK: ("Wrong clock", "clock"),
    Kind.POLARITY: ("Reversed polarity", "polarity"),
    Kind.DEAD: ("Dead sensor", "sensors"),
    Kind.SWAPPED: ("Swapped sensor", "sensors"),
    Kind.LINE: ("Spectral line", "lines"),
}
_SYMPTOMS = {
    Kind.POLARITY: "correlates upside down",
    Kind.DEAD: "shares no signal with its neighbours",
    Kind.SWAPPED: "has another response, place or name than in clock.reference, or a clock that "
    "is too far out to follow,",
}
_DONE = {
    Action.CORRECTED: "This is corrected in the stacks and all that is measured from them.",
    Action.LEFT_OUT: "That time is left out of the stacks and all that is measured from them.",
    Action.NONE: "Nothing is corrected, as checks.clock is false.",
}


def build(results: Results, truth: Truth) -> Section:
    section, faults = Section("Checks of the stations"), results.table("checks")
    section.tables.append(_summary(faults, results))
    if len(faults):
        section.tables.append(_fault_table(faults))
    blamed = faults[faults.selected]
    # The product clock has findings of its own.
    told = results.table("clock", faulty=True).station if "clock" in results.products else []
    clocks = blamed[(blamed.fault == Kind.CLOCK) & blamed.offset_s.notna()]
    if len(clocks := clocks[~clocks.station.isin(told)]):
        section.findings.append(_clock_finding(clocks))
    for kind in _SYMPTOMS:
        if len(own := blamed[blamed.fault == kind]):
            section.findings.append(_sensor_finding(kind, own))
    if len(lines := blamed[blamed.fault == Kind.LINE]):
        section.findings.append(_line_finding(lines))
    for (kind, reason), own in faults[~faults.selected].groupby(["fault", "reason"]):
        if kind != Kind.CLOCK or "clock" not in results.products:
            section.findings.append(_doubt_finding(Kind(kind), reason, own))
    return section


def _summary(faults: pd.DataFrame, results: Results) -> Table:
    rows = []
    for kind, (name, key) in _KINDS.items():
        stations = faults.station[(faults.fault == kind) & faults.selected].nunique()
        found = f"found at {wording.count(stations, 'station')}" if stations else "none found"
        rows.append([name, found if results.settings["checks"][key] else f"checks.{key} is false"])
    caption = (
        "A fault shows only against sound neighbours, so it takes three stations to name one, and "
        "about six for a polarity that was reversed all along. A clock that was wrong all along "
        "shows only where waves cross its paths both ways. "
    )
    clock = results.table("clock")
    if clock.selected.any():
        share = wording.percent(clock.selected.mean())
        caption += f"Changes in time could be checked for {share} of the stations' time."
    else:
        caption += "Changes in time could not be checked: that takes pairs that repeat day by day."
    return Table("checks", "What was checked", ["Fault", "Result"], rows, caption)


def _fault_table(faults: pd.DataFrame) -> Table:
    lines_last = faults.sort_values("fault", key=lambda kinds: kinds == Kind.LINE, kind="stable")
    rows = [
        [row.station, _KINDS[row.fault][0], _when(row), _size(row), row.action, row.reason]
        for _, row in lines_last.head(MOST_ROWS).iterrows()
    ]
    header = ["Station", "Fault", "When", "Size", "Action", "Doubt"]
    caption = "The stored daily correlations stay as they were made."
    caption += wording.sampled(len(rows), len(faults), "rows of the table checks")
    return Table("check-faults", "The faults that were found", header, rows, caption)


def _when(row: pd.Series) -> str:
    if row.all_along:
        return "all along"
    if pd.isna(row.start):
        return "for some or all of the time"
    return (
        f"from {wording.moment(row.start.timestamp())} until {wording.moment(row.end.timestamp())}"
    )


def _size(row: pd.Series) -> str:
    if row.fault == Kind.LINE:
        return f"{wording.band(row.band_min_hz, row.band_max_hz)}, {row.over_level_db:.0f} dB"
    if pd.isna(row.offset_s):
        return ""
    size = f"{wording.number(abs(row.offset_s))} ± {wording.number(row.error_s, 1)} s"
    return f"{'' if row.all_along else 'up to '}{size} {'ahead' if row.offset_s > 0 else 'behind'}"


def _stations(faults: pd.DataFrame) -> str:
    return wording.listing(list(dict.fromkeys(faults.station)))


def _clock_finding(faults: pd.DataFrame) -> Finding:
    faults = faults.sort_values("offset_s", key=abs, ascending=False)
    worst = faults.iloc[0]
    text = f"Clock fault at {_stations(faults)}. {worst.station} is {_size(worst)} {_when(worst)}. "
    return Finding(text + _DONE[worst.action], "check-faults", Severity.PROBLEM)


def _sensor_finding(kind: Kind, faults: pd.DataFrame) -> Finding:
    longest = faults.iloc[(faults.end - faults.start).fillna(pd.Timedelta(0)).argmax()]
    text = f"{_KINDS[kind][0]} at {_stations(faults)}. "
    text += f"{longest.station} {_SYMPTOMS[kind]} {_when(longest)}. {_DONE[longest.action]}"
    return Finding(text, "check-faults", Severity.PROBLEM)


def _line_finding(lines: pd.DataFrame) -> Finding:
    lines = lines.sort_values("band_min_hz")
    apart = lines.band_min_hz > lines.band_max_hz.cummax().shift()
    bands = [
        wording.band(own.band_min_hz.min(), own.band_max_hz.max())
        for _, own in lines.groupby(apart.cumsum())
    ]
    text = (
        f"Spectral lines, as machines make, ring through the correlations of "
        f"{wording.count(lines.station.nunique(), 'station')} at {wording.listing(bands)}. They "
        "are subtracted from the stacks and all that is measured from them."
    )
    return Finding(text, "check-faults", Severity.CAUTION)


def _doubt_finding(kind: Kind, reason: str, faults: pd.DataFrame) -> Finding:
    first = faults.iloc[0]
    text = f"{_KINDS[kind][0]} in a pair of {first.station}, {_when(first)}: {reason}. "
    return Finding(text + _DONE[first.action], "check-faults", Severity.CAUTION)
