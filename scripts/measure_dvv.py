"""dv/v through time for the pairs of one tile."""

from groundhum.jobs.dvv_series import measure_rows
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.correlations import TileFiles
from groundhum.store.tables import create_table


def main(job: Job) -> None:
    tile, settings = TileFiles(job.input.correlations), job.params.settings
    with create_table(job.output.table, "dvv", tile.settings | {"dvv": settings}) as append:
        for rows in with_progress(tile.slices(), "slices"):
            for columns in measure_rows(tile, rows, settings):
                append(**columns)


run(main, globals())
