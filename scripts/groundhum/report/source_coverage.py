"""What the search for sources has covered, and each source's strength by frequency."""

import numpy as np
import pandas as pd

from groundhum.figures.interference import RatioCurve, source_spectra
from groundhum.interference.avoidance import HARMLESS_RATIO
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Table, caution_if
from groundhum.results import Results

MOST_CURVES = 8


def read_coverage(results: Results) -> pd.DataFrame | None:
    """None where no search was asked for, or the results are older than this table."""
    rows = results.table("source_coverage") if "source_coverage" in results.tables else None
    return rows if rows is not None and len(rows) else None


def coverage_table(rows: pd.DataFrame) -> Table:
    header = ["Band", "Waves sought (m/s)", "Pairs with room", "Weakest source", "Found", "Limit"]
    cells = [
        [
            wording.band(row.band_min_hz, row.band_max_hz),
            f"{wording.number(row.slowest_m_s)} to {wording.number(row.fastest_m_s)}"
            if row.slowest_m_s < row.fastest_m_s
            else "none",
            f"{row.pairs:,}",
            wording.number(row.weakest_ratio, 2),
            str(row.sources),
            row.reason,
        ]
        for row in rows.itertuples()
    ]
    caption = (
        "The weakest source that the search could have found is given as the height of its "
        "arrival over the direct wave's, at the median pair. A pair has room if it is long enough "
        "to show a source apart from the direct waves."
    )
    return Table("source-coverage", "What the search for sources covers", header, cells, caption)


def coverage_finding(rows: pd.DataFrame, results: Results, any_found: bool) -> Finding:
    """It is a caution if a velocity is measured at a frequency at which the search is blind."""
    seen = rows[rows.selected]
    text, blind = "", _blind_spans(rows)
    if len(seen):
        spans = wording.listing([wording.band(*span) for span in _merged(seen)])
        weakest = sorted({wording.number(r, 2) for r in seen.weakest_ratio.agg(["min", "max"])})
        text = (
            f"No {'other ' * any_found}isolated source was found at {spans}, for waves of "
            f"{wording.number(seen.slowest_m_s.max())} to {wording.number(seen.fastest_m_s.min())} "
            f"m/s. One under {' to '.join(weakest)} times the direct wave would be missed. "
        )
    for reason, own in blind.items():
        spans = wording.listing([wording.band(*span) for span in own])
        text += f"Isolated sources cannot be ruled out at {spans}: {reason}. "
    used = _frequencies_used(results)
    at_risk = any(low < f < high for own in blind.values() for low, high in own for f in used)
    return Finding(text.strip(), "source-coverage", caution_if(at_risk or seen.empty))


def spectrum_pictures(results: Results) -> list[Picture]:
    if "source_spectrum" not in results.tables:
        return []
    table = results.table("source_spectrum")
    columns = "frequency_hz", "amplitude_ratio", "error"
    curves = [
        RatioCurve(name, *(rows[column].to_numpy() for column in columns))
        for name, rows in table.groupby("name", sort=False, observed=True)
        if rows.selected.any()
    ]
    if not curves:
        return []
    caption = (
        "The height of each source's arrival over the direct wave's, at the median pair, with its "
        "error. A curve stops where too few pairs show the source apart. Picks avoid a source "
        "only at the frequencies at which it is heard, or cannot be measured."
    ) + wording.sampled(min(len(curves), MOST_CURVES), len(curves), "sources")
    figure = source_spectra(curves[:MOST_CURVES], HARMLESS_RATIO)
    return [Picture("source-spectra", "The sources' strength by frequency", figure, caption)]


def _merged(rows: pd.DataFrame) -> list[tuple[float, float]]:
    """The rows' bands, joined where they overlap."""
    spans: list[tuple[float, float]] = []
    for low, high in sorted(zip(rows.band_min_hz, rows.band_max_hz, strict=True)):
        if spans and low <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], high)
        else:
            spans.append((low, high))
    return spans


def _blind_spans(rows: pd.DataFrame) -> dict[str, list[tuple[float, float]]]:
    """By reason, the frequencies that no sound search covers.

    A band that found sources and is not selected may hold more, whatever its neighbours found.
    """
    covered, blind = _merged(rows[rows.selected]), {}
    for reason, own in rows[~rows.selected].groupby("reason", sort=False, observed=True):
        spans = _merged(own)
        for first, last in () if own.sources.all() else covered:
            below = [(low, min(high, first)) for low, high in spans]
            above = [(max(low, last), high) for low, high in spans]
            spans = [(low, high) for low, high in below + above if low < high]
        if spans:
            blind[str(reason)] = sorted(spans)
    return blind


def _frequencies_used(results: Results) -> list[float]:
    """Those at which the array has a mean curve among the picked ones, and the dv/v bands'."""
    settings, used = results.settings, []
    if "dispersion" in results.products:
        curve = results.table("dispersion_mean").dropna(subset="group_velocity_m_s").frequency_hz
        picked = settings["dispersion"]["frequencies"]
        used += [f for f in picked if curve.min() <= f <= curve.max()]
    if "dvv" in results.products:
        used += [float(np.mean(band)) for band in settings["dvv"]["bands"]]
    return used
