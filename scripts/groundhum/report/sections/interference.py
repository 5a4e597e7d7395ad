"""The bias that isolated sources put on group velocity, and what each strategy leaves of it."""

import numpy as np
import pandas as pd

from groundhum.figures.interference import bias_maps
from groundhum.figures.maps import NOWHERE, MapFrame, Places
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Section, Severity, Table, Truth
from groundhum.report.places import places
from groundhum.report.sampling import TableSample, sample_table
from groundhum.results import Results
from groundhum.store.places import plane_of, positions_in

BIASED_PERCENT, BADLY_BIASED_PERCENT = 1, 10
MOST_SOURCES = 50
# More would hide the map under them.
MOST_STATIONS = 300
STRATEGIES = {
    "none": "No precaution",
    "side": "The cleaner side",
    "window": "A window on the arrival",
    "both": "Side and window",
}


def build(results: Results, truth: Truth) -> Section:
    section, sources = Section("Isolated sources"), results.table("sources")
    if sources.empty:
        section.unavailable = (
            "No bias was mapped, as no isolated source is known. If a wind farm, a quarry or the "
            "like is near, name it in interference.sources."
        )
        section.unavailable_severity = Severity.NOTE
        return section
    sample = sample_table(results, "interference", ["strategy", "bias_percent", "reason"])
    section.pictures += _maps(results, sources, truth)
    section.tables.append(_source_table(sources))
    if sample.rows.bias_percent.notna().any():
        section.tables.append(_strategy_table(sample))
        evidence = "interference" if section.pictures else "interference-strategies"
        section.findings.append(_finding(sample, sources, results.pair_count, evidence))
    else:
        causes = [*filter(None, sources.reason), *dict(sample.reasons()), "there is no pair"]
        section.unavailable = f"No pair's bias could be predicted: {causes[0]}."
    return section


def _sizes(sample: TableSample, strategy: str) -> pd.Series:
    """The size of the bias of each pair that has one, in percent."""
    return sample.rows.bias_percent[sample.rows.strategy == strategy].dropna().abs()


def _finding(sample: TableSample, sources: pd.DataFrame, pairs: int, evidence: str) -> Finding:
    before, after = _sizes(sample, "none"), _sizes(sample, "both")
    biased, left = before > BIASED_PERCENT, after > BIASED_PERCENT
    if sample.whole:
        share = f"{biased.sum():,} of the {wording.count(len(before), 'pair')}"
        share += " that can be assessed" if len(before) < pairs else ""
        remaining = f"{left.sum():,}" if left.any() else "none"
    else:
        share = f"{wording.percent(biased.mean())} of a sample of {len(before):,} pairs"
        remaining = wording.percent(left.mean())
    names = wording.listing([f"“{name}”" for name in sources.name])
    subject = f"The source {names} is" if len(sources) == 1 else f"The sources {names} are"
    text = f"{subject} predicted to bias group velocity by over {BIASED_PERCENT}% for {share}."
    caveat = " The model gives a source one strength at all pairs; near it, the bias can be larger."
    if not biased.any():
        return Finding(text + caveat, evidence)
    text += (
        f" The worst is {wording.number(before.max(), 2)}% off. Measuring on the cleaner side, in "
        f"a window on the arrival, leaves {remaining}.{caveat}"
    )
    grave = (before > BADLY_BIASED_PERCENT).mean() > 0.1
    return Finding(text, evidence, Severity.PROBLEM if grave else Severity.CAUTION)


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
        [row.name, *map(wording.number, (row.velocity_m_s, row.amplitude_ratio)), row.reason]
        for row in sources.head(MOST_SOURCES).itertuples()
    ]
    header = ["Source", "Velocity (m/s)", "Strength", "Remark"]
    caption = "Strength is the height of a source's arrival over the direct wave's."
    caption += wording.sampled(len(rows), len(sources), "sources")
    return Table("sources", "The sources", header, rows, caption)


def _maps(results: Results, sources: pd.DataFrame, truth: Truth) -> list[Picture]:
    grid = _first_grid(results)
    if grid.empty or grid.bias_percent.isna().all():
        return []
    stations, first = results.table("stations"), grid.iloc[0]
    # Nodes have been to the globe and back, so those of a row differ by rounding.
    x, y = (_node_axis(grid[column].to_numpy()) for column in ("x_m", "y_m"))
    percent = {}
    for strategy, title in STRATEGIES.items():
        nodes, values = grid[grid.strategy == strategy], np.full((len(y), len(x)), np.nan)
        values[_nearest(y, nodes.y_m), _nearest(x, nodes.x_m)] = nodes.bias_percent
        percent[title] = values
    corners, origins = np.array([(x[0], y[0]), (x[-1], y[-1])]), places(sources, "name")
    # A far source would shrink the array to a dot.
    near = MapFrame.around(corners, margin=1).holds(origins.xy)
    inside = MapFrame.around(corners, margin=0).holds(origins.xy[near]).all()
    used = stations[stations.used_s != 0]
    drawn = np.random.default_rng(0).permutation(len(used))[:MOST_STATIONS]
    figure = bias_maps(
        MapFrame.around(corners, origins.xy[near], margin=0 if inside else 0.08),
        x,
        y,
        percent,
        places(used.iloc[drawn]),
        places(stations[stations.station == first.station_a]),
        origins,
        _true_sources(stations, truth),
    )
    caption = (
        f"The predicted error at {wording.band(first.band_min_hz, first.band_max_hz)} for a "
        f"receiver at each point, correlated with the master {first.station_a}. Red is too fast "
        "and blue too slow; the scale is linear to 1% and logarithmic beyond. Grey is too near the "
        "master to measure. Small triangles are the stations."
    )
    caption += wording.sampled(len(drawn), len(used), "stations")
    if len(grid) < results.table_size("interference_grid"):
        caption += " The table interference_grid has the other masters."
    if far := [name for name, shown in zip(origins.names, near, strict=True) if not shown]:
        caption += f" Beyond the map: {wording.listing(far)}."
    return [Picture("interference", "Bias under four strategies", figure, caption)]


def _first_grid(results: Results) -> pd.DataFrame:
    """The rows of the first master, without reading those of the rest."""
    columns = ["station_a", "x_m", "y_m", "band_min_hz", "band_max_hz", "strategy", "bias_percent"]
    parts: list[pd.DataFrame] = []
    for batch in results.table_batches("interference_grid", columns):
        own = batch.station_a == (parts[0] if parts else batch).station_a.iloc[0]
        parts.append(batch[own])
        if not own.all():
            break
    return pd.concat(parts) if parts else pd.DataFrame()


def _node_axis(coordinates: np.ndarray) -> np.ndarray:
    steps = np.diff(np.sort(coordinates), prepend=coordinates.min())
    return np.linspace(coordinates.min(), coordinates.max(), 1 + (steps > steps.max() / 2).sum())


def _nearest(axis: np.ndarray, coordinates: pd.Series) -> np.ndarray:
    return np.rint(np.interp(coordinates, axis, np.arange(len(axis)))).astype(int)


def _true_sources(stations: pd.DataFrame, truth: Truth) -> Places:
    if not truth.get("sources"):
        return NOWHERE
    sources = pd.DataFrame(truth["sources"])
    return Places(list(sources.name), plane_of(stations).to_xy(positions_in(sources, True)))
