"""Continuous Gaussian noise with the wavefield's cross-spectra.

Independent ten-minute blocks are drawn in the frequency domain and overlapped by half under a
sine window. The squares of the windows sum to one, so the noise has no seams, at midnight or
elsewhere. The price is that correlations are tapered by about cos(pi lag / 600 s), 5% at 60 s.
"""

from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft

from groundhum.simulation import curves
from groundhum.simulation.scenario import Scenario
from groundhum.simulation.wavefield import Complexes, cross_spectra
from groundhum.times import DAY

BLOCK_S = 600
FREQUENCIES = np.arange(1, round(curves.HIGHEST_HZ * BLOCK_S)) / BLOCK_S

_STEP_S = BLOCK_S // 2
_BLOCKS_PER_DAY = round(DAY / _STEP_S)
_FREQUENCIES_AT_ONCE = 50  # bounds the memory of the matrices


class StationDay(NamedTuple):
    """One day of one station, both counted from 0."""

    day: int
    station: int
    samples: NDArray[np.float32]


class _Conditions(NamedTuple):
    change_percent: float
    stormy: bool


def synthesise(scenario: Scenario, transfer: Complexes) -> Iterator[StationDay]:
    """Each station's record, day by day, at the scenario's sampling rate and with no gaps.

    `transfer`, shape (stations, FREQUENCIES), filters the ground velocity: ones give m/s.
    """
    step = round(_STEP_S * scenario.sampling_rate)
    # For a one-sided PSD P and n samples, a coefficient has the variance P n rate / 2.
    gain = (transfer * np.sqrt(step * scenario.sampling_rate)).astype(np.complex64)
    tails = np.zeros((scenario.stations, step), np.float32)
    for day, spectra in enumerate(_daily_spectra(scenario), start=-1):
        for station in range(scenario.stations):
            blocks = _windowed_blocks(spectra[:, station].T * gain[station], 2 * step)
            samples = blocks[:, :step] + np.vstack([tails[station], blocks[:-1, step:]])
            tails[station] = blocks[-1, step:]
            if day >= 0:
                yield StationDay(day, station, samples.ravel())


def _windowed_blocks(spectra: NDArray[np.complex64], length: int) -> NDArray[np.float32]:
    padded = np.zeros((len(spectra), length // 2 + 1), np.complex64)
    padded[:, 1 : len(FREQUENCIES) + 1] = spectra
    blocks = irfft(padded, length)
    blocks *= np.sin(np.pi * np.arange(length) / length).astype(np.float32)
    return blocks


def _daily_spectra(scenario: Scenario) -> Iterator[NDArray[np.complex64]]:
    """The blocks that begin in each day, shape (frequency, station, block).

    First comes the one block of the day before that reaches over the start.
    """
    mixing = cache(lambda conditions: _mixing_matrices(scenario, conditions))
    random = np.random.default_rng([scenario.seed, 2])
    all_centres = scenario.start + _STEP_S * np.arange(scenario.days * _BLOCKS_PER_DAY + 1.0)
    for centres in np.split(all_centres, range(1, len(all_centres), _BLOCKS_PER_DAY)):
        shape = len(FREQUENCIES), scenario.stations, 2 * len(centres)
        spectra = random.standard_normal(shape, np.float32).view(np.complex64)
        for conditions, blocks in _spells(scenario, centres.tolist()):
            for rows in _frequency_slices():
                spectra[rows, :, blocks] = mixing(conditions)[rows] @ spectra[rows, :, blocks]
        yield spectra


def _spells(scenario: Scenario, centres: list[float]) -> Iterator[tuple[_Conditions, slice]]:
    """The runs of blocks under the same conditions."""
    first = 0
    for conditions, run in groupby(centres, lambda centre: _conditions_at(scenario, centre)):
        last = first + len(list(run))
        yield conditions, slice(first, last)
        first = last


def _conditions_at(scenario: Scenario, centre: float) -> _Conditions:
    storm = scenario.storm_span
    # Every block that touches the storm is stormy, so it builds and fades outside its span.
    stormy = storm is not None and storm[0] - _STEP_S < centre < storm[1] + _STEP_S
    changed = centre > scenario.change_time
    return _Conditions(scenario.velocity_change_percent if changed else 0.0, stormy)


def _mixing_matrices(scenario: Scenario, conditions: _Conditions) -> NDArray[np.complex64]:
    """Matrices that turn white noise, of variance 2, into noise with the cross-spectra."""
    count = scenario.stations
    mixing = np.empty((len(FREQUENCIES), count, count), np.complex64)
    for rows in _frequency_slices():
        frequency = FREQUENCIES[rows]
        spectra = np.multiply.outer(curves.local_psd(frequency), np.eye(count, dtype=complex))
        waves = curves.diffuse_psd(frequency) > 0
        spectra[waves] += cross_spectra(scenario, frequency[waves], *conditions)
        mixing[rows] = np.linalg.cholesky(spectra / 2)
    return mixing


def _frequency_slices() -> Iterator[slice]:
    for first in range(0, len(FREQUENCIES), _FREQUENCIES_AT_ONCE):
        yield slice(first, first + _FREQUENCIES_AT_ONCE)
