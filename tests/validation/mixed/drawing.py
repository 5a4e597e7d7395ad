"""What draws of stacks and of recordings share: layouts, mixtures, lobes and planted faults."""

from dataclasses import dataclass

import numpy as np

from validation.mixed.ground import Dispersion

BENIGN_EVERY = 5
LAYOUTS = ("grid", "random", "elongated")


@dataclass(frozen=True)
class Lobe:
    """Noise from around a back-azimuth, with a Gaussian's standard deviation and peak."""

    back_azimuth_deg: float
    width_deg: float
    power: float = 1.0


@dataclass(frozen=True)
class Fault:
    """A station's fault from `day` on, named as in the table `checks`.

    A clock is `offset_s` ahead at once, and gains `drift_s` a day. A swapped sensor is a
    geophone with its corner at `corner_hz`.
    """

    kind: str
    station: int
    day: float = 0.0
    offset_s: float = 0.0
    drift_s: float = 0.0
    corner_hz: float = 0.0


def station_name(number):
    return f"MX.S{number:02d}"


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def either_sign(rng):
    return float(rng.choice([-1, 1]))


def direction(rng):
    return complex(np.exp(2j * np.pi * rng.random()))


def draw_conditions(rng, seed, choices):
    """None for every fifth seed, else one to three. The first goes by turns, so all occur."""
    if seed % BENIGN_EVERY == 0:
        return ()
    first = choices[(seed - 1 - seed // BENIGN_EVERY) % len(choices)]
    others = [choice for choice in choices if choice != first]
    more = rng.choice(others, rng.choice(3, p=[0.25, 0.4, 0.35]), replace=False)
    return (first, *map(str, more))


def draw_dispersion(rng, frequency, velocity, strength=1.0):
    """A layer's curve or a gradient's. `strength` is under one for the crust."""
    if rng.random() < 0.7:
        contrast = 1 + strength * rng.uniform(0.25, 0.9)
        return Dispersion(frequency, velocity, contrast, corner=log_uniform(rng, 0.5, 1.4))
    return Dispersion(frequency, velocity, exponent=strength * rng.uniform(0.06, 0.22))


def draw_places(rng, layout, count, aperture_m):
    """Stations in a square of this side, or in a strip of the same area, about the origin."""
    aspect = rng.uniform(2.5, 4) if layout == "elongated" else 1.0
    length, width = aperture_m * aspect**0.5, aperture_m / aspect**0.5
    if layout == "grid":
        side = int(np.ceil(count**0.5))
        cells = rng.permutation(side**2)[:count]
        east, north = np.array(np.divmod(cells, side)) + rng.uniform(0.2, 0.8, (2, count))
        places = aperture_m * (east + 1j * north) / side
    else:
        places, closest = [], 0.35 * aperture_m / count**0.5
        while len(places) < count:
            place = complex(rng.uniform(0, length), rng.uniform(0, width))
            if all(abs(place - other) > closest for other in places):
                places.append(place)
    turned = (np.array(places) - np.mean(places)) * direction(rng)
    return tuple(map(complex, turned.round(1)))


def noise_power(back_azimuths_deg, lobes, floor):
    """The power from each of evenly spaced directions, with a sum of one."""
    power = np.full(len(back_azimuths_deg), float(floor))
    for lobe in lobes:
        apart = (back_azimuths_deg - lobe.back_azimuth_deg + 180) % 360 - 180
        power += lobe.power * np.exp(-0.5 * (apart / lobe.width_deg) ** 2)
    return power / power.sum()


def band_taper(frequencies, low, high, ratio):
    """One from `low` to `high`, falling as a cosine to zero at `ratio` beyond either."""
    beyond = np.maximum(np.log(low / frequencies), np.log(frequencies / high)) / np.log(ratio)
    return (1 + np.cos(np.pi * beyond.clip(0, 1))) / 2
