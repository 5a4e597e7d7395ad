"""Error-weighted means of dv/v for the array and for each station, from the tiles' sums."""

from itertools import product

import numpy as np

from groundhum.jobs.coda_windows import bands_and_codas
from groundhum.jobs.dvv_series import ways_of
from groundhum.jobs.dvv_sums import mean_columns
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.station_sums import gather
from groundhum.store.tables import Coded, create_table


def main(job: Job) -> None:
    settings = job.params.settings
    series, lineage = list(product(bands_and_codas(settings), ways_of(settings))), {"dvv": settings}
    start, end = np.transpose(list(settings["periods"].values()))
    periods = {"period": list(settings["periods"]), "start": start, "end": end}
    with (
        create_table(job.output.mean, "dvv_mean", lineage) as append_mean,
        create_table(job.output.stations, "dvv_station", lineage) as append_stations,
        create_table(job.output.maps, "dvv_map", lineage) as append_maps,
    ):
        for number, (chosen, (method, side)) in enumerate(with_progress(series, "series")):
            for found in gather(job.input.sums, number):
                keys = chosen.columns | {"method": method, "side": side}
                keys |= {"correlations": found.correlations, "component": found.component}
                by_time, by_period = np.split(found.sums, [len(found.times)], axis=-1)
                if found.correlations == "cross":
                    # A pair is in the sums of both its stations.
                    array = mean_columns(by_time.sum(axis=1) / 2, by_time)
                else:
                    array = mean_columns(by_time.sum(axis=1))
                append_mean(**keys, time=found.times, **array)
                keys["station"] = Coded(np.arange(len(found.stations))[:, None], found.stations)
                append_stations(**keys, time=found.times, **mean_columns(by_time))
                append_maps(**keys, **periods, **mean_columns(by_period))


run(main, globals())
