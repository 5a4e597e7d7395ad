"""A seed's array, ground, noise and faults, for a draw of stacks."""

from dataclasses import dataclass, replace

import numpy as np

from validation.mixed.drawing import (
    LAYOUTS,
    Fault,
    Lobe,
    direction,
    draw_conditions,
    draw_dispersion,
    draw_places,
    either_sign,
    log_uniform,
)
from validation.mixed.ground import Body, Dispersion, Roughness, velocity_factor

CONDITIONS = (
    "rough ground",
    "body",
    "overtone",
    "lobes",
    "source",
    "wrong clock",
    "reversed",
    "dead",
    "silent band",
)
RATES = (0.5, 1.0, 2.0, 2.5, 4.0, 5.0, 8.0, 10.0, 20.0, 25.0, 40.0, 50.0, 100.0, 200.0, 250.0)


@dataclass(frozen=True)
class Scale:
    """Ranges of the central frequency (Hz) and of phase velocity there (m/s).

    `strength` scales dispersion and contrasts, which are weaker in the crust than in sediments.
    """

    frequency: tuple[float, float]
    velocity: tuple[float, float]
    strength: float


SCALES = {
    "site": Scale((9, 16), (260, 400), 1.0),
    "local": Scale((0.5, 2.0), (750, 1500), 1.0),
    "regional": Scale((0.08, 0.2), (2900, 3300), 0.5),
}


@dataclass(frozen=True)
class Overtone:
    """A mode `speed_ratio` times as fast, which above its onset has `power` times the power."""

    speed_ratio: float
    onset_hz: float
    power: float


@dataclass(frozen=True)
class Source:
    """An isolated source. `ratio` is its arrival over the direct wave's, at the median pair."""

    place: complex
    ratio: float
    band: tuple[float, float]
    remove: bool


@dataclass(frozen=True)
class StackDraw:
    """`cycles` is the stacked time in central periods, and `own_noise` each sensor's power."""

    seed: int
    conditions: tuple[str, ...]
    setting: str
    places: tuple[complex, ...]
    aperture_m: float
    dispersion: Dispersion
    q: float
    band: tuple[float, float]
    band_is_given: bool
    rate: float
    max_lag_s: float
    cycles: float
    own_noise: tuple[float, ...]
    mapped_hz: tuple[float, ...]
    roughness: Roughness | None = None
    body: Body | None = None
    overtone: Overtone | None = None
    lobes: tuple[Lobe, ...] = ()
    even_noise: float = 1.0
    source: Source | None = None
    silent_band: tuple[float, float] | None = None
    faults: tuple[Fault, ...] = ()

    kind = "stacks"
    lines = ()

    @property
    def factor(self):
        return velocity_factor(self.aperture_m, self.roughness, self.body)

    @property
    def config(self):
        config = {
            "data": {"correlations": "stacks"},
            "products": ["tomography"],
            "tomography": {"frequencies": list(self.mapped_hz)},
        }
        if self.band_is_given:
            config["preprocess"] = {"band": list(self.band)}
        if self.source:
            config["products"].append("interference")
            config["interference"] = {"sources": "auto", "remove": self.source.remove}
        return config


