"""The cross-spectra of the simulated ground motion, from the 2-D wave equation.

With numpy's sign, a point source sends out H0(kr), the Hankel function of the second kind.
The scatterers are small soft bodies that neither make nor absorb energy, coupled to all orders
(Foldy's equations). Waves from all sides then have, as their cross-spectrum, exactly the real
part of the Green's function: J0(kr) plus a coda.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import j0, y0

from groundhum.simulation import curves
from groundhum.simulation.curves import Floats
from groundhum.simulation.scenario import Scenario

Complexes = NDArray[np.complex128]

_RING_WIDTH_M = 9000.0  # echoes from its far edge come back after about a minute
_HALF_STRENGTH_RAD_M = 2 * np.pi / 1800  # waves much longer than 1.8 km pass the scatterers by
_NEAREST_M = 1.0  # H0 is infinite at the source itself
_STORM_SPREAD_DEG = 20.0  # standard deviation of the storm's back-azimuths
_STORM_WAVES = 61


def scatterer_xy(scenario: Scenario) -> Floats:
    """Positions in m, shape (scatterers, 2), in a ring that leaves the array's ground uniform."""
    count = scenario.scatterers
    random = np.random.default_rng([scenario.seed, 1])
    radius = 0.75 * scenario.aperture_m + _RING_WIDTH_M * (np.arange(count) + 0.5) / max(count, 1)
    # Steps of the golden angle keep them apart: a close pair would ring for minutes.
    angle = np.arange(count) * np.pi * (3 - np.sqrt(5)) + random.uniform(-0.15, 0.15, count)
    return radius[:, None] * np.stack([np.sin(angle), np.cos(angle)], -1)


def cross_spectra(
    scenario: Scenario, frequency: Floats, change_percent: float, stormy: bool
) -> Complexes:
    """The expected u_a conj(u_b) of the waves, in (m/s)^2/Hz, shape (frequency, a, b).

    Frequencies must be over zero. Each station's own noise is not included.
    """
    k = curves.wavenumber(frequency, change_percent)
    stations, scatterers = scenario.station_xy(), scatterer_xy(scenario)
    to_stations = _outgoing(k, scatterers, stations)
    # Any imaginary term on the diagonal conserves energy; this one gives Rayleigh scattering.
    weakness = np.multiply.outer((_HALF_STRENGTH_RAD_M / k) ** 2, np.eye(len(scatterers)))
    coupling = _outgoing_among(k, scatterers) - 1j * weakness
    # What each station receives for a unit wave that falls on each scatterer.
    echoes = -np.linalg.solve(coupling, to_stations).mT

    diffuse = (_outgoing_among(k, stations) + echoes @ to_stations).real
    farm_xy = scenario.wind_farm_xy[None]
    farm = _outgoing(k, stations, farm_xy) + echoes @ _outgoing(k, scatterers, farm_xy)
    spectra = _power(farm, scenario.wind_farm_psd(frequency))
    spectra += curves.diffuse_psd(frequency)[:, None, None] * diffuse
    if stormy:
        azimuth = scenario.storm_back_azimuth_deg
        storm = _storm_waves(k, stations, azimuth) + echoes @ _storm_waves(k, scatterers, azimuth)
        spectra += _power(storm, curves.storm_psd(frequency))
    return spectra


def _power(waves: Complexes, psd: Floats) -> Complexes:
    """The cross-spectra of independent sources; `waves` has shape (frequency, station, source)."""
    return psd[:, None, None] * (waves @ waves.conj().mT)


def _hankel(k: Floats, distance: Floats) -> Complexes:
    phase = np.multiply.outer(k, np.maximum(distance, _NEAREST_M))
    return j0(phase) - 1j * y0(phase)


def _outgoing(k: Floats, a: Floats, b: Floats) -> Complexes:
    """H0(kr) between two sets of points, shape (k, a, b)."""
    return _hankel(k, np.linalg.norm(a[:, None] - b, axis=-1))


def _outgoing_among(k: Floats, points: Floats) -> Complexes:
    """H0(kr) within one set of points, with its finite part, J0(0) = 1, on the diagonal."""
    a, b = np.triu_indices(len(points), 1)
    waves = np.ones((len(k), len(points), len(points)), complex)
    waves[:, a, b] = waves[:, b, a] = _hankel(k, np.linalg.norm(points[a] - points[b], axis=-1))
    return waves


def _storm_waves(k: Floats, points: Floats, back_azimuth_deg: float) -> Complexes:
    """A Gaussian fan of plane waves with unit total power, shape (k, points, waves)."""
    deviations = np.linspace(-3, 3, _STORM_WAVES)
    share = np.exp(-(deviations**2) / 2)
    azimuth = np.radians(back_azimuth_deg + _STORM_SPREAD_DEG * deviations)
    # A point that lies towards the storm is reached early, which is a phase lead.
    towards_storm_m = points @ np.stack([np.sin(azimuth), np.cos(azimuth)])
    return np.sqrt(share / share.sum()) * np.exp(1j * np.multiply.outer(k, towards_storm_m))
