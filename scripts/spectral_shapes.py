"""The smoothed spectra that stationarity compares, for one group over one block."""

import numpy as np

from groundhum.jobs.running import Job, run, with_progress
from groundhum.jobs.windowing import daily_starts, read_windows, window_times
from groundhum.noise.stationarity import STEP_S, WINDOW_S, ShapeEstimator
from groundhum.store import hdf5, noise
from groundhum.store.motion import MotionFile
from groundhum.timeline import WindowGrid


def main(job: Job) -> None:
    motion, settings = MotionFile(job.input.motion), job.params.settings
    rate = motion.frame.sampling_rate
    grid = WindowGrid.from_seconds(WINDOW_S, 1 - STEP_S / WINDOW_S, 0, rate)
    estimate = ShapeEstimator(rate, settings["band"], settings["smoothing"])
    # A window belongs to the block that holds its last sample, and is dated by its end.
    days = daily_starts(motion, grid, shift=grid.length - 1)
    lineage = motion.settings | {"shapes": settings}
    with hdf5.create(job.output.shapes, "spectral shapes", lineage) as file:
        noise.lay_out(
            file, motion.stations, window_times(days, rate) + WINDOW_S, estimate.frequencies
        )
        shapes = noise.add_series(file, "shape", "share of the band's mean", by_frequency=True)
        levels = noise.add_series(file, "level", f"dB re 1 ({motion.frame.units})^2/Hz")
        for station in with_progress(motion.present if days else [], "stations"):
            daily = [estimate(read_windows(motion, station, grid, day)[0]) for day in days]
            shapes[station], levels[station] = map(np.concatenate, zip(*daily, strict=True))


run(main, globals())
