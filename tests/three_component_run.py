"""A run on three components, which the tests of rotation and of export share.

Each network is one pair, far from the others:
RA  radial motion alone, on a sensor turned by 30 degrees
PO  the same near the pole, where the radial direction differs by 40 degrees between the ends
LO  dispersive Love waves and Rayleigh waves, on a turned and an oblique sensor
"""

import numpy as np
from obspy.geodetics import gps2dist_azimuth

from analytic_field import FREQUENCIES, delayed, noise
from workflows import snakemake
from written_archives import WITHOUT_REPORT, Archive, config, record

USUAL = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}
TURNED = {"Z": (0, -90), "1": (30, 0), "2": (120, 0)}
UPSIDE_DOWN = {"Z": (0, 90), "N": (185, 0), "E": (95, 0)}
OBLIQUE = {"U": (10, -35.26), "V": (130, -35.26), "W": (250, -35.26)}
PLACES = {
    "RA": ((10.0, 20.0), (10.02, 20.03)),
    "PO": ((89.95, 0.0), (89.95, 40.0)),
    "LO": ((0.0, 50.0), (0.03, 50.04)),
}
TRAVEL_S, VERTICAL_DELAY_S = 6.0, 2.0
COMPONENTS = [a + b for a in "ZRT" for b in "ZRT"] + ["ZN", "NZ", "NE"]
DISPERSION = {"frequencies": [0.5, 0.7, 0.9, 1.1], "velocity": [300, 1500]}


def love_slowness(frequency):
    """Phase slowness (s/m). The group slowness is d(f * slowness) / df."""
    return 1.1e-3 + 2e-4 * frequency


def love_group_velocity(frequency):
    return 1 / (1.1e-3 + 4e-4 * frequency)


def _along(azimuth, dip=0):
    """The unit vector (up, north, east)."""
    azimuth, dip = np.radians([azimuth, dip])
    return np.array([-np.sin(dip), np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth)])


def _radial_field(network):
    """Vertical motion is the radial motion 2 s later, which gives RZ and ZR a known sign."""
    _, azimuth, back_azimuth = gps2dist_azimuth(*PLACES[network][0], *PLACES[network][1])
    for heading, seconds in (azimuth, 0), (back_azimuth + 180, TRAVEL_S):
        wave = delayed(noise(1), seconds)
        yield np.outer(_along(heading), wave) + np.outer([1, 0, 0], delayed(wave, VERTICAL_DELAY_S))


def _diffuse_field():
    """Waves from all sides, but mostly along the path, so that four hours are enough."""
    distance, azimuth, _ = gps2dist_azimuth(*PLACES["LO"][0], *PLACES["LO"][1])
    ends = np.zeros((2, 3, len(FREQUENCIES)), complex)
    for number, turn in enumerate(range(0, 360, 15)):
        heading, path = azimuth + turn, distance * np.cos(np.radians(turn))
        strength = 0.2 if turn % 180 else 1
        love = _along(heading + 90), noise(100 + number), love_slowness(FREQUENCIES)
        rayleigh = 0.5 * (_along(heading) + np.array([1j, 0, 0])), noise(200 + number), 1 / 450
        for direction, wave, slowness in love, rayleigh:
            ends[0] += strength * np.outer(direction, wave)
            ends[1] += strength * np.outer(direction, delayed(wave, path * slowness))
    return ends


def run_on_three_components(folder):
    archive = Archive(folder, None)
    _write_pair(archive, "RA", _radial_field("RA"), (USUAL, TURNED))
    _write_pair(archive, "PO", _radial_field("PO"), (TURNED, UPSIDE_DOWN))
    _write_pair(archive, "LO", _diffuse_field(), (OBLIQUE, TURNED))
    archive.close()
    settings = config() | {"products": ["dispersion"], "dispersion": DISPERSION}
    settings["correlation"] |= {
        "components": COMPONENTS,
        "max_distance": 10_000,
        "autocorrelations": True,
    }
    return snakemake(folder, settings, *WITHOUT_REPORT)


def _write_pair(archive, network, fields, sensors):
    for station, place, field, axes in zip("AB", PLACES[network], fields, sensors, strict=True):
        for letter, (azimuth, dip) in axes.items():
            trace = record(f"{network}.{station}..HH{letter}", _along(azimuth, dip) @ field, rate=5)
            archive.add(trace, place=place, azimuth=azimuth, dip=dip)
