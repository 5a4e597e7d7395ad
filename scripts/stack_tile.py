"""Stack one tile's correlations over all blocks."""

import numpy as np

from groundhum.correlation.stacking import stack
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.correlations import TileFiles, create_correlations


def main(job: Job) -> None:
    tile, settings = TileFiles(job.input.correlations), job.params.settings
    lineage, slices = tile.settings | {"stack": settings}, tile.slices()
    totals = np.zeros((1, len(tile.rows)), np.int32)
    for rows in slices:
        totals[0, rows] = tile.windows(rows).sum(axis=1)
    with create_correlations(
        job.output.stacks, tile.rows, tile.lags, list(tile.times[:1]), totals, tile.units, lineage
    ) as dataset:
        for rows in with_progress(slices, "slices"):
            dataset[0, rows] = stack(
                tile.correlations(rows), tile.windows(rows), settings["method"]
            )


run(main, globals())
