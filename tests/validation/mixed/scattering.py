"""Waves in a plane of point scatterers, with all orders of scattering (Foldy and Lax)."""

import numpy as np

SCATTERERS = 110
# In central wavelengths. With that many scatterers, the mean free path is about 30.
SCATTERING_RADIUS = 24
CLOSEST = 0.7


def draw_scatterers(rng, wavelength, keep_clear):
    """Places in a disc, none close to another or to those of `keep_clear`."""
    taken = list(keep_clear)
    while len(taken) < len(keep_clear) + SCATTERERS:
        radius = SCATTERING_RADIUS * wavelength * np.sqrt(rng.random())
        place = radius * np.exp(2j * np.pi * rng.random())
        if np.abs(np.array(taken) - place).min() > CLOSEST * wavelength:
            taken.append(place)
    return np.array(taken[len(keep_clear) :])


def responses(stations, sources, scatterers, wavenumbers, q, central_wavenumber):
    """(wavenumber, station, source): the motion that a unit source causes, in numpy's sign."""
    direct = _cylindrical_wave(stations, sources, q)
    from_sources = _cylindrical_wave(scatterers, sources, q)
    to_stations = _cylindrical_wave(scatterers, stations, q)
    between = _cylindrical_wave(scatterers, scatterers, q)
    motion = np.empty((len(wavenumbers), len(stations), len(sources)), np.complex64)
    for row, wavenumber in enumerate(map(float, wavenumbers)):
        # This form of the amplitude conserves energy. Long waves are hardly scattered.
        phase_shift = 1.3 / (1 + (0.4 * central_wavenumber / wavenumber) ** 2)
        amplitude = complex(np.exp(-2j * phase_shift) - 1) / 2
        coupling = -amplitude * between(wavenumber)
        np.fill_diagonal(coupling, 1)
        # By reciprocity, the few stations can stand in for the many sources.
        excited = amplitude * np.linalg.solve(coupling, to_stations(wavenumber))
        motion[row] = direct(wavenumber) + excited.T @ from_sources(wavenumber)
    return motion


def _cylindrical_wave(receivers, sources, q):
    """The far field of the Hankel function H0(2)(kr), as a function of k."""
    ranges = np.abs(np.subtract.outer(receivers, sources)).astype(np.float32)

    def wave(wavenumber):
        phase = wavenumber * ranges
        size = np.sqrt(2 / np.pi / np.maximum(phase, 1)) * np.exp(-phase / float(2 * q))
        values = np.empty(ranges.shape, np.complex64)
        values.real = size * np.cos(phase - np.pi / 4)
        values.imag = -size * np.sin(phase - np.pi / 4)
        return values

    return wave
