"""Daily correlations of a small array in scattering ground, and the checks run on them in process.

Distant sources send plane waves, which each point scatterer passes on once. The expected
cross-spectra are summed source by source, and each day adds the noise of a finite record.
"""

from itertools import combinations
from types import SimpleNamespace

import numpy as np

import check_stations
import survey_tile
from groundhum.jobs.checked_tile import CheckedTile
from groundhum.store.correlations import LagAxis, Rows, create_correlations
from groundhum.store.hdf5 import Stations
from groundhum.store.tables import read_table

START, DAY = 1_614_556_800.0, 86400.0
LAGS, LENGTH = LagAxis(4.0, 320), 1024
F = np.fft.rfftfreq(LENGTH, 1 / LAGS.sampling_rate)
BAND = (0.1, 1.5)
AZIMUTHS = np.radians(np.arange(1, 360, 3))
ALL_ON = dict.fromkeys(["clock", "polarity", "sensors", "lines"], True)


def lobe(towards_deg, width_deg, floor=0.01):
    return (
        np.exp((np.cos(AZIMUTHS - np.radians(towards_deg)) - 1) / np.radians(width_deg) ** 2)
        + floor
    )


def wavenumbers(percent=0.0):
    faster = 1 + percent / 100
    return 2 * np.pi * F / (faster * (800 + 450 / (1 + (F / faster) ** 2)))


class Ground:
    def __init__(self, stations=5, seed=0, coda=0.8, width_m=6000):
        self.random = random = np.random.default_rng(seed)
        angles = 2.4 * np.arange(stations) + random.uniform(0, 1, stations)
        radii = width_m / 2 * np.sqrt((np.arange(stations) + 0.5) / stations)
        self.xy = (radii * np.array([np.cos(angles), np.sin(angles)])).T
        self._spots = random.uniform(-25_000, 25_000, (60, 2))
        self._ranges = np.linalg.norm(self.xy[:, None] - self._spots, axis=-1) + 500
        strengths = random.normal(size=60) / np.sqrt(self._ranges)
        self._strengths = coda * strengths / np.sqrt((strengths**2).sum(axis=1).mean())
        self._fields = {}

    def cross_spectra(self, power=1.0, percent=0.0):
        """(f, a, b), as conj(a) b, with a mean power of about one."""
        if percent not in self._fields:
            k = wavenumbers(percent).astype("f4")[:, None, None]
            ways = np.array([np.sin(AZIMUTHS), np.cos(AZIMUTHS)])
            direct, lit, passed = (
                np.exp(-1j * k * length.astype("f4"))
                for length in (self.xy @ ways, self._spots @ ways, self._ranges)
            )
            self._fields[percent] = direct + (passed * self._strengths.astype("f4")) @ lit
        field, shares = self._fields[percent], np.broadcast_to(power, AZIMUTHS.shape)
        return (field.conj() * (shares / shares.sum()).astype("f4")) @ field.transpose(0, 2, 1)

    def machine(self, hz, power=8.0, width_hz=0.002):
        waves = np.exp(-1j * wavenumbers()[:, None] * np.linalg.norm(self.xy - 7000, axis=1))
        shape = power * np.exp(-0.5 * ((F - hz) / width_hz) ** 2)
        return shape[:, None, None] * waves.conj()[:, :, None] * waves[:, None]

    def day(self, spectra, offsets_s=0.0, gains=1.0, noise=1.0):
        """Whitened correlations (pairs, lags). `gains` are the sensors', (f, stations)."""
        stations = len(self.xy)
        recorded = gains * np.exp(-2j * np.pi * F[:, None] * offsets_s) * np.ones(stations)
        recorded = recorded / np.maximum(np.abs(recorded), 1e-9)
        power = np.einsum("faa->fa", spectra).real + 0.3
        recorded = recorded / np.sqrt(power)
        a, b = np.triu_indices(stations, 1)
        cross = (spectra[:, a, b] * recorded[:, a].conj() * recorded[:, b]).T
        scatter = noise * np.sqrt(LENGTH / LAGS.sampling_rate / DAY / 2)
        cross = cross + scatter * self.random.normal(size=(*cross.shape, 2)) @ [1, 1j]
        taper = np.clip(np.minimum((F - 0.05) / 0.05, (1.8 - F) / 0.3), 0, 1)
        traces = np.fft.irfft(cross * np.sin(np.pi / 2 * taper) ** 2, LENGTH)
        return np.roll(traces, LAGS.max_lag, axis=1)[:, : len(LAGS)]


def checked(folder, xy, days, reference_days=6, pairs=None, applied=None, windows=24, **on):
    """Run the checks on correlations (days, pairs, lags). Stations are named by their numbers."""
    days, names = np.asarray(days, np.float32), [f"XX.{n:02}" for n in range(len(xy))]
    a, b = np.array(pairs or list(combinations(range(len(xy)), 2))).T
    stations = Stations(names, [f"{name}." for name in names], np.asarray(xy, float), False)
    distances = np.linalg.norm(stations.positions[a] - stations.positions[b], axis=1)
    rows, times = Rows(stations, ["ZZ"], a, b, 0 * a, distances), START + DAY * np.arange(len(days))
    windows = np.where(np.isnan(days[..., 0]), 0, windows)
    with create_correlations(folder / "days.h5", rows, LAGS, times, windows, "1", {}) as dataset:
        dataset[...] = days
    settings = {
        **{"band": [0.2, 0.8], "max_offset": 50, "tolerance": 0.2, "nearest": None},
        **{"reference": [START, START + reference_days * DAY], "period_s": DAY, "span": None},
        **{"signal_band": BAND, "motion_band": BAND, "on": ALL_ON | on},
    }
    params = SimpleNamespace(settings=settings, pairs=[], nearest=10, applied=applied or {})
    files = {"faults": "checks", "clock": "clock", "shifts": "clock_pairs"}
    paths = {key: folder / f"{name}.parquet" for key, name in files.items()}
    paths |= {name: folder / f"{name}.h5" for name in ("survey", "corrections")}
    inputs = SimpleNamespace(correlations=[folder / "days.h5"], surveys=[paths["survey"]])
    job = SimpleNamespace(input=inputs, output=SimpleNamespace(**paths), params=params)
    survey_tile.main(job)
    check_stations.main(job)
    tables = {key: read_table(paths[key]).to_pandas() for key in files}
    faults = tables["faults"][tables["faults"].selected]
    first, stop = ((faults[end].astype("int64") / 1e6 - START) // DAY for end in ("start", "end"))
    numbers = faults.station.str[3:].astype(int)
    tile = CheckedTile(inputs.correlations, [paths["corrections"]])
    return SimpleNamespace(
        **tables,
        named=set(zip(numbers, faults.fault, first.astype(int), stop.astype(int), strict=True)),
        offsets=tables["clock"].offset_s.to_numpy().reshape(len(xy), -1),
        errors=tables["clock"].error_s.to_numpy().reshape(len(xy), -1),
        tile=tile,
        corrected=tile.correlations(slice(0, len(a))).swapaxes(0, 1),
    )
