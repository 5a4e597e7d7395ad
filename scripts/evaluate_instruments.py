"""Evaluate one group's responses on a coarse grid, once for all days."""

import math
from pathlib import Path

from groundhum.jobs.running import Job, run
from groundhum.stations.evalresp_import import preload_evalresp
from groundhum.stations.responses import build_instruments
from groundhum.store.files import read_json, whole_file


def main(job: Job) -> None:
    files = [Path(name) for name in read_json(job.params.station_files)["files"]]
    overrides = {pattern: Path(name) for pattern, (name, _) in job.params.overrides.items()}
    band = job.params.settings["band"] and tuple(job.params.settings["band"])
    if band:
        preload_evalresp()
    instruments = build_instruments(files, overrides, job.params.sites, band, -math.inf, math.inf)
    with whole_file(job.output.instruments) as partial:
        instruments.save(partial)


run(main, globals())
