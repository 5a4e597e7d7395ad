"""Check that the run stands, then draw the figures and write the report."""

from pathlib import Path

from groundhum.jobs.running import Job, run
from groundhum.jobs.verdict import judge
from groundhum.report.page import write_captions, write_report
from groundhum.results import Results
from groundhum.store.files import read_json


def main(job: Job) -> None:
    results = Results(Path(job.input.manifest).parent)
    judge(results, job.params.max_loss, job.params.needs_pairs)
    truth = read_json(job.input.truth) if job.input.truth else None
    sections = write_report(results, Path(job.output.page), Path(job.output.figures), truth)
    write_captions(sections, Path(job.output.captions))


run(main, globals())