def draw_stacks(seed):
    rng = np.random.default_rng([1, seed])
    conditions = draw_conditions(rng, seed, CONDITIONS)
    scale_name = str(rng.choice(list(SCALES), p=[0.25, 0.5, 0.25]))
    scale, layout = SCALES[scale_name], str(rng.choice(LAYOUTS, p=[0.45, 0.35, 0.2]))
    centre = log_uniform(rng, *scale.frequency)
    dispersion = draw_dispersion(rng, centre, rng.uniform(*scale.velocity), scale.strength)
    count, aperture = int(rng.integers(12, 31)), rng.uniform(7, 13) * dispersion.wavelength
    places = draw_places(rng, layout, count, aperture)
    half_band = rng.uniform(2.1, 3.0)
    band = float(f"{centre / half_band:.3g}"), float(f"{centre * half_band:.3g}")
    longest = np.abs(np.subtract.outer(places, places)).max()
    slowest = dispersion.group(np.geomspace(*band, 20)).min()
    # Maps are made at picked frequencies, which are thirds of an octave through 1 Hz.
    thirds = round(3 * np.log2(centre)) + np.array([(-1, 1), (0, 2), (-1, 0, 1)][seed % 3])
    draw = StackDraw(
        seed=seed,
        conditions=conditions,
        setting=f"{count} stations, {scale_name}, {layout}",
        places=places,
        aperture_m=aperture,
        dispersion=dispersion,
        q=log_uniform(rng, 50, 300),
        band=band,
        band_is_given=True,
        rate=next(rate for rate in RATES if rate >= 2.5 * band[1]),
        max_lag_s=float(rng.uniform(3.5, 5.5) * longest / slowest),
        cycles=log_uniform(rng, 4e4, 1.5e6),
        own_noise=tuple(log_uniform(rng, 0.1, 1.0) for _ in places),
        mapped_hz=tuple(float(f"{2 ** (third / 3):.3g}") for third in thirds),
    )
    for condition in conditions:
        draw = replace(draw, **_draw_condition(rng, condition, draw, scale))
    return draw


def _draw_condition(rng, condition, draw, scale):
    """The fields of the draw that one condition sets."""
    centre, aperture, (low, high) = draw.dispersion.frequency, draw.aperture_m, draw.band
    sound = sorted(set(range(len(draw.places))) - {fault.station for fault in draw.faults})
    station = int(rng.choice(sound))
    match condition:
        case "rough ground":
            length = rng.uniform(0.18, 0.35) * aperture
            return {"roughness": Roughness(rng.uniform(0.02, 0.08), length, draw.seed)}
        case "body":
            contrast = rng.choice([-1, -1, 1]) * rng.uniform(0.15, 0.35) * scale.strength**0.5
            middle = rng.uniform(0, 0.2) * aperture * direction(rng)
            shape = rng.uniform(0.17, 0.27) * aperture, rng.uniform(1, 1.3), rng.uniform(0, np.pi)
            return {"body": Body(middle, *shape, float(contrast))}
        case "overtone":
            speed_ratio = 1 + scale.strength * rng.uniform(0.35, 0.75)
            onset = centre * log_uniform(rng, 0.9, 1.5)
            return {"overtone": Overtone(speed_ratio, onset, log_uniform(rng, 0.4, 1.5))}
        case "lobes":
            lobes = [
                Lobe(rng.uniform(0, 360), rng.uniform(12, 40), power)
                for power in (1.0, rng.uniform(0.3, 1))[: rng.integers(1, 3)]
            ]
            return {"lobes": tuple(lobes), "even_noise": log_uniform(rng, 0.01, 0.2)}
        case "source":
            inside, narrow, remove = map(bool, rng.random(3) < 0.5)
            reach = rng.uniform(0.05, 0.4) if inside else rng.uniform(0.9, 1.8)
            middle, half = log_uniform(rng, 0.8 * centre, 0.8 * high), rng.uniform(1.1, 1.3)
            band = (middle / half, middle * half) if narrow else draw.band
            place = reach * aperture * direction(rng)
            return {"source": Source(place, log_uniform(rng, 0.6, 2.5), band, remove)}
        case "wrong clock":
            offset = either_sign(rng) * log_uniform(rng, 0.15, 3) / centre
            return {"faults": (*draw.faults, Fault("clock", station, offset_s=offset))}
        case "reversed":
            return {"faults": (*draw.faults, Fault("polarity", station))}
        case "dead":
            return {"faults": (*draw.faults, Fault("dead_sensor", station))}
        case "silent band":
            # Over the band the stacks hold only rounding, which matters once it is not given.
            if rng.random() < 0.5:
                rate = next(rate for rate in RATES if rate >= 2 * draw.rate)
                return {"band_is_given": False, "rate": rate}
            start = log_uniform(rng, low, high / 1.5)
            return {"silent_band": (start, 1.5 * start), "band_is_given": bool(rng.random() < 0.5)}
    raise ValueError(condition)
