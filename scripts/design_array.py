"""The band that the stations could use, and the best sites for added noise sources."""

import numpy as np

from groundhum.jobs.array_design import band_rows, site_choice
from groundhum.jobs.running import Job, run
from groundhum.store.places import plane_of, positions_in
from groundhum.store.tables import read_columns, write_table


def main(job: Job) -> None:
    stations, settings = read_columns(job.input.stations), job.params.settings
    xy, lineage = positions_in(stations, False), {"design": settings}
    xy = np.unique(xy[np.isfinite(xy).all(axis=1) & (stations["used_s"] != 0)], axis=0)
    sites, errors = site_choice(xy, job.params.candidates, plane_of(stations), settings)
    write_table(job.output.band, "design_band", band_rows(xy, settings), lineage)
    write_table(job.output.sources, "design_sources", sites, lineage)
    write_table(job.output.errors, "design_errors", errors, lineage)


run(main, globals())
