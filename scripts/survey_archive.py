"""Account for faulty files and unlisted stations, and stop early if there is no data."""

from groundhum.archive.channels import Selection
from groundhum.jobs.archive_account import account_for_archive
from groundhum.jobs.running import Job, run
from groundhum.store.index import IndexFile


def main(job: Job) -> None:
    index, selection = IndexFile(job.input.catalog), Selection(**job.params.selection)
    account = account_for_archive(index, set(job.params.sites), selection, *job.params.span)
    account.save(job.output.account)


run(main, globals())
