"""Correlate the pairs of one tile over one block."""

from groundhum.jobs.running import Job, run, with_progress
from groundhum.jobs.tile_correlation import TileCorrelation
from groundhum.store.correlations import create_correlations
from groundhum.store.spectra import SpectraFile


def main(job: Job) -> None:
    files = [SpectraFile(path) for path in job.input.spectra]
    tile = TileCorrelation(files, job.params.span, job.params.settings)
    lineage = files[0].settings | {"correlation": job.params.settings}
    with create_correlations(
        job.output.correlations, tile.rows, tile.lags, tile.times, tile.windows, tile.units, lineage
    ) as dataset:
        for strip in tile.strips():
            for time, rows, values in with_progress(
                tile.correlations(strip), "spans", len(tile.times)
            ):
                dataset[time, rows] = values


run(main, globals())
