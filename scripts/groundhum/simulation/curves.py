"""The simulated ground's dispersion and the spectra of its noise. Frequencies are in Hz.

Every PSD is one-sided, of vertical ground velocity, in (m/s)^2/Hz.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

WAVE_BAND_HZ = (0.1, 2.0)
HIGHEST_HZ = 2.5

# Soft sediment over stiffer rock: the fundamental mode slows as it leaves the rock behind.
_SEDIMENT_M_S, _ROCK_M_S, _CROSSOVER_HZ = 520.0, 1120.0, 0.6


def phase_velocity(frequency: Floats) -> Floats:
    """In m/s."""
    return _SEDIMENT_M_S + (_ROCK_M_S - _SEDIMENT_M_S) / (1 + (frequency / _CROSSOVER_HZ) ** 2)


def group_velocity(frequency: Floats) -> Floats:
    """In m/s: c / (1 - f c' / c)."""
    square = (frequency / _CROSSOVER_HZ) ** 2
    log_slope = -2 * (_ROCK_M_S - _SEDIMENT_M_S) * square / (1 + square) ** 2
    velocity = phase_velocity(frequency)
    return velocity / (1 - log_slope / velocity)


def wavenumber(frequency: Floats, change_percent: float = 0.0) -> Floats:
    """In rad/m, after the velocity at every depth has risen by `change_percent`.

    That rescales time, so the curve also moves along frequency: c'(f) = (1 + a) c(f / (1 + a)).
    """
    unchanged = frequency / (1 + change_percent / 100)
    return 2 * np.pi * unchanged / phase_velocity(unchanged)


def diffuse_psd(frequency: Floats) -> Floats:
    """The waves from all sides: a microseism peak at 0.25 Hz on a plateau that ends at 1.6 Hz."""
    lowest, highest = WAVE_BAND_HZ
    taper = _rise(frequency, lowest, 0.2) * _rise(-frequency, -highest, -1.6)
    return taper * (10**-13.6 + 10**-12.6 / (1 + ((frequency - 0.25) / 0.12) ** 2))


def local_psd(frequency: Floats) -> Floats:
    """The noise that each station has to itself."""
    floor = 10**-14.8 * (1 + (0.3 / (frequency + 0.03)) ** 2)
    return floor * _rise(frequency, 0.0, 0.02) * _rise(-frequency, -HIGHEST_HZ, -2.2)


def storm_psd(frequency: Floats) -> Floats:
    """What the storm adds: a peak at 0.48 Hz, which tilts the spectrum from 0.5 to 0.7 Hz."""
    return 12 * diffuse_psd(frequency) * np.exp(-0.5 * ((frequency - 0.48) / 0.04) ** 2)


def _rise(x: Floats, begin: float, end: float) -> Floats:
    """Smoothly from 0 at `begin` to 1 at `end`."""
    return np.sin(np.pi / 2 * np.clip((x - begin) / (end - begin), 0, 1)) ** 2
