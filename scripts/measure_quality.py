"""The daily quality of one tile's correlations, summed for each of its stations."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from groundhum.correlation.stacking import stack
from groundhum.jobs.checked_tile import CheckedTile
from groundhum.jobs.running import Job, run, with_progress
from groundhum.monitoring.coda import CodaFilter
from groundhum.noise.daily import Floats, days_of, likeness_to_other_days
from groundhum.store import hdf5, noise
from groundhum.store.correlations import TileFiles
from groundhum.times import DAY


def main(job: Job) -> None:
    tile, settings = CheckedTile(job.input.correlations, job.input.checks), job.params.settings
    start, end = settings["span"]
    days = np.arange(start, end, DAY)
    shape = len(tile.rows.stations), len(days)
    sums = {name: np.zeros(shape) for name in ("pairs", "usual", "departure", "windows")}
    for chosen in with_progress(tile.slices(), "slices"):
        rows, (quality, windows) = tile.rows[chosen], _daily_quality(tile, chosen, days, settings)
        known = np.isfinite(quality)
        usual = np.nansum(quality, 1, keepdims=True) / np.maximum(known.sum(1, keepdims=True), 1)
        terms = {"pairs": 1.0, "usual": usual, "departure": quality - usual, "windows": windows}
        for name, term in terms.items():
            values = np.where(known, term, 0)
            np.add.at(sums[name], rows.a, values)
            np.add.at(sums[name], rows.b[rows.a != rows.b], values[rows.a != rows.b])
    lineage = tile.settings | {"daily_quality": settings}
    with hdf5.create(job.output.sums, "daily quality, summed over pairs", lineage) as file:
        noise.lay_out(file, tile.rows.stations, days)
        for name, values in sums.items():
            hdf5.put(file, name, values, "1")


def _daily_quality(
    tile: TileFiles, chosen: slice, days: Floats, settings: Mapping[str, Any]
) -> tuple[Floats, Floats]:
    """The quality and the windows behind it, (rows, days). Shorter spans are stacked into days."""
    kept, counts, spans = tile.correlations(chosen), tile.windows(chosen), days_of(tile.times, days)
    daily = np.stack([stack(kept[:, day], counts[:, day]) for day in spans], axis=1)
    windows = np.stack([counts[:, day].sum(axis=1) for day in spans], axis=1)
    rate, (first, last) = tile.lags.sampling_rate, settings["lags"]
    band_pass = CodaFilter.design(len(tile.lags), rate, settings["band"], (first, last), (-1, 1))
    traces = band_pass.apply(daily)[..., : band_pass.mute.size]
    lags = np.abs(np.arange(band_pass.mute.size) - band_pass.zero_lag) / rate
    return likeness_to_other_days(traces[..., (lags >= first) & (lags <= last)], windows), windows


run(main, globals())
