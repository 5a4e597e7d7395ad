"""Whether the correlations' daily quality can be predicted, and from what."""

from typing import Any

import pandas as pd

from groundhum.figures.quality import daily_quality, driver_shares
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Section, Table, Truth
from groundhum.report.series import seconds
from groundhum.results import Results

TITLE = "Predicting quality"
ARRAY = "array"
MOST_ROWS = 30


def build(results: Results, truth: Truth) -> Section:
    section, days = Section(TITLE), results.table("quality", station=ARRAY)
    if days.quality.isna().all():
        section.unavailable = "Quality was not measured: no pair has correlations on two days."
        return section
    models, drivers = results.table("quality_models"), results.table("quality_drivers")
    model = next(models[models.station == ARRAY].itertuples())
    section.pictures.append(_through_time(days, results.settings["quality"]))
    if not model.training_days:
        section.unavailable = (
            f"Quality was not modelled: {model.reason}. The run has {days.quality.count()}."
        )
        return section
    own = drivers[drivers.station == ARRAY]
    ranked = own[own["rank"] > 0].sort_values("rank")
    band = wording.band(*results.settings["quality"]["band"])
    section.findings.append(_verdict(model, ranked, own[own["rank"] == 0], band))
    if len(ranked):
        section.pictures.append(_shares(ranked[:MOST_ROWS], len(ranked), model.beats_mean))
    stations = models[(models.station != ARRAY) & (models.training_days > 0)]
    if len(stations) > 1:
        first = drivers[drivers.selected & (drivers["rank"] == 1) & (drivers.station != ARRAY)]
        section.findings.append(_by_station(stations, first))
        section.tables.append(_table(stations, first))
    return section


def _verdict(model: Any, ranked: pd.DataFrame, unused: pd.DataFrame, band: str) -> Finding:
    errors = (
        f"On the last {model.validation_days} days, which it was not trained on, its rms error at "
        f"{band} is "
        f"{wording.number(model.rms_error, 2)}, and the mean's is "
        f"{wording.number(model.rms_error_of_mean, 2)}."
    )
    if model.beats_mean:
        top = next(ranked.itertuples())
        text = (
            f"The model predicts daily quality better than the mean does. {errors} The largest "
            f"Shapley share, {top.share_percent:.0f}%, is that of {top.driver}: more of it goes "
            f"with {'better' if top.weight > 0 else 'worse'} correlations."
        )
    else:
        text = (
            f"The model of daily quality is no better than the mean. {errors} Any gain is too "
            "small or too uneven to tell from chance, so read nothing into the drivers' shares."
        )
    if len(unused):
        text += f" Left out as constant or mostly missing: {wording.listing(list(unused.driver))}."
    return Finding(text, "daily-quality")


def _by_station(stations: pd.DataFrame, first: pd.DataFrame) -> Finding:
    text = (
        f"A station's own model of quality beats the mean at {stations.beats_mean.sum():,} of "
        f"{wording.count(len(stations), 'station')}. Chance alone gives a few in a hundred."
    )
    if len(first):
        counts = first.driver.value_counts()
        leaders = [f"{driver} at {count:,}" for driver, count in counts.items()]
        text += f" The first driver is {wording.listing(leaders)}."
    return Finding(text, "quality-models")


def _through_time(days: pd.DataFrame, settings: dict[str, Any]) -> Picture:
    values = days.quality.to_numpy(), days.predicted_quality.to_numpy()
    figure = daily_quality(seconds(days.time), *values, (days.role == "training").to_numpy())
    caption = (
        f"How much a day's correlations resemble the stack of all other days, from "
        f"{wording.band(*settings['band'])} at lags of {settings['lags'][0]:g} to "
        f"{settings['lags'][1]:g} s, in the mean of the array. 1 is identical and 0 is noise. A "
        "clock fault or a change in the ground lowers it too."
    )
    return Picture("daily-quality", "Daily quality", figure, caption)


def _shares(ranked: pd.DataFrame, total: int, trusted: bool) -> Picture:
    values = ranked.share_percent.to_numpy(), ranked.weight.to_numpy()
    caption = (
        "Each driver's part in the model's departures from the mean. Drivers that move together "
        "split their share, and a share shows no cause."
        if trusted
        else "The model is no better than the mean, so these shares say nothing of the noise."
    )
    caption += wording.sampled(len(ranked), total, "drivers")
    figure = driver_shares(list(ranked.driver), *values, trusted)
    return Picture("quality-drivers", "The drivers of quality", figure, caption)


def _table(stations: pd.DataFrame, first: pd.DataFrame) -> Table:
    leaders = dict(zip(first.station, first.driver, strict=True))
    rows = [
        [
            model.station,
            f"{wording.number(model.skill, 2)} ± {wording.number(model.skill_error, 2)}",
            "yes" if model.beats_mean else "no",
            leaders.get(model.station, ""),
        ]
        for model in stations.sort_values("skill", ascending=False)[:MOST_ROWS].itertuples()
    ]
    caption = "Skill is the share of the mean's squared error that the model removes. Best first."
    caption += wording.sampled(len(rows), len(stations), "stations")
    header = ["Station", "Skill", "Beats the mean", "First driver"]
    return Table("quality-models", "Each station's model", header, rows, caption)
