"""Flat ground: a dispersion curve, and a factor on velocity that varies from place to place.

The factor is the same at all frequencies, so phase and group travel along the same rays.
Places are complex numbers, east + 1j * north, in m.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

GRID_NODES = 241


@dataclass(frozen=True)
class Dispersion:
    """Phase velocity that passes through `velocity` (m/s) at `frequency` (Hz).

    With a `contrast`, it falls by that factor around `corner` times the frequency, as over a
    layer. With an `exponent`, it falls as a power of frequency, as over a gradient.
    """

    frequency: float
    velocity: float
    contrast: float = 1.0
    corner: float = 1.0
    exponent: float = 0.0

    def phase(self, frequencies):
        def shape(relative):
            layer = 1 + (self.contrast - 1) / (1 + (relative / self.corner) ** 1.7)
            return layer * relative**-self.exponent

        return self.velocity * shape(np.asarray(frequencies, float) / self.frequency) / shape(1.0)

    def wavenumber(self, frequencies):
        return 2 * np.pi * np.asarray(frequencies, float) / self.phase(frequencies)

    def group(self, frequencies):
        below, above = (np.asarray(frequencies, float) * (1 + step) for step in (-1e-5, 1e-5))
        return 2 * np.pi * (above - below) / (self.wavenumber(above) - self.wavenumber(below))

    @property
    def wavelength(self):
        return self.velocity / self.frequency


@dataclass(frozen=True)
class Roughness:
    """Smooth random ground. Its correlation falls to 1 / e over `length_m`."""

    rms: float
    length_m: float
    seed: int


@dataclass(frozen=True)
class Body:
    """An ellipse with a soft edge. `contrast` is negative for a basin."""

    centre: complex
    radius_m: float
    elongation: float
    strike_rad: float
    contrast: float

    def factor(self, places):
        along = (places - self.centre) * np.exp(-1j * self.strike_rad) / self.radius_m
        radius = np.hypot(along.real / self.elongation, along.imag * self.elongation)
        return 1 + self.contrast * (1 - np.tanh((radius - 1) / 0.35)) / 2


def velocity_factor(aperture_m, roughness=None, body=None):
    """A function of places. The roughness has its rms within half an aperture of the origin."""
    axis = np.linspace(-2.5 * aperture_m, 2.5 * aperture_m, GRID_NODES)
    step = axis[1] - axis[0]
    field = np.zeros((GRID_NODES, GRID_NODES))
    if roughness:
        white = np.random.default_rng(roughness.seed).normal(size=field.shape)
        field = ndimage.gaussian_filter(white, roughness.length_m / 2 / step, mode="wrap")
        under_array = field[np.hypot(axis[:, None], axis) < aperture_m / 2]
        field = roughness.rms * (field - under_array.mean()) / under_array.std()

    def factor(places):
        places = np.asarray(places, complex)
        nodes = (np.array([places.real, places.imag]) - axis[0]) / step
        rough = np.exp(ndimage.map_coordinates(field, nodes, order=1, mode="nearest"))
        return rough * body.factor(places) if body else rough

    return factor
