"""Merge the index's shards into a catalog of the archive as it stood after one generation."""

from functools import reduce

from groundhum.archive.index import overlay
from groundhum.jobs.running import Job, run
from groundhum.store.index import read_generations, write_index


def main(job: Job) -> None:
    catalog = reduce(overlay, read_generations(job.input.shards, job.params.shard_counts))
    write_index(job.output.catalog, catalog, {"index": job.params.settings})


run(main, globals())
