"""The array's cross-spectral matrices in each period of one block."""

import numpy as np

from groundhum.arrays.beams import coherency
from groundhum.arrays.multitaper import TAPERS, Multitaper, window_starts
from groundhum.jobs.array_motion import ArrayMotion
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.matrices import create_matrices
from groundhum.timeline import first_sample_from, period_starts

# A station takes part in a period if it has this share of the best station's windows.
LEAST_SHARE = 0.5


def main(job: Job) -> None:
    motion, settings = ArrayMotion(job.input.motion, job.params.sites), job.params.settings
    frame, frequencies = motion.frame, np.array(settings["frequencies"])
    rate, times = frame.sampling_rate, period_starts(job.params.span, settings["period"])
    multitaper = Multitaper(round(settings["window"] * rate), rate, frequencies)
    shared = motion.stations, times, frequencies, motion.settings | {"matrices": settings}
    with create_matrices(job.output.matrices, *shared) as (matrices, samples):
        for row, time in enumerate(with_progress(times, "periods")):
            edges = (first_sample_from(edge, rate) for edge in (time, time + settings["period"]))
            first, stop = np.clip(list(edges), frame.first, frame.stop)
            starts = window_starts(0, stop - first, multitaper.length)
            if not len(starts) or not len(motion.stations):
                continue
            found = multitaper.coefficients(motion.read(first, stop), starts)
            windows = found.any(axis=(0, 3)).sum(axis=1)
            found[:, windows < LEAST_SHARE * windows.max()] = 0
            matrices[row] = coherency(found.reshape(*found.shape[:2], -1))
            samples[row] = TAPERS * (stop - first) / multitaper.length * windows.max() / len(starts)


run(main, globals())
