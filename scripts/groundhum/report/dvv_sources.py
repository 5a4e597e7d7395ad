"""The isolated sources beside dv/v: their strength through time, and the windows they reach."""

import pandas as pd

from groundhum.figures.dvv import ChangeSeries, StrengthSeries, change_and_strength
from groundhum.figures.style import Span
from groundhum.jobs.dvv_reasons import REASONS, SOURCE_UNKNOWN
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Severity
from groundhum.report.series import seconds, step_of
from groundhum.results import Results
from groundhum.times import DAY

MOST_SERIES = 4


def strength_pictures(results: Results, change: ChangeSeries, span: Span) -> list[Picture]:
    if "source_strength" not in results.tables:
        return []
    table, strengths = results.table("source_strength"), []
    for (name, *band), rows in table.groupby(["name", "band_min_hz", "band_max_hz"], sort=False):
        if rows.selected.any():
            times = seconds(rows.time) + step_of(seconds(rows.time), DAY) / 2
            values = rows.amplitude_ratio.where(rows.selected).to_numpy(), rows.error.to_numpy()
            strengths.append(StrengthSeries(f"{name}, {wording.band(*band)}", times, *values))
    if not strengths:
        return []
    caption = (
        "Below is the height of each source's arrival over the direct wave's. Where dv/v moves "
        "with it, suspect the source and not the ground."
    ) + wording.sampled(min(len(strengths), MOST_SERIES), len(strengths), "series")
    figure = change_and_strength(change, strengths[:MOST_SERIES], span)
    return [Picture("dvv-sources", "dv/v and the sources' strength", figure, caption)]


def reach_findings(pairs: pd.DataFrame, evidence: str) -> list[Finding]:
    measured = pairs.dropna(subset="dvv_percent")
    reached = (measured.source != "") & ~measured.selected
    if not reached.any():
        return []
    if (measured.reason[reached] == REASONS[SOURCE_UNKNOWN]).mean() > 0.5:
        text = (
            f"{wording.percent(reached.mean())} of the dv/v values are not selected, as "
            f"{REASONS[SOURCE_UNKNOWN]}. Give interference.velocity, and every station's position."
        )
        return [Finding(text, evidence, Severity.CAUTION)]
    text = (
        f"An isolated source arrives within the coda window of {wording.percent(reached.mean())} "
        "of the dv/v values, which name it in their column source. They are not selected, and stay "
        "out of the means. A later dvv.coda, or dvv.coda_velocity: auto, avoids the source."
    )
    return [Finding(text, evidence, Severity.CAUTION)]
