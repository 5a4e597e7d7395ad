"""The bias that the sources put on each pair of one tile, under the four strategies."""

import numpy as np

from groundhum.jobs.bias_columns import bias_columns
from groundhum.jobs.pair_columns import pair_columns
from groundhum.jobs.running import Job, run
from groundhum.store.correlations import TileFiles
from groundhum.store.sources import Sources
from groundhum.store.tables import create_table


def main(job: Job) -> None:
    rows, sources = TileFiles([job.input.stacks]).rows, Sources.load(job.input.sources)
    rows = rows[np.unique(rows.keys // len(rows.components), return_index=True)[1]]
    rows, lineage = rows[rows.a != rows.b], {"interference": job.params.settings}
    with create_table(job.output.table, "interference", lineage) as append:
        for model in sources.models if len(rows) and sources.names else ():
            bias = bias_columns(model, sources.pairs(rows))
            append(**pair_columns(rows, component=False), **bias)


run(main, globals())
