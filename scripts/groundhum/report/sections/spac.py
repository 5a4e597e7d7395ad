"""Phase velocity and Q from SPAC, for the whole array and along a line."""

import numpy as np
import pandas as pd

from groundhum.figures import spac as figures
from groundhum.figures.spac import Curve
from groundhum.report import spac_gathers, wording
from groundhum.report.parts import Finding, Picture, Section, Severity, Table, Truth
from groundhum.report.sampling import TableSample
from groundhum.results import Results
from groundhum.stations.events import ALL

MOST_CURVES = 4


def build(results: Results, truth: Truth) -> Section:
    section, fits = Section("SPAC"), results.table("spac")
    stack, checks = fits[fits.record == ALL], results.table("spac_diffuseness")
    checks = checks[checks.selected].drop(columns=["selected", "reason"])
    whole = stack[stack.midpoint_m.isna()]
    if reasons := TableSample(fits, len(fits)).reason_rows():
        title, header = "Why fits were not selected", ["Share of all", "Reason"]
        section.tables.append(Table("spac-reasons", title, header, reasons))
    if not whole.selected.any():
        section.unavailable = (
            f"No SPAC velocity is fit to use, most often because {whole.reason.mode()[0]}."
        )
    if whole.phase_velocity_m_s.isna().all():
        return section
    gathers = results.table("spac_gathers", record=ALL)
    section.pictures += [
        _curves(fits, checks, truth),
        *spac_gathers.fit_pictures(results, gathers, whole),
    ]
    section.pictures += [*_section(stack), spac_gathers.gather_picture(results, gathers)]
    section.pictures += spac_gathers.fk_pictures(results)
    if whole.selected.any():
        section.findings += [_finding(whole[whole.selected], stack), *_diffuseness(fits, checks)]
    return section


def _curves(fits: pd.DataFrame, checks: pd.DataFrame, truth: Truth) -> Picture:
    rows = fits[fits.midpoint_m.isna()].merge(checks, "left", on=["record", "frequency_hz"])
    columns = [
        "frequency_hz",
        "phase_velocity_m_s",
        "error_m_s",
        "selected",
        "q",
        "q_error",
        "diffuse_share",
    ]
    records = sorted(rows.groupby("record", sort=False), key=lambda record: record[0] != ALL)
    each = [Curve(name, *(own[column].to_numpy() for column in columns)) for name, own in records]
    true = (truth["frequency_hz"], truth["phase_velocity_m_s"]) if truth else None
    caption = (
        "For the whole array, with standard errors. The diffuse share is how much of the coherent "
        "energy waves from all sides explain. Where it is low, a line's values are doubtful; an "
        "array that spreads in two directions averages much of that out."
    ) + wording.sampled(min(len(each), MOST_CURVES), len(each), "records")
    return Picture(
        "spac", "Phase velocity and Q", figures.curves(each[:MOST_CURVES], true), caption
    )


def _section(stack: pd.DataFrame) -> list[Picture]:
    rows = stack.dropna(subset="midpoint_m")
    rows = rows.assign(
        **{name: rows[name].where(rows.selected) for name in ("phase_velocity_m_s", "q")}
    )
    labels = {"phase_velocity_m_s": "Phase velocity (m/s)", "q": "Q"}
    images = {
        label: spac_gathers.image_of(rows, "midpoint_m", "frequency_hz", column)
        for column, label in labels.items()
        if rows[column].notna().any()
    }
    caption = (
        "Lower frequencies reach deeper. Grey is not selected. Neighbouring midpoints share their "
        "pairs."
    )
    return (
        [Picture("spac-section", "Along the line", figures.section(images), caption)]
        if images
        else []
    )


def _finding(good: pd.DataFrame, stack: pd.DataFrame) -> Finding:
    ends = " to ".join(dict.fromkeys(map(wording.number, good.phase_velocity_m_s.iloc[[0, -1]])))
    text = (
        f"SPAC gives a phase velocity of {ends} m/s at "
        f"{wording.band(*good.frequency_hz.iloc[[0, -1]])}"
    )
    text += f", and a median Q of {good.q.median():.3g}." if good.q.notna().any() else "."
    along = (
        stack[stack.selected].dropna(subset="midpoint_m").groupby("frequency_hz").phase_velocity_m_s
    )
    if len(along) and (change := (along.quantile(0.9) / along.quantile(0.1) - 1).median()) > 0.05:
        text += (
            f" It varies by {wording.percent(change)} along the line, which looks like damping: "
            "take Q from the midpoints, not from the whole line."
        )
    return Finding(text, "spac", headline=True)


def _diffuseness(fits: pd.DataFrame, checks: pd.DataFrame) -> list[Finding]:
    rows = fits[fits.midpoint_m.isna() & fits.selected].merge(checks, on=["record", "frequency_hz"])
    shares = rows.groupby("record", sort=False).diffuse.mean()
    if not (uneven := list(shares.index[shares < 0.5])):
        return []
    what = "The noise" if uneven == [ALL] else f"The field of {wording.listing(uneven)}"
    text = (
        f"{what} is not diffuse at most of SPAC's selected frequencies: waves from all sides "
        f"explain {wording.percent(np.nanmedian(rows.diffuse_share[rows.record.isin(uneven)]))} "
        "of it. Velocities on a line are then too high, and Q is not to be trusted."
    )
    return [Finding(text, "spac", Severity.CAUTION)]
