"""Work out which stations and times each later generation of the index touched."""

from groundhum.archive.index import changed_spans, overlay
from groundhum.jobs.running import Job, run
from groundhum.store.files import write_json
from groundhum.store.index import read_generations


def main(job: Job) -> None:
    generations = read_generations(job.input.shards, job.params.shard_counts)
    catalog, changes = next(generations), []
    for generation in generations:
        changes.append(changed_spans(catalog, generation))
        catalog = overlay(catalog, generation)
    write_json(job.output.changes, {"generations": changes})


run(main, globals())
