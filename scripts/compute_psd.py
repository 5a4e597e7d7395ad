"""PSDs of every window of one group over one block."""

import numpy as np

from groundhum.jobs.running import Job, run, with_progress
from groundhum.jobs.windowing import daily_starts, read_windows, window_times
from groundhum.noise.psd import PsdEstimator
from groundhum.store import hdf5, noise
from groundhum.store.motion import MotionFile
from groundhum.timeline import WindowGrid


def main(job: Job) -> None:
    motion, settings = MotionFile(job.input.motion), job.params.settings
    frame, grid = motion.frame, WindowGrid(**settings["grid"])
    estimate = PsdEstimator(grid.length, frame.sampling_rate, settings["band"])
    days = daily_starts(motion, grid)
    units = "dB re 1 counts^2/Hz" if frame.units == "counts" else "dB re 1 (m/s)^2/Hz"
    with hdf5.create(job.output.psd, "PSDs", motion.settings | {"psd": settings}) as file:
        times = window_times(days, frame.sampling_rate)
        noise.lay_out(file, motion.stations, times, estimate.frequencies)
        datasets = [noise.add_series(file, f"psd/{axis}", units, True) for axis in frame.axes]
        for station in with_progress(motion.present if days else [], "stations"):
            daily = [list(map(estimate, read_windows(motion, station, grid, day))) for day in days]
            for dataset, values in zip(datasets, zip(*daily, strict=True), strict=True):
                dataset[station] = np.concatenate(values)


run(main, globals())
