"""Read the headers of one shard of the archive's files."""

from groundhum.archive.channels import Holding
from groundhum.archive.index import Index
from groundhum.formats.segments import TraceMapping
from groundhum.formats.waveforms import scan_file
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.files import read_json
from groundhum.store.index import write_index


def main(job: Job) -> None:
    listing, mapping = read_json(job.params.listing), TraceMapping(**job.params.trace_map)
    index = Index({*listing["files"], *listing["removed"]})
    for path in with_progress(list(listing["files"]), "files"):
        extents, losses = scan_file(path, mapping)
        index.holdings += [Holding(file=path, **vars(extent)) for extent in extents]
        index.losses += losses
    write_index(job.output.index, index, {"index": job.params.settings})


run(main, globals())
