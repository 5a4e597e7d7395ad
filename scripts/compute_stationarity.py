"""Stationarity coefficients of one group, over all its blocks as one series."""

import numpy as np

from groundhum.jobs.running import Job, run, with_progress
from groundhum.noise.stationarity import stationarity
from groundhum.store import hdf5, noise


def main(job: Job) -> None:
    series, settings = noise.StationSeries(job.input.shapes), job.params.settings
    lineage = {**series.settings, "stationarity": settings}
    with hdf5.create(job.output.stationarity, "stationarity", lineage) as file:
        noise.lay_out(file, series.stations, series.times)
        coefficients = noise.add_series(file, "coefficient", "1")
        days = noise.add_series(file, "days", "count", dtype=np.int16)
        levels = noise.add_series(file, "level", series.units("level"))
        for station in with_progress(
            range(len(series.stations) if len(series.times) else 0), "stations"
        ):
            shapes = series.read("shape", station)
            coefficients[station], days[station] = stationarity(shapes, settings["days"])
            levels[station] = series.read("level", station)


run(main, globals())
