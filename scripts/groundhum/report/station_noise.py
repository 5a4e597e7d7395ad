"""One station's noise as a picture, for the report or for any station afterwards."""

import numpy as np
import pandas as pd

from groundhum.figures.station_noise import (
    EVENT_MARKS,
    Distribution,
    Spectra,
    Steadiness,
    station_noise,
)
from groundhum.figures.style import Floats, Span
from groundhum.noise.earth_models import noise_models
from groundhum.noise.levels import level_shares, percentiles
from groundhum.report import wording
from groundhum.report.parts import Picture
from groundhum.report.series import coarsen, seconds, step_of
from groundhum.results import NotInResults, Results


def station_picture(
    results: Results, station: str, component: str = "Z", true_storm: Span | None = None
) -> Picture:
    """Its `figure` holds the stationarity, the spectrogram and the distribution of the PSDs."""
    whole = results.psd(station, component)
    psd, units = whole.dropna(axis=1, how="all"), whole.attrs["units"].replace("^2", "²")
    if psd.empty:
        raise NotInResults(f"{station} has no window without a gap on {component}.")
    times, frequencies = seconds(psd.index), psd.columns.to_numpy()
    step = step_of(times, results.settings["psd"]["window"])
    values, span = coarsen(psd.to_numpy(), times[0], step, np.nanmedian)
    steadiness = _steadiness(results, station)
    distribution = _distribution(psd.to_numpy(), frequencies, "counts" in units)
    spectra = Spectra(span, frequencies, values, units)
    figure = station_noise(f"{station}, {component}", spectra, steadiness, distribution, true_storm)
    caption = (
        "The top panel is the lowest stationarity in each step, measured between the white lines. "
        if steadiness
        else ""
    )
    caption += (
        f"Each column of the spectrogram is {wording.duration((span[1] - span[0]) / len(values))}. "
        "Storms and earthquakes are upright stripes, machines are level ones, and grey is a gap. "
        "The bottom panel shows how often each level occurs. "
    )
    caption += (
        "The noise models are left out, as the levels are in counts."
        if "counts" in units
        else "Peterson's models, up to 10 Hz, bound the noise of permanent stations worldwide."
    )
    return Picture(f"noise-{station}", f"The noise at {station}", figure, caption)


def _steadiness(results: Results, station: str) -> Steadiness | None:
    if "noise_dips" not in results.tables:
        return None
    series = results.stationarity(station)
    if series.isna().all():
        return None
    times, settings = seconds(series.index), results.settings["stationarity"]
    step = step_of(times, 300)
    lowest, span = coarsen(series.to_numpy(), times[0] - step, step, np.nanmin)
    dips = results.table("noise_dips", station=station)
    events = {kind: _middles(dips[dips.kind == kind]) for kind in EVENT_MARKS}
    return Steadiness(span, lowest, settings["band"], settings["event_threshold"], events)


def _middles(dips: pd.DataFrame) -> Floats:
    return (seconds(dips.start) + seconds(dips.end)) / 2


def _distribution(psd: Floats, frequencies: Floats, in_counts: bool) -> Distribution:
    # One glitch would otherwise stretch the axis by 100 dB.
    low, median, high = percentiles(psd, (0.5, 50, 99.5))
    edges = np.arange(np.floor(low.min()) - 3, np.ceil(high.max()) + 4, dtype=float)
    models = None if in_counts or frequencies[0] > 10 else noise_models(frequencies.astype(float))
    return Distribution(edges, level_shares(psd, edges), median, models)
