"""The shift of each correlation through time, for the neighbouring stations in one tile."""

from collections.abc import Sequence

from groundhum.archive.channels import site_of
from groundhum.jobs.pair_columns import pair_columns
from groundhum.jobs.running import Job, run, with_progress
from groundhum.monitoring.clock_shifts import REASONS, Band, measure_shifts
from groundhum.store.correlations import Rows, TileFiles
from groundhum.store.tables import Coded, create_table


def main(job: Job) -> None:
    tile, settings = TileFiles(job.input.correlations), job.params.settings
    band = Band(len(tile.lags), tile.lags.sampling_rate, settings["band"], settings["max_offset"])
    start, end = settings["reference"]
    in_reference = (tile.times + settings["period_s"] > start) & (tile.times < end)
    chosen = chosen_rows(tile.rows, job.params.pairs, settings["component"])
    made_with = tile.settings | {"clock": settings}
    with create_table(job.output.table, "clock_pairs", made_with) as append:
        for row in with_progress(chosen, "pairs"):
            found = measure_shifts(tile.correlations(row)[0], in_reference, band)
            columns = vars(found) | {"reason": Coded(found.reason, REASONS)}
            append(**pair_columns(tile.rows[row]), time=tile.times, **columns)


def chosen_rows(rows: Rows, site_pairs: Sequence[Sequence[str]], component: str) -> list[slice]:
    wanted, sites = set(map(frozenset, site_pairs)), list(map(site_of, rows.stations.names))
    return [
        slice(row, row + 1)
        for row, (a, b, own) in enumerate(zip(rows.a, rows.b, rows.component, strict=True))
        if rows.components[own] == component and frozenset((sites[a], sites[b])) in wanted
    ]


run(main, globals())
