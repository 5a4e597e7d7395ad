"""Dispersion curves, and the band in which they can be used."""

from dataclasses import replace

import numpy as np
import pandas as pd

from groundhum.figures.dispersion import dispersion_curve
from groundhum.figures.style import Floats, Span
from groundhum.report import pick_conditions, pick_details, wording
from groundhum.report.parts import Finding, Picture, Section, Severity, Table, Truth, caution_if
from groundhum.report.sampling import sample_table
from groundhum.results import Results
from groundhum.timeline import true_runs

MOST_POINTS = 4000
FEW_SELECTED = 0.25
_COLUMNS = ["station_a", "station_b", "component", "side", "kind", "distance_m", "frequency_hz"]
_COLUMNS += ["velocity_m_s", "error_m_s", "selected", "reason"]


def build(results: Results, truth: Truth) -> Section:
    columns = [*_COLUMNS, *pick_details.bias_columns(results)]
    section, sample = Section("Dispersion"), sample_table(results, "dispersion", columns)
    if sample.rows.empty:
        section.unavailable = "Dispersion was not measured: it needs a pair of stations."
        return section
    means = pick_conditions.mean_curves(results)
    by_curve = sample.rows.sort_values(
        ["component", "kind"], ascending=[False, True], kind="stable"
    )
    for (component, kind), picks in by_curve.groupby(["component", "kind"], sort=False):
        if np.isfinite(picks.velocity_m_s).any():
            mean = means[means.component == component]
            _add_curve(section, picks, mean, truth, sample.note)
        expected = kind == "group" or component[0] == component[1]
        if expected and sample.rows.selected.any() and not picks.selected.any():
            text = f"No {kind} velocity on {component} is fit to use: {picks.reason.mode()[0]}."
            section.findings.append(Finding(text, "dispersion-reasons", Severity.CAUTION))
    section.findings += pick_conditions.findings(means, sample.rows)
    pictures, findings = pick_details.bias_parts(results, sample.rows)
    section.pictures += pick_details.typical_pair(results, sample.rows) + pictures
    section.findings += findings + pick_details.correction_findings(results)
    if reasons := sample.reason_rows():
        title, header = "Why velocities were rejected", ["Share of all", "Reason"]
        section.tables.append(Table("dispersion-reasons", title, header, reasons, sample.note))
    if not sample.rows.selected.any():
        section.unavailable = (
            f"No velocity is fit to use, most often because {sample.reasons()[0][0]}. "
            "Check dispersion.frequencies and dispersion.velocity."
        )
    return section


def usable_band(frequencies: Floats, selected_share: Floats) -> Span | None:
    """The longest run of frequencies with at least half the best one's share of selected picks."""
    runs = true_runs((selected_share > 0) & (selected_share >= selected_share.max() / 2))
    if not len(runs):
        return None
    first, stop = runs[np.diff(runs).argmax()]
    return float(frequencies[first]), float(frequencies[stop - 1])


def _add_curve(
    section: Section, picks: pd.DataFrame, mean: pd.DataFrame, truth: Truth, note: str
) -> None:
    """For picks of one component and kind. `mean` is that component's rows of `dispersion_mean`."""
    component, kind = picks.component.iloc[0], picks.kind.iloc[0]
    share = picks.groupby("frequency_hz").selected.mean()
    good = picks.velocity_m_s.where(picks.selected).groupby(picks.frequency_hz)
    quantiles = np.array([good.quantile(level) for level in (0.16, 0.5, 0.84)])
    frequencies, name = share.index.to_numpy(), f"dispersion-{kind}-{component}"
    usable, true_curve = usable_band(frequencies, share.to_numpy()), None
    if component == "ZZ" and f"{kind}_velocity_m_s" in truth:
        true_curve = np.array(truth["frequency_hz"]), np.array(truth[f"{kind}_velocity_m_s"])
    drawn = picks.iloc[np.random.default_rng(0).permutation(len(picks))[:MOST_POINTS]]
    points = drawn.frequency_hz.to_numpy(), drawn.velocity_m_s.to_numpy(), drawn.selected.to_numpy()
    quantity = f"{kind.capitalize()} velocity"
    overtone = pick_conditions.overtone_curve(mean) if kind == "group" else None
    figure = dispersion_curve(
        quantity, frequencies, quantiles, share.to_numpy(), points, usable, true_curve, overtone
    )
    caption = (
        "A point is one measurement of one pair, moved a little sideways so that all show. Bars "
        "hold the middle 68% of those selected. Below is the share selected. The usable band, "
        "shaded, is where that is at least half of its best."
    )
    caption += note or wording.sampled(len(drawn), len(picks), "points; the lines use all")
    section.pictures.append(Picture(name, f"{quantity}, {component}", figure, caption))
    if usable:
        inside = picks[picks.frequency_hz.between(*usable)]
        finding = _finding(inside, f"{kind} velocity on {component}", name, true_curve)
        section.findings.append(replace(finding, headline=len(section.pictures) == 1))


def _finding(
    picks: pd.DataFrame, subject: str, evidence: str, truth: tuple[Floats, Floats] | None
) -> Finding:
    good, share = picks[picks.selected], picks.selected.mean()
    medians = good.groupby("frequency_hz").velocity_m_s.median()
    ends = " to ".join(dict.fromkeys(map(wording.number, medians.iloc[[0, -1]])))
    text = (
        f"The usable band of {subject} is {wording.band(*medians.index[[0, -1]])}. There "
        f"{wording.percent(share)} of the measurements are selected, with a median of {ends} m/s."
    )
    if (error := (good.error_m_s / good.velocity_m_s).median()) > 0:
        text += f" Their median error is {wording.number(100 * error, 2)}%."
    if truth:
        true = np.interp(good.frequency_hz, *truth, left=np.nan, right=np.nan)
        errors = (good.velocity_m_s / true - 1).abs().dropna()
        text += (
            f" They are {wording.percent(errors.median())} from the truth at the median, and "
            f"{wording.percent((errors > 0.1).mean())} of them are over 10% from it."
        )
    return Finding(text, evidence, caution_if(share < FEW_SELECTED))
