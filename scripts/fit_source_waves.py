"""Fit each source's wave at every station, from a bounded number of pairs of each."""

import numpy as np

from groundhum.interference.leftovers import removal_suffices
from groundhum.jobs.running import Job, run
from groundhum.jobs.source_removal import fit_waves, removal_rows
from groundhum.jobs.stack_sample import sample_partners
from groundhum.store.sources import Sources, save_waves
from groundhum.store.tables import write_table

PAIRS_PER_STATION = 36


def main(job: Job) -> None:
    sources, settings = Sources.load(job.input.sources), job.params.settings
    lineage, sample, waves, rows = {"removal": settings}, None, None, []
    if sources.names and np.isfinite(sources.medium.slowness_s_m).all():
        sample = sample_partners(job.input.stacks, sources.component, PAIRS_PER_STATION)
    if sample:
        waves = fit_waves(sample, sources, tuple(settings["band"]))
        rows = list(removal_rows(sample, sources, waves))
    write_table(job.output.table, "source_removal", rows, lineage)
    left = np.array([row["ratio_after"] for row in rows if not row["reason"]])
    save_waves(
        job.output.waves, sample.names if sample else [], waves, removal_suffices(left), lineage
    )


run(main, globals())
