"""Each season's distribution of PSDs, levels and dominant period, for the stations of one group."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from groundhum.jobs.running import Job, run, with_progress
from groundhum.noise.earth_models import noise_models
from groundhum.noise.levels import Floats, dominant_period, level_at, percentiles
from groundhum.store.columns.noise import PERCENTILES
from groundhum.store.noise import StationSeries
from groundhum.store.tables import create_table

NO_WINDOWS = "there is no window without a gap in this season"
OUT_OF_BAND = "the PSD is not known at this period: see preprocess.band"
ON_EDGE = "the PSD is highest at an end of the band, so its peak may lie outside"


def main(job: Job) -> None:
    series, settings = StationSeries(job.input.psd), job.params.settings
    lineage, frequencies = {**series.settings, "levels": settings}, series.frequencies
    band, periods = settings["dominant_band"], settings["periods"]
    with (
        create_table(job.output.distribution, "psd_distribution", lineage) as add_distribution,
        create_table(job.output.levels, "noise_levels", lineage) as add_levels,
        create_table(job.output.dominant, "dominant_period", lineage) as add_dominant,
    ):
        for keys, units, psd in _seasons(series, settings["seasons"]):
            spread = percentiles(psd, PERCENTILES)
            median = spread[PERCENTILES.index(50)]
            known = np.isfinite(median)
            missing = OUT_OF_BAND if known.any() else NO_WINDOWS
            if known.any():
                add_distribution(**keys, **_curves(frequencies[known], spread[:, known], units))
            levels = level_at(periods, frequencies, median)
            reasons = [missing if np.isnan(level) else "" for level in levels]
            add_levels(**keys, period_s=periods, level_db=levels, units=units, reason=reasons)
            period, on_edge = dominant_period(band, frequencies, median)
            # The band that applies ends where the PSD does.
            applied = band if np.isnan(period) else np.clip(band, *frequencies[known][[0, -1]])
            add_dominant(
                **keys,
                band_min_hz=applied[0],
                band_max_hz=applied[1],
                period_s=period,
                on_edge=on_edge,
                reason=missing if np.isnan(period) else ON_EDGE if on_edge else "",
            )


def _seasons(
    series: StationSeries, seasons: Mapping[str, list[float]]
) -> Iterator[tuple[dict[str, Any], str, Floats]]:
    """The columns that name each station, component and season, with its units and its PSDs."""
    components = [axis for axis in "ZNE" if f"psd/{axis}" in series]
    channels = list(product(enumerate(series.stations.names), components))
    for (row, station), component in with_progress(channels, "channels"):
        every, units = series.read(f"psd/{component}", row), series.units(f"psd/{component}")
        for season, span in seasons.items():
            psd = every[slice(*series.times.searchsorted(span))]
            keys = {"station": station, "component": component, "season": season}
            yield {**keys, "windows": np.isfinite(psd).any(axis=1).sum()}, units, psd


def _curves(frequencies: Floats, spread: Floats, units: str) -> dict[str, Any]:
    low, high = (np.nan, np.nan) if "counts" in units else noise_models(frequencies.astype(float))
    return {
        "frequency_hz": frequencies,
        **{f"p{percent}_db": curve for percent, curve in zip(PERCENTILES, spread, strict=True)},
        "low_model_db": low,
        "high_model_db": high,
        "units": units,
        "reason": "",
    }


run(main, globals())
