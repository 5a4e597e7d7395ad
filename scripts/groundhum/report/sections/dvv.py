"""Velocity change: the array's mean through time, over the spread of single pairs."""

from typing import Any

import numpy as np
import pandas as pd

from groundhum.figures.dvv import ChangeSeries, velocity_change
from groundhum.figures.style import Floats, Span
from groundhum.report import dvv_sources, dvv_stations, wording
from groundhum.report.coda_series import PAIR_COLUMNS, describe, pairs_behind
from groundhum.report.parts import Finding, Picture, Section, Table, Truth, caution_if
from groundhum.report.sampling import sample_table
from groundhum.report.series import seconds, step_of
from groundhum.results import Results
from groundhum.times import DAY, span_of

PANELS_PER_FIGURE = 4
MOST_PANELS = 16
# Under this, a stack is more noise than signal.
LOW_COEFFICIENT = 0.6
_COLUMNS = [*PAIR_COLUMNS, "method", "side", "time", "dvv_percent"]
_COLUMNS += ["reason", "noise", "flagged", "source"]


def build(results: Results, truth: Truth) -> Section:
    section, sample = Section("Velocity change"), sample_table(results, "dvv", _COLUMNS)
    if reasons := sample.reason_rows():
        title, header = "Why values of dv/v are not selected", ["Share of all", "Reason"]
        section.tables.append(Table("dvv-reasons", title, header, reasons, sample.note))
    # Pairs come before autocorrelations, ZZ before other components, the rest as in the config.
    table = results.table("dvv_mean")
    table = table.sort_values(["correlations", "component"], ascending=False, kind="stable")
    every = table.groupby(dvv_stations.SERIES, sort=False)
    means = [mean for _, mean in every if mean.selected.any()]
    if not means:
        cause = sample.reasons()[0][0] if reasons else "there are no correlations"
        section.unavailable = f"No mean of dv/v is selected: {cause}."
        return section
    note = sample.note + wording.sampled(min(len(means), MOST_PANELS), len(means), "series")
    for first in range(0, min(len(means), MOST_PANELS), PANELS_PER_FIGURE):
        name = f"dvv-{first // PANELS_PER_FIGURE + 1}" if first else "dvv"
        chosen = means[first : first + PANELS_PER_FIGURE]
        section.pictures.append(_picture(name, chosen, sample.rows, results.settings, truth, note))
    data, codas = results.settings["data"], results.settings["dvv"]["coda"]
    leading = _series(means[0], sample.rows, codas)
    section.pictures += dvv_stations.pictures(results, means[0].iloc[0], leading.title)
    beside = dvv_sources.strength_pictures(results, leading, span_of(data["start"], data["end"]))
    section.pictures += beside
    section.findings += dvv_sources.reach_findings(sample.rows, beside[0].name if beside else "dvv")
    section.findings.append(_finding(means[0], leading.title, truth))
    section.findings += _declined_findings(table, sample.rows)
    section.findings += _noise_findings(means, sample.rows[sample.rows.selected])
    return section


def _picture(
    name: str,
    means: list[pd.DataFrame],
    pairs: pd.DataFrame,
    settings: dict[str, Any],
    truth: Truth,
    note: str,
) -> Picture:
    series = [_series(mean, pairs, settings["dvv"]["coda"]) for mean in means]
    span = span_of(settings["data"]["start"], settings["data"]["end"])
    span = min(span[0], series[0].times[0]), max(span[1], series[0].times[-1])
    reference = settings["dvv"]["reference"] or [settings["data"]["start"], settings["data"]["end"]]
    true_line = _true_line(truth["dvv"], span, span_of(*reference)) if truth else None
    caption = (
        f"Positive is faster than in the reference, {' to '.join(reference)}. Points are the "
        "error-weighted mean with its standard error, in the middle of the time measured. The pale "
        "band holds the middle 68% of single pairs. A cross is a mean that is not selected, and a "
        "ring marks one behind which the noise was unsteady. "
        f"Trust a change that shows in every panel and has no ring.{note}"
    )
    return Picture(name, "dv/v through time", velocity_change(series, span, true_line), caption)


