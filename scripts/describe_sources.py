"""Find the sources or take those given, and fit their forward model to a sample of the stacks."""

from groundhum.jobs import source_rows
from groundhum.jobs.running import Job, run
from groundhum.jobs.source_description import SourceDescription
from groundhum.jobs.stack_sample import components_in, sample_stacks
from groundhum.store.places import plane_of
from groundhum.store.tables import create_table, read_columns, write_table

PAIRS_SAMPLED = 700


def main(job: Job) -> None:
    settings, plane = job.params.settings, plane_of(read_columns(job.input.stations))
    lineage, sample = {"sources": settings}, None
    if settings["sources"] and (components := components_in(job.input.stacks)):
        sample = sample_stacks(job.input.stacks, components[0], PAIRS_SAMPLED)
    description = SourceDescription(sample, plane, settings)
    description.sources.save(job.output.sources, lineage)
    for path, table, rows in (
        (job.output.table, "sources", source_rows.source_rows),
        (job.output.models, "source_model", source_rows.model_rows),
        (job.output.coverage, "source_coverage", source_rows.coverage_rows),
    ):
        write_table(path, table, list(rows(description)), lineage)
    for path, table, parts in (
        (job.output.search, "source_search", source_rows.search_columns),
        (job.output.spectra, "source_spectrum", source_rows.spectrum_columns),
    ):
        with create_table(path, table, lineage) as append:
            for columns in parts(description):
                append(**columns)


run(main, globals())
