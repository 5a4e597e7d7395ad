"""A model of daily quality for the array, and one for each station."""

from dataclasses import replace
from pathlib import Path

from groundhum.jobs.quality_model import model_columns
from groundhum.jobs.quality_series import (
    ARRAY,
    OWN_FEATURES,
    daily_series,
    noise_features,
    read_sums,
)
from groundhum.jobs.running import Job, run, with_progress
from groundhum.noise.daily import Floats
from groundhum.stations.drivers import Drivers, read_drivers
from groundhum.store.noise import StationSeries
from groundhum.store.tables import create_table


def main(job: Job) -> None:
    settings, first = job.params.settings, StationSeries(job.input.sums[:1])
    days = first.times
    features: dict[str, Floats] = {}
    blocks = len(job.input.psd) // len(job.input.stationarity)
    for group, path in with_progress(list(enumerate(job.input.stationarity)), "groups"):
        spectra = job.input.psd[group * blocks : (group + 1) * blocks]
        features.update(noise_features(spectra, path, days, settings["band"]))
    drivers = read_drivers(Path(settings["drivers"])) if settings["drivers"] else Drivers()
    names = [*OWN_FEATURES, *(f"{n} (CSV)" if n in OWN_FEATURES else n for n in drivers.names)]
    series = daily_series(read_sums(job.input.sums), features, drivers, days)
    if job.params.of_pairs:  # each was counted at both of its stations
        series[ARRAY] = replace(series[ARRAY], pairs=series[ARRAY].pairs / 2)
    lineage = {**first.settings, "quality": settings}
    with (
        create_table(job.output.quality, "quality", lineage) as add_days,
        create_table(job.output.models, "quality_models", lineage) as add_model,
        create_table(job.output.drivers, "quality_drivers", lineage) as add_drivers,
    ):
        for station, one in with_progress(series.items(), "models", len(series)):
            daily, model, ranked = model_columns(one, names, settings["validation_share"])
            add_days(station=station, time=days, **daily)
            add_model(station=station, **model)
            add_drivers(station=station, **ranked)


run(main, globals())
