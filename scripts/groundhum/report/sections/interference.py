"""Isolated sources: where they are, the bias that they cause, and what is left after removal."""

import numpy as np
import pandas as pd

from groundhum.interference.leftovers import POOR_REMOVAL, removal_suffices
from groundhum.report import source_coverage, source_maps, source_wavefield, wording
from groundhum.report.parts import Finding, Section, Severity, Table, Truth, caution_if
from groundhum.report.sampling import TableSample, sample_table
from groundhum.report.source_maps import STRATEGIES
from groundhum.report.source_scene import SourceScene
from groundhum.results import Results

BIASED_PERCENT, BADLY_BIASED_PERCENT = 1, 10
MOST_SOURCES = 50
_BAND = ["band_min_hz", "band_max_hz"]


def build(results: Results, truth: Truth) -> Section:
    section, scene = Section("Isolated sources"), SourceScene(results, truth)
    section.pictures += source_maps.search_pictures(scene)
    coverage = source_coverage.read_coverage(results)
    if scene.table.empty and coverage is None:
        _explain_absence(section, results)
    elif not scene.table.empty:
        _add_sources(section, scene)
    if coverage is not None:
        section.tables.append(source_coverage.coverage_table(coverage))
        section.findings.append(
            source_coverage.coverage_finding(coverage, results, not scene.table.empty)
        )
    return section


def _add_sources(section: Section, scene: SourceScene) -> None:
    results = scene.results
    section.pictures += source_coverage.spectrum_pictures(results)
    if gather := source_wavefield.gather_of(scene):
        section.pictures += source_wavefield.wavefield_pictures(scene, gather)
    section.pictures += (maps := list(source_maps.bias_pictures(scene)))
    section.tables.append(_source_table(scene.table))
    sample = sample_table(results, "interference", [*_BAND, "strategy", "bias_percent", "reason"])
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


def _explain_absence(section: Section, results: Results) -> None:
    """Where no source was sought, or the results are older than the table `source_coverage`."""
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


def _first_band(sample: TableSample) -> tuple[float, float]:
    """The first in which any bias is predicted."""
    return tuple(sample.rows.dropna(subset="bias_percent")[_BAND].iloc[0])


def _sizes(sample: TableSample, strategy: str) -> pd.Series:
    """The size of the bias of each pair that has one, in percent, in the first band."""
    rows = sample.rows[sample.rows.band_min_hz == _first_band(sample)[0]]
    return rows.bias_percent[rows.strategy == strategy].dropna().abs()


def _subject(scene: SourceScene) -> str:
    names = [f"“{name}”" for name in scene.table.name.unique()]
    if len(names) > 1:
        return f"The isolated sources {wording.listing(names)} are"
    found = scene.table[scene.table.selected].dropna(subset="x_error_m")
    where = f", found at {_place_and_error(found.iloc[0])}," if len(found) else ""
    return f"The isolated source {names[0]}{where} is"


def _place_and_error(row: pd.Series) -> str:
    error_m = np.hypot(row.x_error_m, row.y_error_m)
    return _place(row) + (f" (± {wording.number(error_m, 2)} m)" if error_m > 0 else "")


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
        f"{_subject(scene)} predicted to bias group velocity at "
        f"{wording.band(*_first_band(sample))} by over {BIASED_PERCENT}% for {share}"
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
    checked = rows[rows.selected]
    if checked.empty:
        text = f"The removal cannot be checked: {rows.reason.iloc[-1]}. Picks avoid the sources."
        return Finding(text, evidence, Severity.CAUTION)
    strongest = checked.loc[checked.ratio_before.idxmax()]
    before, after = (wording.number(strongest[name], 2) for name in ("ratio_before", "ratio_after"))
    outcome = f"to {after} times the direct wave"
    if not strongest.ratio_after:
        outcome = "times the direct wave to nothing that can be measured"
    text = (
        f"At {wording.band(*strongest[_BAND])}, removal takes the strongest source on "
        f"{scene.sources.component} from {before} {outcome}."
    )
    poor = checked[checked.ratio_after >= POOR_REMOVAL].drop_duplicates(_BAND)
    if len(poor):
        bands = wording.listing([wording.band(*band) for band in poor[_BAND].to_numpy()])
        text += f" It leaves over {POOR_REMOVAL} at {bands}."
    where = "for every pair and frequency at which its removal is not seen to work"
    if not removal_suffices(checked.ratio_after.to_numpy()):
        where = "everywhere, as too much is left"
    text += (
        f" Dispersion is measured on the cleaned stacks, and still avoids a source {where}. The "
        "sources stay in dv/v."
    )
    return Finding(text, evidence, caution_if(len(poor) > 0))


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
    title = f"Pairs biased under each strategy, at {wording.band(*_first_band(sample))}"
    return Table("interference-strategies", title, header, rows, caption + sample.note)


def _source_table(sources: pd.DataFrame) -> Table:
    rows = [
        [
            row["name"],
            _place_and_error(row),
            wording.band(row.band_min_hz, row.band_max_hz),
            wording.number(row.velocity_m_s) + wording.error(row.velocity_error_m_s),
            wording.number(row.amplitude_ratio, 2) + wording.error(row.amplitude_ratio_error),
            row.reason,
        ]
        for _, row in sources.head(MOST_SOURCES).iterrows()
    ]
    header = ["Source", "Place", "Band", "Velocity (m/s)", "Strength", "Why it is not selected"]
    caption = "Strength is the height of its arrival over the direct wave's, at the median pair."
    caption += wording.sampled(len(rows), len(sources), "rows")
    return Table("sources", "The sources", header, rows, caption)
