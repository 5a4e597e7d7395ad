"""dv/v through time for the pairs of one tile, and its sums for the means."""

from groundhum.jobs import dvv_sums
from groundhum.jobs.checked_tile import CheckedTile
from groundhum.jobs.coda_windows import bands_and_codas
from groundhum.jobs.dvv_series import RowsOfTile, StackLengths, ways_of
from groundhum.jobs.running import Job, run, with_progress
from groundhum.jobs.stack_noise import TileNoise
from groundhum.store.sources import load_if_any
from groundhum.store.station_sums import StationSums
from groundhum.store.tables import create_table


def main(job: Job) -> None:
    tile, settings = CheckedTile(job.input.correlations, job.input.checks), job.params.settings
    noise = TileNoise(tile, job.input.stationarity, settings)
    lengths, sources = StackLengths(settings, *job.input.lengths), load_if_any(job.input.sources)
    count = len(bands_and_codas(settings)) * len(ways_of(settings))
    sums = StationSums(tile.rows, count, dvv_sums.TERMS, len(tile.times) + len(settings["periods"]))
    lineage = tile.settings | {"dvv": settings}
    with create_table(job.output.table, "dvv", lineage) as append:
        for chosen in with_progress(tile.slices(), "slices"):
            piece = RowsOfTile(tile, chosen, noise, sources, settings)
            for number, series in enumerate(piece.measure(lengths)):
                append(**series.columns(tile.times))
                sums.add(number, piece.rows, dvv_sums.terms_of(series.change, series.noise))
    sums.save(job.output.sums, tile.times, lineage)


run(main, globals())
