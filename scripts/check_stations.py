"""Each station's faults, and their corrections, from the surveys of all tiles."""

import numpy as np

from groundhum.checks.corrections import Corrections, axes_checked_by
from groundhum.checks.faults import Fault
from groundhum.checks.repairs import reconciled
from groundhum.jobs import check_tables
from groundhum.jobs.array_survey import ArraySurvey
from groundhum.jobs.line_checks import find_lines, line_faults
from groundhum.jobs.running import Job, run
from groundhum.jobs.standing_checks import standing_checks
from groundhum.monitoring.clock_offsets import Offsets
from groundhum.store.corrections import save_corrections


def main(job: Job) -> None:
    settings = job.params.settings
    survey = ArraySurvey(job.input.surveys, settings["nearest"])
    names, spans = survey.stations.names, len(survey.times)
    corrections = Corrections.none(names, axes_checked_by(survey.component), spans)
    offsets, faults = Offsets.none(len(names), spans), list[Fault]()
    if np.isfinite(survey.shifts.repeats).any():
        from groundhum.jobs.dated_checks import dated_checks  # brings scipy

        offsets, faults = dated_checks(survey, settings, corrections)
    if settings["on"]["lines"]:
        corrections.lines = find_lines(survey, settings)
        faults += line_faults(corrections.lines)
    faults += standing_checks(survey, settings, corrections)
    in_true_time = reconciled(faults, corrections, settings["tolerance"])
    save_corrections(job.output.corrections, corrections, survey.times, {"checks": settings})
    check_tables.write_faults(job.output.faults, in_true_time, survey, settings)
    check_tables.write_clocks(
        job.output.clock, offsets, faults, survey, settings, job.params.applied
    )
    check_tables.write_shifts(job.output.shifts, survey, settings)


run(main, globals())
