"""Isolated sources: where they are, the bias that they cause, and what is left after removal."""

import numpy as np
import pandas as pd

from groundhum.interference.avoidance import removal_suffices
from groundhum.report import source_maps, source_wavefield, wording
from groundhum.report.parts import Finding, Section, Severity, Table, Truth, caution_if
from groundhum.report.sampling import TableSample, sample_table
from groundhum.report.source_maps import STRATEGIES
from groundhum.report.source_scene import SourceScene
from groundhum.results import Results

BIASED_PERCENT, BADLY_BIASED_PERCENT = 1, 10
MOST_SOURCES = 50


def build(results: Results, truth: Truth) -> Section:
    section, scene = Section("Isolated sources"), SourceScene(results, truth)
    section.pictures += source_maps.search_pictures(scene)
    if scene.table.empty:
        _explain_absence(section, results)
        return section
    if gather := source_wavefield.gather_of(scene):
        section.pictures += source_wavefield.wavefield_pictures(scene, gather)
    section.pictures += (maps := list(source_maps.bias_pictures(scene)))
    section.tables.append(_source_table(scene.table))
    sample = sample_table(
        results, "interference", ["band_min_hz", "strategy", "bias_percent", "reason"]
    )
    if sample.rows.bias_percent.notna().any():
        section.tables.append(_strategy_table(sample))
        evidence = maps[0].name if maps else "interference-strategies"
        section.findings.append(_finding(sample, scene, evidence))
    else:
        causes = [*filter(None, scene.table.reason), *dict(sample.reasons()), "there is no pair"]
        section.unavailable = (
            f"{_subject(scene)} known, but no bias could be predicted: {causes[0]}."
        )
    if "source_removal" in results.tables:
        shown = gather and len(results.table("source_removal"))
        section.pictures += (
            [source_wavefield.removal_picture(scene, gather)] if gather and shown else []
        )
        section.findings.append(_removal(scene, "source-removal" if shown else "sources"))
    return section


def _explain_absence(section: Section, results: Results) -> None:
    models, settings = results.table("source_model"), results.settings["interference"]
    if section.pictures:
        bands = wording.listing([wording.band(*band) for band in settings["band"]])
        slowest, fastest = map(wording.number, settings["velocity_range"])
        text = f"No isolated source was found at {bands}, for waves of {slowest} to {fastest} m/s."
        limits = sorted(set(filter(None, models.reason)))
        text += f" But {'; '.join(limits)}." if limits else ""
        section.findings.append(Finding(text, section.pictures[0].name, caution_if(bool(limits))))
        return
    section.unavailable_severity = Severity.NOTE
    section.unavailable = (
        f"Isolated sources cannot be ruled out: {models.reason.iloc[0]}."
        if len(models)
        else "No isolated source was sought. If a wind farm, a quarry or the like may be near, "
        "set interference.sources to auto, or name it there."
    )


def _sizes(sample: TableSample, strategy: str) -> pd.Series:
    """The size of the bias of each pair that has one, in percent, in the first band."""
    rows = sample.rows[sample.rows.band_min_hz == sample.rows.dropna().band_min_hz.iloc[0]]
    return rows.bias_percent[rows.strategy == strategy].dropna().abs()


def _subject(scene: SourceScene) -> str:
    sources = scene.table.drop_duplicates("name")
    names = wording.listing([f"“{name}”" for name in sources.name])
    if len(sources) > 1:
        return f"The isolated sources {names} are"
    found = sources.iloc[0]
    where = f", found at {_place(found)}," if np.isfinite(found.x_error_m) else ""
    return f"The isolated source {names}{where} is"


def _place(row: pd.Series) -> str:
    if np.isfinite(row.latitude):
        return f"latitude {row.latitude:.4f}, longitude {row.longitude:.4f}"
    return f"x = {row.x_m:,.0f} m, y = {row.y_m:,.0f} m"


def _finding(sample: TableSample, scene: SourceScene, evidence: str) -> Finding:
    before, after = _sizes(sample, "none"), _sizes(sample, "both")
    biased, left = before > BIASED_PERCENT, after > BIASED_PERCENT
    if sample.whole:
        share = f"{biased.sum():,} of the {wording.count(len(before), 'pair')}"
        share += " that can be assessed" if len(before) < scene.results.pair_count else ""
        remaining = f"{left.sum():,}" if left.any() else "none"
    else:
        share = f"{wording.percent(biased.mean())} of a sample of {len(before):,} pairs"
        remaining = wording.percent(left.mean())
    text = (
        f"{_subject(scene)} predicted to bias group velocity by over {BIASED_PERCENT}% for {share}"
    )
    if not biased.any():
        return Finding(f"{text}.", evidence, headline=True)
    grave = (before > BADLY_BIASED_PERCENT).mean()
    text += f", {wording.percent(grave)} of all by over {BADLY_BIASED_PERCENT}%." if grave else "."
    text += f" The cleaner side, in a window on the arrival, leaves {remaining}."
    if "dispersion" in scene.results.products and not scene.results.settings["dispersion"]["fold"]:
        text += " The selected picks keep clear of it."
    return Finding(text, evidence, Severity.PROBLEM if grave > 0.1 else Severity.CAUTION, True)


def _removal(scene: SourceScene, evidence: str) -> Finding:
    rows = scene.results.table("source_removal")
    if rows.empty:
        text = (
            "Nothing was removed, as the waves' velocity is unknown. The cleaned stacks are copies."
        )
        return Finding(text, evidence, Severity.PROBLEM)
    before, after = (
        wording.number(rows[name].max(), 2) for name in ("ratio_before", "ratio_after")
    )
    text = (
        f"Removal takes the strongest source on {scene.sources.component} from {before} to {after} "
        "times the direct wave. Dispersion is measured on the cleaned stacks; dv/v is not."
    )
    if not (good := removal_suffices(rows.ratio_after.to_numpy())):
        text += " That is too little, or cannot be checked, so picks still avoid the sources."
    return Finding(text, evidence, Severity.NOTE if good else Severity.CAUTION)


def _strategy_table(sample: TableSample) -> Table:
    limits, rows = (BIASED_PERCENT, BADLY_BIASED_PERCENT), []
    for strategy, title in STRATEGIES.items():
        sizes = _sizes(sample, strategy)
        shares = [wording.percent((sizes > limit).mean()) for limit in limits]
        rows.append([strategy, title, *shares, f"{sizes.max():.2f}"])
    header = ["Strategy", "Meaning", *(f"Over {limit}% off" for limit in limits), "Worst (%)"]
    caption = "".join(
        f"Left out: {wording.percent(share)} of the pairs, as {reason}. "
        for reason, share in sample.reasons()
    )
    title = "Pairs biased under each strategy"
    return Table("interference-strategies", title, header, rows, caption + sample.note)


def _source_table(sources: pd.DataFrame) -> Table:
    rows = [
        [
            row["name"],
            _place(row) + wording.error(np.hypot(row.x_error_m, row.y_error_m), " m"),
            wording.band(row.band_min_hz, row.band_max_hz),
            wording.number(row.velocity_m_s) + wording.error(row.velocity_error_m_s),
            wording.number(row.amplitude_ratio, 2) + wording.error(row.amplitude_ratio_error),
            row.reason,
        ]
        for _, row in sources.head(MOST_SOURCES).iterrows()
    ]
    header = ["Source", "Place", "Band", "Velocity (m/s)", "Strength", "Remark"]
    caption = "Strength is the height of its arrival over the direct wave's, at the median pair."
    caption += wording.sampled(len(rows), len(sources), "rows")
    return Table("sources", "The sources", header, rows, caption)
