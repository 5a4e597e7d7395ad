"""The bias that the sources put on each pair of one tile, under the four strategies."""

import numpy as np

from groundhum.interference.geometry import source_ranges
from groundhum.jobs.bias_columns import bias_columns
from groundhum.jobs.pair_columns import pair_columns
from groundhum.jobs.running import Job, run
from groundhum.store.correlations import TileFiles
from groundhum.store.places import positions_in
from groundhum.store.tables import create_table, read_table


def main(job: Job) -> None:
    rows, settings = TileFiles([job.input.stacks]).rows, job.params.settings
    stations, sources = rows.stations, read_table(job.input.sources).to_pydict()
    pairs = rows[np.unique(rows.keys // len(rows.components), return_index=True)[1]]
    positions = positions_in(sources, stations.geographic)
    ranges = source_ranges(stations.positions, positions, stations.geographic)
    with create_table(job.output.table, "interference", {"interference": settings}) as append:
        if len(pairs) and len(positions):
            offsets = ranges[pairs.b] - ranges[pairs.a]
            bias = bias_columns(pairs.distance_m, offsets, sources, settings["band"])
            append(**pair_columns(pairs, component=False), **bias)


run(main, globals())
