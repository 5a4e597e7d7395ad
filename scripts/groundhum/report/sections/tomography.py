"""Maps of velocity and attenuation, and how well they are resolved."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from groundhum.figures import style
from groundhum.figures.maps import MapFrame
from groundhum.figures.tomography import CellMap, cell_maps
from groundhum.report import wording
from groundhum.report.grids import as_grid
from groundhum.report.parts import Finding, Picture, Section, Severity, Table, Truth, caution_if
from groundhum.report.places import some_stations
from groundhum.report.sampling import spread
from groundhum.results import Results

METHODS = {"straight_ray": "Straight rays", "eikonal": "Eikonal", "helmholtz": "Helmholtz"}
FREQUENCIES_SHOWN, MOST_ROWS = 2, 120
RESOLVED = 0.7
# The colours of a flat map must not blow its noise up.
LEAST_PERCENT = 2.0
_KEYS = ["method", "kind", "component", "frequency_hz"]
_MEASURED = ["velocity_m_s", "error_m_s", "recovered_percent"]
_MEASURED += ["attenuation_per_m", "attenuation_error_per_m"]


def build(results: Results, truth: Truth) -> Section:
    section, summary = Section("Velocity maps"), results.table("tomography_summary")
    made = summary[summary.selected]
    if made.empty:
        cause = _cause(summary) if len(summary) else "no method suits dispersion.kinds"
        section.unavailable = f"No map was made: {cause}."
        return section
    first = made[made.component == made.component.iloc[0]]
    # The frequencies with the most paths are shown.
    paths = first.groupby("frequency_hz").paths.sum()
    for number, frequency in enumerate(
        spread(paths.index[paths >= paths.max() / 2], FREQUENCIES_SHOWN)
    ):
        rows = results.table(
            "tomography", component=first.component.iloc[0], frequency_hz=frequency
        )
        pictures = list(
            _pictures(results, _selected_only(rows), f"-{number + 1}" if number else "")
        )
        section.pictures += pictures[:1] if number else pictures
    section.tables.append(_summary_table(summary))
    section.findings += _findings(summary, made, bool(results.settings["data"]["correlations"]))
    return section


def _cause(maps: pd.DataFrame) -> str:
    """Why none of these is selected: the reason of the one with the most paths."""
    return str(maps.reason.iloc[maps.paths.argmax()])


def _selected_only(rows: pd.DataFrame) -> pd.DataFrame:
    """The maps that have a selected cell, with nothing measured in their other cells."""
    rows = rows[rows.groupby(_KEYS[:2]).selected.transform("any")]
    return rows.assign(**{name: rows[name].where(rows.selected) for name in _MEASURED})


def _pictures(results: Results, rows: pd.DataFrame, suffix: str) -> Iterator[Picture]:
    maps = {f"{METHODS[m]}, {kind}": own for (m, kind), own in rows.groupby(_KEYS[:2], sort=False)}
    x, y, _ = as_grid(next(iter(maps.values())), "velocity_m_s")
    frame = MapFrame.around(np.array([(x[0], y[0]), (x[-1], y[-1])]), margin=0)
    where = f"{wording.band(*rows.frequency_hz.iloc[[0, 0]])} on {rows.component.iloc[0]}"

    def picture(name: str, title: str, each: list[CellMap], caption: str) -> Picture:
        figure = cell_maps(frame, x, y, each, some_stations(results.table("stations")))
        return Picture(name + suffix, f"{title}, {where}", figure, caption)

    caption = (
        "Each map is drawn against its own mean. Blue is fast and red slow. Grey cells are not "
        "selected. The table tomography and the folder maps hold every frequency."
    )
    yield picture("tomography", "Velocity", [_velocity(*item) for item in maps.items()], caption)
    title, best = list(maps.items())[-1]
    rays = [(title, own) for title, own in maps.items() if own.recovered_percent.notna().any()]
    title, best = rays[-1] if rays else (title, best)
    each = [
        _layer(title, best, "coverage", "Paths in the cell" if rays else "Masters", True),
        _layer("Its standard error", best, "error_m_s", "Error (m/s)", True),
    ]
    for name, column in {
        "Checkerboard": "checkerboard_percent",
        "Recovered": "recovered_percent",
    }.items():
        values, colours = as_grid(best, column)[2], f"{style.DIVERGING}_r"
        each += [CellMap(name, values, "Anomaly (%)", (-5, 5), colours)] if rays else []
    caption = (
        "The checkerboard goes through the same paths, with noise as large as the map's misfit. "
        "Trust features of its size where it comes back."
        if rays
        else "How many masters stand behind each cell, and its error."
    )
    yield picture("tomography-resolution", "Coverage and resolution", each, caption)
    if len(own := rows[rows.method == "helmholtz"]) and own.attenuation_per_m.notna().any():
        own = own.assign(
            value=1000 * own.attenuation_per_m, error=1000 * own.attenuation_error_per_m
        )
        each = [_layer("Helmholtz", own, "value", "Attenuation (1/km)", False)]
        each += [_layer("Its standard error", own, "error", "Error (1/km)", True)]
        caption = "The decay of amplitude beyond spreading and focusing. Negative values are noise."
        yield picture("attenuation", "Attenuation", each, caption)


def _velocity(title: str, rows: pd.DataFrame) -> CellMap:
    values = as_grid(rows, "velocity_m_s")[2]
    percent = 100 * (values / np.nanmean(values) - 1)
    limit = max(np.nanpercentile(np.abs(percent), 98), LEAST_PERCENT)
    label = f"Anomaly (%), from {wording.number(np.nanmean(values))} m/s"
    return CellMap(title, percent, label, (-limit, limit), f"{style.DIVERGING}_r")


def _layer(title: str, rows: pd.DataFrame, column: str, label: str, from_zero: bool) -> CellMap:
    values = as_grid(rows, column)[2]
    low, high = style.finite_range(values, 2)
    if from_zero:
        return CellMap(title, values, label, (0, high), style.FROM_ZERO)
    return CellMap(title, values, label, (low, high))


def _summary_table(summary: pd.DataFrame) -> Table:
    rows = [
        [
            *(METHODS[row.method], row.kind, row.component, wording.number(row.frequency_hz)),
            *(f"{row.paths:,}", f"{row.cells:,}"),
            *(wording.number(value, 2) for value in (row.error_percent, row.misfit_percent)),
            wording.number(row.checkerboard_fit, 2),
            row.reason,
        ]
        for row in summary.head(MOST_ROWS).itertuples()
    ]
    header = [
        "Method",
        "Kind",
        "Component",
        "Hz",
        "Paths",
        "Cells",
        "Error (%)",
        "Misfit (%)",
        "Checkerboard",
        "Not selected, as",
    ]
    return Table(
        "maps", "The maps", header, rows, wording.sampled(len(rows), len(summary), "maps"), True
    )


def _findings(summary: pd.DataFrame, made: pd.DataFrame, imported: bool) -> Iterator[Finding]:
    band = wording.band(made.frequency_hz.min(), made.frequency_hz.max())
    text, fit = (
        f"There {'is 1 map' if len(made) == 1 else f'are {len(made)} maps'}, at {band}.",
        made.checkerboard_fit.median(),
    )
    if made.error_percent.notna().any():
        text += f" A cell's error is typically {wording.number(made.error_percent.median(), 2)}%."
    if np.isfinite(fit):
        text += f" A checkerboard comes back with a median correlation of {fit:.2f}."
    for method, rows in summary.groupby("method", sort=False):
        if not rows.selected.any():
            text += f" {METHODS[method]} gave none: {_cause(rows)}."
    yield Finding(text, "tomography", caution_if(fit < RESOLVED))
    if len(helmholtz := made[made.method == "helmholtz"]):
        if (helmholtz.attenuation_reason != "").all():
            yield Finding(
                f"Attenuation is not mapped: {helmholtz.attenuation_reason.iloc[0]}.", "maps"
            )
        elif imported:
            text = (
                "Attenuation is mapped on the trust that the imported stacks keep true "
                "amplitudes. If they were whitened or normalised, it is wrong: set "
                "tomography.imported_amplitudes to false."
            )
            yield Finding(text, "maps", Severity.CAUTION)
