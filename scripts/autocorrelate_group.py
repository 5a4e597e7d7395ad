"""Correlate each station of one group with itself over one block, unwhitened."""

import numpy as np

from groundhum.correlation.autocorrelation import autocorrelate
from groundhum.correlation.spectra import Transform
from groundhum.jobs.running import Job, run, with_progress
from groundhum.jobs.windowing import batches, unsteady_windows
from groundhum.store.accounts import Account
from groundhum.store.correlations import LagAxis, Rows, create_correlations
from groundhum.store.motion import MotionFile
from groundhum.timeline import period_at, period_starts


def main(job: Job) -> None:
    motion, settings, account = MotionFile(job.input.motion), job.params.settings, Account()
    components, axes = settings["components"], motion.frame.axes
    axis_pairs = [(axes.index(a), axes.index(b)) for a, b in components]
    lags = LagAxis(motion.frame.sampling_rate, settings["max_lag"])
    transform = Transform(lags.sampling_rate, settings["grid"]["length"], lags.max_lag)
    times = period_starts(job.params.span, settings["period_s"])
    windows = np.zeros((len(times), len(motion.stations), len(components)), np.int32)
    sums = np.zeros((*windows.shape, len(lags)), np.float32)
    unsteady = unsteady_windows(job.input, settings)
    for station in with_progress(motion.present, "stations"):
        for batch in batches(motion, station, settings, account.losses, unsteady):
            scaled, counts = autocorrelate(
                batch.samples, batch.usable, axis_pairs, transform, settings["auto_mute_transients"]
            )
            sums[period_at(times, batch.start), station] += scaled * counts[:, None]
            windows[period_at(times, batch.start), station] += counts
    stations, component = np.nonzero(windows.any(axis=0))
    rows = Rows(motion.stations, components, stations, stations, component, np.zeros(len(stations)))
    kept = windows[:, stations, component]
    lineage = motion.settings | {"autocorrelation": settings}
    with create_correlations(
        job.output.correlations, rows, lags, times, kept, "1", lineage
    ) as dataset:
        for time, counts in enumerate(kept):
            dataset[time] = (
                sums[time, stations, component] / np.where(counts, counts, np.nan)[:, None]
            )
    account.save(job.output.account)


run(main, globals())
