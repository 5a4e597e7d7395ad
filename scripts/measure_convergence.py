"""Convergence curves of the pairs of one tile, and their sums for each station."""

from groundhum.jobs.checked_tile import CheckedTile
from groundhum.jobs.coda_windows import bands_and_codas
from groundhum.jobs.convergence_curves import TERMS, measure_rows
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.station_sums import StationSums
from groundhum.store.tables import create_table


def main(job: Job) -> None:
    tile, settings = CheckedTile(job.input.correlations, job.input.checks), job.params.settings
    count = len(settings["seasons"]) * len(bands_and_codas(settings))
    sums = StationSums(tile.rows, count, TERMS, len(settings["counts"]))
    lineage = tile.settings | {"convergence": settings}
    with create_table(job.output.table, "convergence", lineage) as append:
        for chosen in with_progress(tile.slices(), "slices"):
            for number, (columns, terms) in enumerate(measure_rows(tile, chosen, settings)):
                append(**columns)
                sums.add(number, tile.rows[chosen], terms)
    sums.save(job.output.sums, tile.times, lineage)


run(main, globals())
