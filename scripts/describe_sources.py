"""Find the sources or take those given, and fit their forward model to a sample of the stacks."""

from groundhum.jobs.running import Job, run
from groundhum.jobs.source_description import SourceDescription
from groundhum.jobs.stack_sample import components_in, sample_stacks
from groundhum.store.places import place_columns, plane_of
from groundhum.store.tables import create_table, read_columns, write_table

PAIRS_SAMPLED = 700


def main(job: Job) -> None:
    settings, plane = job.params.settings, plane_of(read_columns(job.input.stations))
    lineage, sample = {"sources": settings}, None
    if settings["sources"] and (components := components_in(job.input.stacks)):
        sample = sample_stacks(job.input.stacks, components[0], PAIRS_SAMPLED)
    description = SourceDescription(sample, plane, settings)
    description.sources.save(job.output.sources, lineage)
    write_table(job.output.table, "sources", list(description.source_rows()), lineage)
    write_table(job.output.models, "source_model", list(description.model_rows()), lineage)
    with create_table(job.output.search, "source_search", lineage) as append:
        for (low, high), maps in description.maps.items():
            for number, searched in enumerate(maps, 1):
                append(
                    band_min_hz=low,
                    band_max_hz=high,
                    round=number,
                    **place_columns(plane.from_xy(searched.nodes), plane),
                    velocity_m_s=searched.velocity_m_s,
                    share_of_pairs=searched.share,
                )


run(main, globals())
