"""Stack one tile's correlations over all blocks."""

from groundhum.correlation.stacking import stack
from groundhum.jobs.checked_tile import CheckedTile
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.correlations import create_correlations


def main(job: Job) -> None:
    tile, settings = CheckedTile(job.input.correlations, job.input.checks), job.params.settings
    totals, lineage = tile.total_windows()[None], tile.settings | {"stack": settings}
    with create_correlations(
        job.output.stacks, tile.rows, tile.lags, list(tile.times[:1]), totals, tile.units, lineage
    ) as dataset:
        for rows in with_progress(tile.slices(), "slices"):
            windows = tile.windows(rows)
            dataset[0, rows] = stack(tile.correlations(rows), windows, settings["method"])


run(main, globals())