def _series(mean: pd.DataFrame, pairs: pd.DataFrame, codas: list[list[float]]) -> ChangeSeries:
    first = mean.iloc[0]
    own = pairs_behind(first, pairs, codas)
    singles = own.groupby("time").dvv_percent
    spread = np.array([singles.quantile(level).reindex(mean.time) for level in (0.16, 0.84)])
    times = seconds(mean.time)
    side = "" if first.side == "both" else f", {first.side}"
    return ChangeSeries(
        f"{describe(first, own)}, {first.method}{side}",
        times + step_of(times, DAY) / 2,
        mean.dvv_percent.where(mean.selected).to_numpy(),
        mean.error_percent.to_numpy(),
        np.where(mean.selected, spread, np.nan),
        (mean.flagged & mean.selected).to_numpy(),
        mean.dvv_percent.mask(mean.selected).to_numpy(),
    )


def _true_line(change: Truth, span: Span, reference: Span) -> tuple[Floats, Floats]:
    """A reference that reaches past the change holds part of it."""
    held = np.clip((reference[1] - change["time"]) / (reference[1] - reference[0]), 0, 1)
    times = np.array([span[0], change["time"], change["time"], span[1]])
    return times, (np.array([0, 0, 1, 1]) - held) * change["percent"]


def _finding(mean: pd.DataFrame, title: str, truth: Truth) -> Finding:
    known = mean[mean.selected]
    ends = (known.iloc[i] for i in (known.dvv_percent.argmin(), known.dvv_percent.argmax()))
    low, high = (
        f"{end.dvv_percent:+.3f} ± {end.error_percent:.3f}% "
        f"on {wording.moment(end.time.timestamp())}"
        for end in ends
    )
    extent = f"is {low}" if len(known) == 1 else f"ranges from {low} to {high}"
    text = f"The mean dv/v ({title}) {extent}."
    if truth and 0 < (after := seconds(known.time) >= truth["dvv"]["time"]).mean() < 1:
        step = known.dvv_percent[after].mean() - known.dvv_percent[~after].mean()
        text += f" It steps by {step:+.3f}% where the truth steps by {truth['dvv']['percent']:+g}%."
    if poor := (coefficient := known.coefficient.median()) < LOW_COEFFICIENT:
        text += (
            f" The coda matches its reference poorly (a coefficient of {coefficient:.2f}). A "
            "larger dvv.stack_days gives smaller errors."
        )
    return Finding(text, "dvv", caution_if(poor))


def _declined_findings(means: pd.DataFrame, pairs: pd.DataFrame) -> list[Finding]:
    """For pairs and for autocorrelations: the means that are not selected, and the chief cause."""
    findings = []
    for kind, rows in means.groupby("correlations", sort=False):
        if rows.selected.all():
            continue
        is_auto, declined = kind == "auto", rows[~rows.selected]
        own = ((pairs.station_a == pairs.station_b) == is_auto) & pairs.time.isin(declined.time)
        causes = pairs.reason[own & ~pairs.selected]
        text = (
            f"Of the means of dv/v from {'autocorrelations' if is_auto else 'pairs'}, "
            f"{len(declined):,} of {len(rows):,} are not selected. The commonest cause: "
            f"{(causes if len(causes) else declined.reason).mode()[0]}."
        )
        evidence = "dvv-reasons" if len(causes) else "dvv"
        findings.append(Finding(text, evidence, caution_if(len(declined) > len(rows) / 2)))
    return findings


def _noise_findings(means: list[pd.DataFrame], measured: pd.DataFrame) -> list[Finding]:
    """When the noise may be what moved dv/v, and where nobody can tell."""
    flagged = [seconds(mean.time[mean.flagged & mean.selected]) for mean in means]
    times, findings = np.unique(np.concatenate(flagged)), []
    if len(times) or measured.flagged.any():
        text = (
            f"The noise was unsteady behind {wording.percent(measured.flagged.mean())} of the dv/v "
            "values, which are flagged: a change there may be the noise and not the ground."
        )
        if len(times):
            days = wording.listing([wording.moment(time) for time in times])
            text += f" The array's mean is flagged on {days}."
        text += " correlation.min_stationarity leaves such hours out of the stacks."
        findings.append(Finding(text, "dvv", caution_if(len(times))))
    shares = measured.noise.value_counts(normalize=True)
    for verdict, share in shares[shares.index.str.startswith("not judged")].items():
        text = (
            f"For {wording.percent(share)} of the dv/v values the noise was {verdict}. "
            "They are not flagged, whatever it did."
        )
        if "stationarity.band" in str(verdict):
            text += " Set stationarity.band within dvv.bands to judge them."
        findings.append(Finding(text, "dvv", caution_if(share > 0.5)))
    return findings
