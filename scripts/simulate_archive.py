"""Write a simulated archive, its StationXML, its listing and the truth behind it."""

from pathlib import Path

from groundhum.jobs.running import Job, run
from groundhum.simulation.archive import write_archive
from groundhum.simulation.scenario import Scenario
from groundhum.store.files import write_json


def main(job: Job) -> None:
    scenario = Scenario(**{k: v for k, v in job.params.settings.items() if k != "version"})
    files = write_archive(scenario, Path(job.output.waveforms), Path(job.output.stations))
    stamps = {str(file): (file.stat().st_size, file.stat().st_mtime_ns) for file in files}
    write_json(job.output.truth, scenario.truth())
    write_json(job.output.listing, {"files": stamps, "removed": []})


run(main, globals())
