"""The correlations: their stacks by distance, and one pair through time."""

import numpy as np

from groundhum.figures import correlations
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Section, Severity, Truth
from groundhum.report.sampling import spread
from groundhum.report.series import coarsen, seconds, step_of
from groundhum.report.stack_sample import StackSample, sample_stacks
from groundhum.results import NotInResults, Results

MOST_NAMED_ROWS = 300
MOST_TIME_ROWS = 400


def build(results: Results, truth: Truth) -> Section:
    section, auto = Section("Correlations"), not results.pair_count
    for sample in sample_stacks(results, auto):
        if not np.isfinite(correlations.scaled(sample.traces)).any():
            continue
        first = not section.pictures
        by_distance = not auto and np.isfinite(sample.pairs.distance_m).any()
        picture = _by_distance(sample, results) if by_distance else _by_name(sample, auto)
        section.pictures.append(picture)
        if first:
            section.findings += _findings(sample, results, picture.name)
            section.pictures += _through_time(sample, results)
    if not section.pictures:
        section.unavailable = (
            "There are no correlations to show: no window was usable, or the stacks are empty. "
            "See what was skipped, and correlation.window."
        )
    return section


def _by_distance(sample: StackSample, results: Results) -> Picture:
    placed = np.isfinite(sample.pairs.distance_m).to_numpy()
    distances = sample.pairs.distance_m.to_numpy()[placed]
    names = list(map(_name, sample.pairs.a[placed], sample.pairs.b[placed]))
    figure = correlations.record_section(
        sample.component, sample.lags, sample.traces[placed], distances, names
    )
    caption = (
        "Each row is the mean of the stacks in a bin of distance, and grey bins have none. "
        if len(distances) > correlations.MOST_WIGGLES
        else "Each trace is one pair's stack. "
    ) + (
        "All are scaled to their peak. Positive lag is travel from A to B. Waves from all "
        "sides draw a V, whose slope is their velocity; one arm alone means noise from one side."
    )
    caption += wording.sampled(len(distances), results.pair_count, "pairs")
    return Picture(f"stacks-{sample.component}", "Stacks by distance", figure, caption)


def _by_name(sample: StackSample, auto: bool) -> Picture:
    rows = spread(range(len(sample.pairs)), MOST_NAMED_ROWS)
    names = [_name(pair.a, pair.b) for pair in sample.pairs.iloc[rows].itertuples()]
    figure = correlations.named_traces(sample.component, sample.lags, sample.traces[rows], names)
    caption = (
        "Each row is a station's correlation with itself, scaled to its peak. Long ringing comes "
        "from a narrow peak in the spectrum."
        if auto
        else "Each row is one pair's stack, scaled to its peak. Their distances are unknown."
    )
    if not sample.whole or len(rows) < len(sample.pairs):
        caption += f" This is a sample of {len(rows):,}."
    title = "Autocorrelations" if auto else "Stacks"
    return Picture(f"stacks-{sample.component}", title, figure, caption)


def _findings(sample: StackSample, results: Results, evidence: str) -> list[Finding]:
    pairs, cross = sample.pairs, bool(results.pair_count)
    text = "There are autocorrelations only"
    if cross:
        text = f"There are stacks of {wording.count(results.pair_count, 'pair')}"
        if sample.whole and np.isfinite(pairs.distance_m).any():
            ends = map(wording.distance, (pairs.distance_m.min(), pairs.distance_m.max()))
            text += f", {' to '.join(dict.fromkeys(ends))} apart"
    if results.settings["data"]["correlations"]:
        return [Finding(f"{text}.", evidence)]
    window = wording.duration(results.settings["correlation"]["window"])
    median = wording.count(pairs.windows.median(), "window")
    findings = [Finding(f"{text}. The median stack holds {median} of {window}.", evidence)]
    if (thin := (pairs.windows < pairs.windows.median() / 4).mean()) > 0:
        text = (
            f"{wording.percent(thin).capitalize()} of the stacks hold under a quarter of the "
            "median's windows, and will be noisier than the rest."
        )
        findings.append(Finding(text, "availability", Severity.CAUTION))
    return findings


def _through_time(sample: StackSample, results: Results) -> list[Picture]:
    """The pair at the middle distance among those with nearly the most windows."""
    full = sample.pairs[sample.pairs.windows >= 0.9 * sample.pairs.windows.max()]
    pair = full.sort_values("distance_m", kind="stable").iloc[len(full) // 2]
    try:
        daily = results.daily(pair.a, pair.b, sample.component)
    except NotInResults:  # only total stacks were kept
        return []
    if len(daily) < 2:
        return []
    times = seconds(daily.index)
    scaled = correlations.scaled(daily.to_numpy())
    traces, span = coarsen(scaled, times[0], step_of(times, 0), np.nanmean, MOST_TIME_ROWS)
    apart = "" if pair.a == pair.b else f", {wording.distance(pair.distance_m)}"
    title = f"{_name(pair.a, pair.b)}, {sample.component}{apart}"
    figure = correlations.through_time(title, sample.lags, traces, span, sample.traces[pair.name])
    caption = (
        f"Each row holds {wording.duration((span[1] - span[0]) / len(traces))}, scaled to its "
        "peak, and grey has no window. Upright stripes are stable arrivals. A shift of both sides "
        "the same way is a clock error; a change in one side's strength is a change in the noise."
    )
    return [Picture("correlations-through-time", "One correlation through time", figure, caption)]


def _name(a: str, b: str) -> str:
    return a if a == b else f"{a} to {b}"
