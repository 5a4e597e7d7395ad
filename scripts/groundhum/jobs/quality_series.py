"""Each station's daily quality, and all that may drive it, from the stored files."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from groundhum.archive.channels import site_of
from groundhum.noise.daily import Floats, by_day, days_of, level_and_slope, steady_mean
from groundhum.noise.stationarity import WINDOW_S
from groundhum.stations.drivers import EVERYWHERE, Drivers
from groundhum.store.noise import StationSeries

ARRAY = "array"
NOISE_FEATURES = ("noise level", "noise variability", "spectral slope", "stationarity")
OWN_FEATURES = ("windows stacked", *NOISE_FEATURES)
SUMS = ("pairs", "usual", "departure", "windows")


@dataclass(frozen=True)
class DailySeries:
    """`quality` and `pairs` are (days,), and `drivers` is (days, drivers)."""

    quality: Floats
    pairs: Floats
    drivers: Floats


def read_sums(paths: Sequence[str]) -> dict[str, Floats]:
    """Each station's SUMS over the pairs of all tiles, (4, days)."""
    sums: dict[str, Floats] = defaultdict(lambda: np.zeros(1))
    for path in paths:
        tile = StationSeries([path])
        for row, station in enumerate(tile.stations.names):
            sums[station] = sums[station] + np.array([tile.read(name, row) for name in SUMS])
    return dict(sums)


def noise_features(
    psd_paths: Sequence[str], stationarity_path: str, days: Floats, band: Sequence[float]
) -> Iterator[tuple[str, Floats]]:
    """Each station of one group, with its NOISE_FEATURES, (4, days)."""
    spectra, steadiness = StationSeries(psd_paths), StationSeries([stationarity_path])
    name = next(f"psd/{axis}" for axis in "ZNE" if f"psd/{axis}" in spectra)
    inside = (spectra.frequencies >= band[0]) & (spectra.frequencies <= band[1])
    hours, steps = days_of(spectra.times, days), days_of(steadiness.times - WINDOW_S / 2, days)
    for row, station in enumerate(spectra.stations.names):
        psd = spectra.read(name, row)[:, inside]
        level, slope = level_and_slope(psd, spectra.frequencies[inside])
        coefficients = steadiness.read("coefficient", steadiness.stations.names.index(station))
        features = [
            by_day(np.nanmedian, level, hours),
            by_day(np.nanstd, level, hours),
            by_day(np.nanmedian, slope, hours),
            by_day(np.nanmean, coefficients, steps),
        ]
        yield station, np.array(features)


def daily_series(
    sums: Mapping[str, Floats], features: Mapping[str, Floats], drivers: Drivers, days: Floats
) -> dict[str, DailySeries]:
    """The array's series and then each station's. Drivers are OWN_FEATURES, then the CSV's."""
    shared, series = drivers.on_days(EVERYWHERE, days), {}
    for station in sorted(sums):
        pairs, usual, departure, windows = sums[station]
        count = np.where(pairs > 0, pairs, np.nan)
        # Departures from each pair's own mean, so that losing a poor pair is not a good day.
        quality = usual.sum() / (pairs.sum() or np.nan) + departure / count
        outside = shared
        for name in site_of(station), station:
            own = drivers.on_days(name, days)
            outside = np.where(np.isnan(own), outside, own)
        columns = np.vstack([windows / count, features[station], outside])
        series[station] = DailySeries(quality, pairs, columns.T)
    measured = [one for one in series.values() if one.pairs.any()] or list(series.values())
    every = np.array([one.drivers for one in measured])
    array = DailySeries(
        steady_mean(np.array([one.quality for one in measured])),
        np.sum([one.pairs for one in measured], axis=0),
        np.transpose([steady_mean(driver) for driver in np.moveaxis(every, 2, 0)]),
    )
    return {ARRAY: array, **series}
