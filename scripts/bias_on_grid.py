"""The same bias for a receiver anywhere in the array, seen from each master."""

import numpy as np

from groundhum.interference.geometry import Pairs, grid_over
from groundhum.jobs.bias_columns import bias_columns
from groundhum.jobs.running import Job, run
from groundhum.store.places import masters_in, place_columns, plane_of, positions_in
from groundhum.store.sources import Sources
from groundhum.store.tables import create_table, read_columns


def main(job: Job) -> None:
    stations, sources = read_columns(job.input.stations), Sources.load(job.input.sources)
    plane, lineage = plane_of(stations), {"interference": job.params.settings}
    places = positions_in(stations, plane.geographic)
    used = (stations["used_s"] != 0) & np.isfinite(places).all(axis=1)
    with create_table(job.output.table, "interference_grid", lineage) as append:
        if not sources.names or not used.any():
            return
        nodes = plane.from_xy(grid_over(plane.to_xy(places[used])))
        columns = {name: values[:, None] for name, values in place_columns(nodes, plane).items()}
        for master in masters_in(stations, job.params.masters):
            pairs = Pairs.between(places[master], nodes, sources.positions, plane.geographic)
            for model in sources.models:
                bias = bias_columns(model, pairs)
                append(station_a=stations["station"][master], **columns, **bias)


run(main, globals())
