"""The share of unsteady time in each season, the catalogue of events, and the large ones' maps."""

from groundhum.jobs.noise_catalogue import Catalogue
from groundhum.jobs.running import Job, run
from groundhum.store.tables import create_table, write_table


def main(job: Job) -> None:
    catalogue = Catalogue(job.input.stationarity, job.params.settings)
    write_table(job.output.shares, "unsteady_time", catalogue.shares, catalogue.lineage)
    write_table(job.output.dips, "noise_dips", catalogue.dips, catalogue.lineage)
    write_table(job.output.events, "noise_events", catalogue.events, catalogue.lineage)
    with create_table(job.output.maps, "noise_event_maps", catalogue.lineage) as append:
        for columns in catalogue.map_columns():
            append(**columns)


run(main, globals())
