"""Each season's noise across the array: its level, its dominant period and its steadiness."""

import numpy as np
import pandas as pd

from groundhum.figures import style
from groundhum.figures.noise_maps import ValueMap, value_maps
from groundhum.figures.style import Floats
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Section, Severity, Table
from groundhum.report.places import places
from groundhum.results import Results

MOST_SEASONS = 12
TRIMMED_PERCENT = 1
# A station is outside the noise models if its median is this far out, over this share of the band.
OUTSIDE_DB, OUTSIDE_SHARE = 3, 0.25
NO_VALUE = " A cross is a station with no selected value."


class StationMaps:
    """The stations that gave data and have a position. One alone makes no map."""

    def __init__(self, results: Results) -> None:
        stations = results.table("stations")
        self.places = places(stations[stations.used_s != 0])
        self.drawable = len(self.places) > 1

    def values(self, rows: pd.DataFrame, column: str) -> Floats:
        return np.asarray(rows.set_index("station")[column].reindex(self.places.names), float)

    def picture(self, name: str, title: str, maps: list[ValueMap], caption: str) -> Picture:
        missing = any(np.isnan(one.values).any() for one in maps)
        return Picture(name, title, value_maps(self.places.xy, maps), caption + NO_VALUE * missing)


def add_levels(section: Section, results: Results, component: str) -> None:
    levels = results.table("noise_levels", component=component)
    dominant = results.table("dominant_period", component=component)
    units, maps = levels.units.iloc[0].replace("^2", "²"), StationMaps(results)
    measured = dominant.dropna(subset="period_s") if dominant.period_s.notna().any() else dominant
    band = wording.band(measured.band_min_hz.min(), measured.band_max_hz.max())
    # Results of format 1 have the rows on the edge selected.
    dominant = dominant.assign(period_s=dominant.period_s.where(~dominant.on_edge))
    seasons, rows = list(levels.season.unique()), []
    for number, season in enumerate(seasons[:MOST_SEASONS], 1):
        peaks, panels = dominant[dominant.season == season], []
        for period, of_period in levels.groupby("period_s"):
            here, title = of_period[of_period.season == season], f"Median level at {period:g} s"
            rows.append([season, f"{title} ({units})", *_spread(here.level_db, ".1f")])
            limits = style.finite_range(of_period.level_db, TRIMMED_PERCENT)
            panels.append(ValueMap(title, maps.values(here, "level_db"), units, limits))
        rows.append([season, f"Dominant period, {band} (s)", *_spread(peaks.period_s, ".2f")])
        limits = _period_limits(dominant.period_s)
        periods = maps.values(peaks, "period_s")
        panels.append(ValueMap("Dominant period", periods, "Period (s)", limits))
        if maps.drawable and peaks.windows.any():
            caption = (
                f"The median PSD of {component} at each station, and the period at which it is "
                f"highest from {band}. Colours are the same in every season."
            )
            title = f"The noise{_in_season(season, seasons)}"
            section.pictures.append(maps.picture(f"noise-levels-{number}", title, panels, caption))
    header = ["Season", "Measure", "Stations", "Lowest", "Median", "Highest"]
    note = wording.sampled(min(len(seasons), MOST_SEASONS), len(seasons), "seasons").strip()
    section.tables.append(Table("season-levels", "The noise by season", header, rows, note))
    section.findings += _dominant_finding(dominant, band, seasons)
    section.findings += _against_models(results, component)


def add_unsteady_time(section: Section, results: Results) -> None:
    shares, maps = results.table("unsteady_time"), StationMaps(results)
    every = list(shares.season.unique())
    seasons = {season: shares[shares.season == season] for season in every[:MOST_SEASONS]}
    title = f"Time with stationarity under {shares.threshold.iloc[0]:g}"
    note = wording.sampled(len(seasons), len(every), "seasons")
    header = ["Season", "Stations", "Lowest (%)", "Median (%)", "Highest (%)"]
    rows = [[season, *_spread(here.share_percent, ".1f")] for season, here in seasons.items()]
    section.tables.append(Table("unsteady-time", title, header, rows, note.strip()))
    if maps.drawable:
        limits = 0.0, max(1.0, style.finite_range(shares.share_percent, TRIMMED_PERCENT)[1])
        panels = [
            ValueMap(f"Season: {season}", maps.values(here, "share_percent"), "% of time", limits)
            for season, here in seasons.items()
        ]
        caption = f"Where the noise is often unsteady, correlations need longer stacks.{note}"
        section.pictures.append(maps.picture("unsteady-maps", title, panels, caption))


def _spread(values: pd.Series, form: str) -> list[str]:
    """How many there are, and the lowest, the median and the highest."""
    known = values.dropna()
    if known.empty:
        return ["0", *[wording.UNKNOWN] * 3]
    return [f"{len(known):,}", *(format(value, form) for value in known.quantile([0, 0.5, 1]))]


def _period_limits(periods: pd.Series) -> tuple[float, float]:
    low, high = (periods.min(), periods.max()) if periods.notna().any() else (1, 1)
    return 0.95 * low, 1.05 * high


def _in_season(season: str, seasons: list[str]) -> str:
    return "" if seasons == ["all"] else f" in {season}"


def _dominant_finding(dominant: pd.DataFrame, band: str, seasons: list[str]) -> list[Finding]:
    """`period_s` is NaN in the rows that are not selected."""
    medians = dominant.groupby("season", sort=False).period_s.median().dropna()
    periods = [f"{wording.number(p, 2)} s{_in_season(s, seasons)}" for s, p in medians.items()]
    sentences = []
    if periods:
        sentences.append(
            f"From {band}, the median station's dominant period is {wording.listing(periods)}."
        )
    if edges := dominant.station[dominant.on_edge].nunique():
        sentences.append(
            f"At {wording.count(edges, 'station')} the noise from {band} is highest at an end of "
            "that band, which gives no dominant period. Widen psd.dominant_band."
        )
    return [Finding(" ".join(sentences), "season-levels")] if sentences else []


def _against_models(results: Results, component: str) -> list[Finding]:
    columns = ["station", "p50_db", "low_model_db", "high_model_db"]
    curves = results.table("psd_distribution", columns, component=component, selected=True)
    curves = curves.dropna()
    if curves.empty:
        return []
    under = _often_outside(curves.low_model_db - curves.p50_db, curves.station)
    over = _often_outside(curves.p50_db - curves.high_model_db, curves.station)
    evidence, findings = f"psd-{component}", []
    for names, where, meaning, severity in (
        (under, "under the low", "No site is that quiet: check the response.", Severity.CAUTION),
        (over, "over the high", "The site is very noisy, or its response wrong.", Severity.NOTE),
    ):
        if names:
            text = (
                f"The median noise is {where} noise model in over a quarter of the band at "
                f"{wording.count(len(names), 'station')}: {wording.listing(names)}. {meaning}"
            )
            findings.append(Finding(text, evidence, severity))
    return findings


def _often_outside(excess_db: pd.Series, stations: pd.Series) -> list[str]:
    shares = (excess_db > OUTSIDE_DB).groupby(stations).mean()
    return list(shares.index[shares > OUTSIDE_SHARE])
