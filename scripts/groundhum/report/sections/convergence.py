"""Convergence: how many days a stack needs, station by station."""

import numpy as np
import pandas as pd

from groundhum.figures import style
from groundhum.figures.convergence import Curves, convergence_curves
from groundhum.figures.maps import Places
from groundhum.figures.noise_maps import ValueMap, value_maps
from groundhum.report import wording
from groundhum.report.coda_series import PAIR_COLUMNS, WINDOW, at_stations, describe, pairs_behind
from groundhum.report.parts import Finding, Picture, Section, Table, Truth, caution_if
from groundhum.report.places import places
from groundhum.report.sampling import sample_table, spread
from groundhum.results import Results

MOST_CURVE_PANELS = 6
MOST_MAPPED = 4
MOST_LINES = 100
_SERIES = ["correlations", "component", *WINDOW, "season"]


def build(results: Results, truth: Truth) -> Section:
    section, settings = Section("Convergence"), results.settings["convergence"]
    curves = _by_series(results.table("convergence_station", selected=True))
    sample = sample_table(results, "convergence", [*PAIR_COLUMNS, "season", "reason"])
    if not curves:
        reasons = sample.reasons()
        cause = reasons[0][0] if reasons else "there are no correlations"
        section.unavailable = f"Convergence was not measured: {cause}."
        return section
    needed, lengths = (_by_series(results.table(n)) for n in ("convergence_days", "stack_length"))
    keys, stations = list(curves), places(results.table("stations"))
    codas, titles = results.settings["dvv"]["coda"], {}
    for key, rows in curves.items():
        first = rows.iloc[0]
        series = describe(first, pairs_behind(first, sample.rows, codas))
        titles[key] = f"{series}, season {first.season}"
    drawn = [_curves(titles[key], curves[key], lengths[key]) for key in keys[:MOST_CURVE_PANELS]]
    caption = (
        "Each line is a station, or the mean of its pairs. Left: the mean coefficient between days "
        "drawn at random and the whole season. The drawn days are part of the season, so even pure "
        "noise reaches one. Right: the error of one correlation's dv/v, which is free of that."
        + wording.sampled(len(drawn), len(keys), "series")
    )
    figure = convergence_curves(drawn, settings["precision_percent"])
    section.pictures.append(Picture("convergence", "Days in a stack", figure, caption))
    for number, key in enumerate(keys[:MOST_MAPPED] if len(stations) else [], 1):
        maps = _coefficient_maps(curves[key], settings["days"], stations)
        maps += _days_maps(needed[key], lengths[key], stations)
        caption = (
            f"{titles[key]}. An error is that of the coefficient, at the median station. "
            "A cross is no value; the tables convergence_days and stack_length say why."
            + wording.sampled(min(len(keys), MOST_MAPPED), len(keys), "series")
        )
        figure = value_maps(stations.xy, maps)
        section.pictures.append(Picture(f"convergence-{number}", "Days needed", figure, caption))
    section.tables.append(_table([(titles[key], lengths[key]) for key in keys]))
    stack_days = results.settings["dvv"]["stack_days"]
    section.findings.append(_finding(titles[keys[0]], lengths[keys[0]], stack_days))
    return section


def _by_series(table: pd.DataFrame) -> dict[object, pd.DataFrame]:
    """Pairs of stations come before autocorrelations, and ZZ before other components."""
    table = table.sort_values(_SERIES[:2], ascending=False, kind="stable")
    return dict(iter(table.groupby(_SERIES, sort=False)))


def _curves(title: str, rows: pd.DataFrame, lengths: pd.DataFrame) -> Curves:
    wide = rows.pivot(index="station", columns="days", values="coefficient")
    wide = wide.loc[spread(list(wide.index), MOST_LINES)]
    days = wide.columns.to_numpy(float)
    daily = lengths.set_index("station").daily_error_percent[wide.index].to_numpy()
    return Curves(title, days, wide.to_numpy(), daily[:, None] / np.sqrt(days))


def _error(rows: pd.DataFrame) -> str:
    errors = rows.dvv_error_percent.dropna()
    return f"error {wording.number(errors.median(), 2)}%" if len(errors) else "no error"


def _coefficient_maps(curves: pd.DataFrame, days: list[int], stations: Places) -> list[ValueMap]:
    chosen = curves[curves.days.isin(days)]
    limits = (min(chosen.coefficient.min(), 0.99), 1.0)
    return [
        ValueMap(
            f"{wording.count(rows.days.iloc[0], 'day')}: {_error(rows)}",
            at_stations(rows, "coefficient", stations),
            "Coefficient",
            limits,
        )
        for _, rows in chosen.groupby("days")
    ]


def _days_maps(needed: pd.DataFrame, lengths: pd.DataFrame, stations: Places) -> list[ValueMap]:
    titled = {
        f"To reach {value:g}: {_error(rows)}": rows for value, rows in needed.groupby("coefficient")
    }
    titled[f"For a precision of {lengths.precision_percent.iloc[0]:g}%"] = lengths
    return [
        ValueMap(
            title,
            at_stations(rows, "days", stations),
            "Days",
            (0, max(style.finite_range(rows.days, 5)[1], 2)),
        )
        for title, rows in titled.items()
    ]


def _table(series: list[tuple[str, pd.DataFrame]]) -> Table:
    rows = []
    for title, lengths in series:
        known = lengths.dropna(subset="days")
        days = known.days.quantile([0.5, 0, 1])
        values = [*days, known.daily_error_percent.quantile(0.5)]
        rows.append([title, *map(wording.number, values), f"{len(lengths) - len(known)}"])
    header = ["Series", "Median", "Fewest", "Most", "Error of a day (%)", "Stations with none"]
    title = f"Days to stack for a precision of {series[0][1].precision_percent.iloc[0]:g}%"
    return Table("stack-lengths", title, header, rows, "The table stack_length has each station.")


def _finding(title: str, lengths: pd.DataFrame, stack_days: float | str) -> Finding:
    known, silent = lengths.dropna(subset="days"), list(lengths.station[lengths.days.isna()])
    if known.empty:
        text = f"No stack length can be given ({title}): {lengths.reason.mode()[0]}."
        return Finding(text, "stack-lengths", caution_if(True))
    median, slowest = known.days.median(), known.iloc[known.days.argmax()]
    text = (
        f"For a dv/v precision of {slowest.precision_percent:g}% in one correlation "
        f"({title}), the median station needs stacks of {_days(median)}"
    )
    text += f", and {slowest.station} of {_days(slowest.days)}." if slowest.days > median else "."
    if silent:
        text += f" No length can be given for {wording.listing(silent)}."
    if stack_days != "auto" and median > float(stack_days):
        text += " Set dvv.stack_days to auto to use these lengths."
    return Finding(text, "stack-lengths", caution_if(silent), headline=True)


def _days(days: float) -> str:
    return "1 day" if days == 1 else f"{wording.number(days)} days"
