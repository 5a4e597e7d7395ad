"""Sum one block's multitaper cross-spectra by offset, for each record."""

from groundhum.jobs.array_motion import ArrayMotion
from groundhum.jobs.running import Job, run, with_progress
from groundhum.jobs.spac_sums import binning_of, sum_gathers
from groundhum.store.gathers import create_gathers, put_record


def main(job: Job) -> None:
    motion, settings = ArrayMotion(job.input.motion, job.params.sites), job.params.settings
    binning, lineage = (
        binning_of(motion.stations, settings),
        motion.settings | {"gathers": settings},
    )
    spans = [(event["start"], event["end"]) for event in settings["events"]] or [job.params.span]
    with create_gathers(job.output.gathers, motion.stations, lineage) as records:
        for number, span in enumerate(with_progress(spans, "records")):
            if binning and (gathers := sum_gathers(motion, binning, span, settings)):
                put_record(records, number, gathers)


run(main, globals())
