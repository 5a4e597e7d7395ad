"""Diffuse noise on a line of sensors, with a stated coherency. It shares no code with groundhum."""

import numpy as np
from scipy.special import j0

RATE, SPACING_M, QUALITY = 125.0, 13.716, 22.0


def phase_velocity(frequency):
    """560 m/s at 2.4 Hz."""
    return 560 * (frequency / 2.4) ** -0.25


def line_records(channels, seconds, records=1, rise=0.0, rate=RATE, band=(0.8, 4.5), seed=0):
    """(records, channels, samples), with the coherency J0(kr) exp(-kr / 2Q).

    The velocity grows by the share `rise` from the line's start to its end.
    """
    random, count = np.random.default_rng(seed), round(seconds * rate)
    faster = 1 + rise * np.linspace(0, 1, channels)
    stretched = SPACING_M * (np.cumsum(1 / faster) - 0.5 / faster)
    frequencies = np.fft.rfftfreq(count, 1 / rate)
    spectra = np.zeros((records, channels, len(frequencies)), complex)
    # Spatial noise with the right covariance is drawn on a fine ring, and read at the sensors.
    ring = np.fft.fftfreq(16 * channels) * 16 * channels * SPACING_M / 4
    for index in np.flatnonzero((frequencies > band[0]) & (frequencies < band[1])):
        kr = 2 * np.pi * frequencies[index] / phase_velocity(frequencies[index]) * np.abs(ring)
        power = np.maximum(np.fft.fft(j0(kr) * np.exp(-kr / (2 * QUALITY))).real, 0)
        fields = np.fft.ifft(
            np.sqrt(power) * random.normal(size=(records, 2 * len(ring))).view(complex)
        )
        at = np.arange(len(ring)) * SPACING_M / 4
        spectra[..., index] = [np.interp(stretched, at, field) for field in fields]
    edges = np.minimum(frequencies - band[0], band[1] - frequencies)
    samples = np.fft.irfft(spectra * np.clip(edges / 0.4, 0, 1), count)
    return samples / samples.std() + 0.3 * random.normal(size=samples.shape)
