"""Fit damped Bessel functions to each record's gathers, and to their stack."""

from collections.abc import Iterator
from contextlib import ExitStack

import numpy as np

from groundhum.arrays.gathers import Gathers
from groundhum.arrays.spac import Fit, SpacFitter
from groundhum.jobs.running import Job, run, with_progress
from groundhum.jobs.spac_record import SpacRecord, fit_row
from groundhum.jobs.spac_sums import binning_of, nodes_of
from groundhum.stations.events import ALL
from groundhum.store.gathers import GatherFiles
from groundhum.store.tables import create_table, write_table

# The gathers of each midpoint are large, and are kept for the stack and the first few events.
EVENTS_IN_FULL = 3


def records(files: GatherFiles) -> Iterator[tuple[str, Gathers | None]]:
    """Each event, and then their stack. Without events there is only that."""
    events, total = files.settings["gathers"]["events"], None
    for number, event in enumerate(events):
        if gathers := files.record(number):
            total = total + gathers if total else gathers
        yield event["name"], gathers
    yield ALL, total if events else files.record(0)


def main(job: Job) -> None:
    files, settings = GatherFiles(job.input.gathers), job.params.settings
    summed, lineage = files.settings["gathers"], files.settings | {"spac": settings}
    binning, fits = binning_of(files.stations, summed), []
    checks: list[dict[str, object]] = []
    with ExitStack() as stack:
        gather, traces, slope, fk = (
            stack.enter_context(create_table(getattr(job.output, name), f"spac_{name}", lineage))
            for name in ("gathers", "traces", "slope", "fk")
        )
        for number, (name, gathers) in enumerate(with_progress(records(files), "records")):
            if not (binning and gathers):
                fits += [fit_row(name, np.nan, hz, Fit()) for hz in settings["frequencies"]]
                continue
            shared = (
                nodes_of(summed),
                tuple(settings["velocity"]),
                summed["window"],
                binning.harmonics,
            )
            record = SpacRecord(
                name, gathers, binning, SpacFitter(binning.offsets_m, *shared), settings
            )
            fits += record.fit_rows()
            checks += record.diffuseness_rows()
            gather(**record.gather_columns(name == ALL or number < EVENTS_IN_FULL))
            traces(**record.trace_columns(name == ALL or number < EVENTS_IN_FULL))
            slope(**record.slope_columns())
            fk(**record.fk_columns())
    write_table(job.output.fits, "spac", fits, lineage)
    write_table(job.output.diffuseness, "spac_diffuseness", checks, lineage)


run(main, globals())
