"""Whitened stacks of a draw, as SAC files.

Each pair sees noise from all directions, with the power of each, at the phase of its bent ray.
There is no multipathing. A cross-spectrum is conj(u_A) u_B, so positive lag is travel to B.
"""

import numpy as np
from obspy.io.sac import SACTrace
from scipy import fft, special
from scipy.interpolate import CubicSpline

from validation.mixed.drawing import band_taper, noise_power, station_name
from validation.mixed.rays import ray_lengths

# The narrowest lobe, of 12 degrees, has under 1e-4 of its power in higher harmonics.
HARMONICS = 22


def pair_lengths(draw):
    """(station, station): each first arrival's time multiplied by the reference velocity, in m."""
    places = np.array(draw.places)
    lengths = np.abs(places[:, None] - places)
    if draw.roughness or draw.body:
        a, b = np.triu_indices(len(places), 1)
        lengths[a, b] = lengths[b, a] = ray_lengths(places[a], places[b], draw.factor)
    return lengths


def noise_coherency(phases, azimuths_rad, lobes, even_noise):
    """(pair, frequency), for the phases kr of pairs whose B lies at these azimuths from A.

    A wave from back-azimuth t gives exp(i kr cos(t - azimuth)). The Jacobi-Anger expansion turns
    the sum over t into Bessel functions, weighted by the harmonics of the noise's power.
    """
    if not lobes:
        return special.j0(phases) + 0j
    orders = np.arange(HARMONICS + 1)
    harmonics = fft.rfft(noise_power(np.arange(360.0), lobes, even_noise))[orders]
    along_pair = (harmonics * np.exp(1j * orders * azimuths_rad[:, None])).real
    weights = np.where(orders, 2, 1) * 1j**orders * along_pair
    nodes = np.arange(0, phases.max() + 1, 0.25)
    bessels = CubicSpline(nodes, special.jv(orders, nodes[:, None]))
    return np.array([bessels(own) @ weight for own, weight in zip(phases, weights, strict=True)])


def coherencies(draw, frequencies):
    """(pair, frequency): the whitened cross-spectra that an endless record would give."""
    places = np.array(draw.places)
    a, b = np.triu_indices(len(places), 1)
    lengths = pair_lengths(draw)[a, b]
    azimuths = np.pi / 2 - np.angle(places[b] - places[a])
    wavenumbers = draw.dispersion.wavenumber(frequencies)

    def mode(wavenumbers):
        phases = lengths[:, None] * wavenumbers
        attenuation = np.exp(-phases / (2 * draw.q))
        return noise_coherency(phases, azimuths, draw.lobes, draw.even_noise) * attenuation

    cross, power = mode(wavenumbers), np.ones((len(places), len(frequencies)))
    if overtone := draw.overtone:
        share = overtone.power / (1 + (overtone.onset_hz / frequencies) ** 10)
        # A mode is its fastest near its cut-off, so it disperses as lower frequencies do.
        phase_velocity = overtone.speed_ratio * draw.dispersion.phase(0.8 * frequencies)
        cross += share * mode(2 * np.pi * frequencies / phase_velocity)
        power += share
    if draw.source:
        motion = _source_motion(draw, frequencies, np.median(lengths))
        cross += motion[a].conj() * motion[b]
        power += np.abs(motion) ** 2
    heard = 1 - band_taper(frequencies, *draw.silent_band, 1.12) if draw.silent_band else 1
    sensors = _sensor_gains(draw, frequencies)
    power = heard * power * np.abs(sensors) ** 2 + np.array(draw.own_noise)[:, None]
    whitened = sensors / np.sqrt(power)
    return heard * cross * whitened[a].conj() * whitened[b]


def _source_motion(draw, frequencies, median_length):
    """(station, frequency): a cylindrical wave, scaled to the direct wave of the median pair."""
    source, wavenumbers = draw.source, draw.dispersion.wavenumber(frequencies)
    ranges = ray_lengths(source.place, draw.places, draw.factor)[:, None]
    spreading = np.maximum(ranges, draw.dispersion.wavelength / 2) ** -0.5
    motion = spreading * np.exp(-1j * wavenumbers * ranges * (1 - 0.5j / draw.q))
    phase = wavenumbers * median_length
    one_side_of_j0 = np.exp(-phase / (2 * draw.q)) / np.sqrt(2 * np.pi * phase)
    power = source.ratio * one_side_of_j0 * band_taper(frequencies, *source.band, 1.15)
    return np.sqrt(power) * motion / np.median(np.abs(motion), axis=0)


def _sensor_gains(draw, frequencies):
    gains = np.ones((len(draw.places), len(frequencies)), complex)
    for fault in draw.faults:
        # A clock that is ahead stamps each wave late.
        delay = np.exp(-2j * np.pi * frequencies * fault.offset_s)
        gains[fault.station] = {"clock": delay, "polarity": -1, "dead_sensor": 0}[fault.kind]
    return gains


def simulate_stacks(draw):
    """(pair, lag), with zero lag in the middle, for the pairs of np.triu_indices."""
    half = round(draw.max_lag_s * draw.rate)
    size = fft.next_fast_len(3 * half, real=True)
    frequencies = fft.rfftfreq(size, 1 / draw.rate)
    taper = np.r_[0, band_taper(frequencies[1:], *draw.band, 1.2)]
    passed = taper > 0
    spectra = coherencies(draw, frequencies[passed])
    # A coherency's variance is one over the number of independent windows.
    windows = draw.cycles / draw.dispersion.frequency / (size / draw.rate)
    real, imaginary = np.random.default_rng([2, draw.seed]).normal(size=(2, *spectra.shape))
    whole = np.zeros((len(spectra), len(frequencies)), complex)
    whole[:, passed] = spectra + (real + 1j * imaginary) / np.sqrt(2 * windows)
    return np.roll(fft.irfft(whole * taper, size), half, axis=1)[:, : 2 * half + 1]


def write_stacks(draw, folder):
    (folder / "stacks").mkdir()
    pairs = zip(*np.triu_indices(len(draw.places), 1), strict=True)
    for (a, b), stack in zip(pairs, simulate_stacks(draw), strict=True):
        start, end = draw.places[a], draw.places[b]
        network, station = station_name(b).split(".")
        header = {"kevnm": station_name(a), "knetwk": network, "kstnm": station, "kcmpnm": "ZZ"}
        header |= {"kuser0": "localxy", "dist": abs(end - start) / 1000}
        header |= {"user1": start.real, "user2": start.imag, "user3": end.real, "user4": end.imag}
        header |= {"b": -(len(stack) // 2) / draw.rate, "delta": 1 / draw.rate}
        path = folder / "stacks" / f"{station_name(a)}_{station_name(b)}.sac"
        SACTrace(data=np.float32(stack), **header).write(str(path))
