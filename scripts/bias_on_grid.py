"""The same bias for a receiver anywhere in the array, seen from each master."""

import numpy as np

from groundhum.correlation.pairs import is_named
from groundhum.geometry import paths_between
from groundhum.interference.geometry import grid_over, source_ranges
from groundhum.jobs.bias_columns import bias_columns
from groundhum.jobs.running import Job, run
from groundhum.store.places import place_columns, plane_of, positions_in
from groundhum.store.tables import create_table, read_table


def main(job: Job) -> None:
    settings, stations = job.params.settings, read_table(job.input.stations).to_pydict()
    plane, sources = plane_of(stations), read_table(job.input.sources).to_pydict()
    places, origins = (positions_in(table, plane.geographic) for table in (stations, sources))
    used = np.flatnonzero((np.array(stations["used_s"]) != 0) & np.isfinite(places).all(axis=1))
    with create_table(job.output.table, "interference_grid", {"interference": settings}) as append:
        if not len(origins) or not len(used):
            return
        xy = plane.to_xy(places[used])
        masters = used[is_named(stations["long_name"], job.params.masters)[used]]
        central = used[[np.linalg.norm(xy - xy.mean(axis=0), axis=1).argmin()]]
        nodes = plane.from_xy(grid_over(xy))
        columns = {name: values[:, None] for name, values in place_columns(nodes, plane).items()}
        for master in masters if len(masters) else central:
            ranges = source_ranges(np.vstack([places[master], nodes]), origins, plane.geographic)
            direct = paths_between(places[master], nodes, plane.geographic).distance_m
            bias = bias_columns(direct, ranges[1:] - ranges[0], sources, settings["band"])
            append(station_a=stations["station"][master], **columns, **bias)


run(main, globals())
