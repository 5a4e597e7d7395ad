"""A random wavefield that is known at every instant, and sensors in closed form.

It shares no code with groundhum. Spectra have numpy's sign: a delay t multiplies by exp(-iwt).
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

PERIOD_S = 16_384
DENSE_RATE = 32
FREQUENCIES = np.arange(1, 2 * PERIOD_S) / PERIOD_S  # up to 2 Hz


def noise(seed):
    """The spectrum of ground velocity of about 1 µm/s, flat from 0.04 Hz up."""
    real, imaginary = np.random.default_rng(seed).normal(size=(2, len(FREQUENCIES)))
    return 4e-9 * (real + 1j * imaginary) * (FREQUENCIES > 0.04)


def delayed(spectrum, seconds):
    """`seconds` may depend on frequency."""
    return spectrum * np.exp(-2j * np.pi * FREQUENCIES * seconds)


def sample(spectrum, times):
    """The signal at any times (s), to a part in ten thousand. It repeats after PERIOD_S."""
    count = PERIOD_S * DENSE_RATE
    dense = np.fft.irfft(np.concatenate([[0], spectrum]), count) * count / 2
    return map_coordinates(dense, [np.asarray(times) % PERIOD_S * DENSE_RATE], mode="grid-wrap")


@dataclass(frozen=True)
class Sensor:
    """Counts per unit of input are gain * prod(s - zeros) / prod(s - poles)."""

    gain: float
    zeros: tuple = ()
    poles: tuple = ()
    units: str = "M/S"

    def shape(self, frequencies):
        s = 2j * np.pi * np.asarray(frequencies, float)[..., None]
        return np.prod(s - self.zeros, axis=-1) / np.prod(s - self.poles, axis=-1)

    def response(self, frequencies):
        """Counts per m/s."""
        derivative = 2j * np.pi * frequencies if self.units == "M/S**2" else 1
        return self.gain * self.shape(frequencies) * derivative


def pendulum(corner_hz, gain):
    pole = 2 * np.pi * corner_hz * (-0.7 + 1j * np.sqrt(1 - 0.7**2))
    return Sensor(gain, (0j, 0j), (pole, pole.conjugate()))


BROADBAND = pendulum(1 / 120, 2e9)
GEOPHONE = pendulum(4.5, 2e12)
ACCELEROMETER = Sensor(2e9 * 300, (), (-300 + 0j,), "M/S**2")
