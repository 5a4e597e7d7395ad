"""A seed's array, medium, noise and faults, for a draw of recordings. Days count from zero."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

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
from validation.mixed.ground import Dispersion

FIRST_DAY = date(2022, 5, 2)
CONDITIONS = (
    "lines",
    "large change",
    "clock steps",
    "turning noise",
    "reversed",
    "earthquakes",
    "wrong clock",
    "dead",
    "swapped",
    "small change",
    "clock drifts",
)
# dv/v is measured from 0.1 to 0.2 of the sampling rate by default.
CENTRE_OVER_RATE = 0.15


@dataclass(frozen=True)
class Line:
    """A machine's tone, by its frequency at each midnight. `power` is over that of all noise."""

    frequencies_hz: tuple[float, ...]
    power: float


@dataclass(frozen=True)
class Swarm:
    """Days of small earthquakes, whose `power` is over that of all noise."""

    days: tuple[int, ...]
    hypocentres: tuple[complex, ...]
    per_day: int
    power: float


@dataclass(frozen=True)
class RecordingDraw:
    """`dvv_percent` and `lobes` have an entry for each day, and `own_noise` for each sensor."""

    seed: int
    conditions: tuple[str, ...]
    setting: str
    places: tuple[complex, ...]
    dispersion: Dispersion
    q: float
    rate: float
    own_noise: tuple[float, ...]
    dvv_percent: tuple[float, ...]
    lobes: tuple[tuple[Lobe, ...], ...]
    machine: complex
    even_noise: float = 1.0
    lines: tuple[Line, ...] = ()
    swarm: Swarm | None = None
    faults: tuple[Fault, ...] = ()

    kind = "recordings"

    @property
    def days(self):
        return len(self.dvv_percent)

    @property
    def config(self):
        span = {"start": str(FIRST_DAY), "end": str(FIRST_DAY + timedelta(self.days - 1))}
        data = {"waveforms": "waveforms", "stations": "stations.csv", **span}
        return {"data": data, "products": ["dvv", "clock"]}

    def clock_offsets(self, station, days):
        """How far the clock is ahead (s) at these true times, in days."""
        offsets = np.zeros(np.shape(days))
        for fault in self.faults:
            if fault.kind == "clock" and fault.station == station:
                since = np.asarray(days) - fault.day
                offsets += np.where(since >= 0, fault.offset_s + fault.drift_s * since, 0)
        return offsets


def draw_recordings(seed):
    rng = np.random.default_rng([3, seed])
    conditions = draw_conditions(rng, seed, CONDITIONS)
    rate = float(rng.choice([1, 2, 2.5, 4], p=[0.25, 0.35, 0.25, 0.15]))
    regional, layout = rate == 1, str(rng.choice(LAYOUTS))
    velocity = rng.uniform(2800, 3300) if regional else rng.uniform(650, 1300)
    dispersion = draw_dispersion(rng, CENTRE_OVER_RATE * rate, velocity, 0.5 if regional else 0.8)
    count, days = int(rng.integers(4, 8)), int(rng.integers(10, 17))
    aperture = rng.uniform(3.5 if regional else 2.5, 5) * dispersion.wavelength
    # Even quiet ground changes a little, and the weather moves a weak, broad lobe of noise.
    trend = either_sign(rng) * rng.uniform(0.05, 0.2) * np.linspace(0, 1, days)
    weather = rng.uniform(0, 360) + np.cumsum(rng.normal(0, 25, days))
    draw = RecordingDraw(
        seed=seed,
        conditions=conditions,
        setting=f"{count} stations, {days} days at {rate:g} Hz, {layout}",
        places=draw_places(rng, layout, count, aperture),
        dispersion=dispersion,
        q=log_uniform(rng, 150, 800),
        rate=rate,
        own_noise=tuple(log_uniform(rng, 0.03, 0.3) for _ in range(count)),
        dvv_percent=tuple(map(float, trend)),
        lobes=tuple((Lobe(float(towards), 50, rng.uniform(0.2, 0.6)),) for towards in weather),
        machine=rng.uniform(0.3, 2) * aperture * direction(rng),
    )
    for condition in conditions:
        draw = replace(draw, **_draw_condition(rng, condition, draw))
    return draw


def _draw_condition(rng, condition, draw):
    """The fields of the draw that one condition sets."""
    days = np.arange(draw.days)
    match condition:
        case "lines":
            return {"lines": tuple(_draw_line(rng, draw) for _ in range(rng.integers(1, 4)))}
        case "small change" | "large change":
            if condition == "small change":
                size = either_sign(rng) * log_uniform(rng, 0.1, 0.8)
            else:
                size = rng.choice([-1, -1, 1]) * rng.uniform(2.2, 5)
            start, lasting = rng.integers(draw.days // 2, draw.days - 2), rng.choice([1, 3])
            change = size * ((days + 1 - start) / lasting).clip(0, 1)
            return {"dvv_percent": tuple(map(float, draw.dvv_percent + change))}
        case "turning noise":
            first, width = rng.uniform(0, 360), rng.uniform(12, 35)
            start, lasting = rng.integers(3, draw.days - 2), rng.choice([1, 4])
            turn = either_sign(rng) * rng.uniform(30, 150)
            towards = first + turn * ((days + 1 - start) / lasting).clip(0, 1)
            lobes = tuple((Lobe(float(azimuth), width),) for azimuth in towards)
            return {"lobes": lobes, "even_noise": log_uniform(rng, 0.01, 0.15)}
        case "earthquakes":
            start, wavelength = int(rng.integers(2, draw.days - 3)), draw.dispersion.wavelength
            middle = rng.uniform(1, 6) * wavelength * direction(rng)
            around = [rng.random() * wavelength * direction(rng) for _ in range(4)]
            hypocentres = tuple(middle + step for step in around)
            shaken = tuple(range(start, start + rng.integers(2, 5)))
            size = int(log_uniform(rng, 150, 1200)), log_uniform(rng, 1, 20)
            return {"swarm": Swarm(shaken, hypocentres, *size)}
    twice = condition in ("clock steps", "clock drifts") and rng.random() < 0.4
    faults = list(draw.faults)
    for _ in range(1 + twice):
        sound = sorted(set(range(len(draw.places))) - {fault.station for fault in faults})
        # Two stations always stay sound, or nothing could be told from anything.
        if len(sound) > 2:
            faults.append(_draw_fault(rng, condition, draw, int(rng.choice(sound))))
    return {"faults": tuple(faults)}


def _draw_line(rng, draw):
    """In the band of dv/v: steady, wandering from day to day, or changing its speed once."""
    frequency = draw.rate * rng.uniform(0.105, 0.195)
    midnights = np.arange(draw.days + 1)
    wander = np.cumsum(rng.normal(0, 0.002, len(midnights)))
    change = either_sign(rng) * rng.uniform(0.002, 0.01) * (midnights > rng.integers(3, draw.days))
    relative = 1 + (0 * midnights, wander, change)[rng.integers(3)]
    return Line(tuple(map(float, frequency * relative)), log_uniform(rng, 0.01, 0.3))


def _draw_fault(rng, condition, draw, station):
    period = 1 / draw.dispersion.frequency
    # Clocks go wrong after their reference, which is the first half of the run.
    late = int(rng.integers((draw.days + 1) // 2, draw.days - 2))
    any_day, hour = int(rng.integers(3, draw.days - 2)), int(rng.choice([0, rng.integers(24)]))
    match condition:
        case "clock steps":
            offset = either_sign(rng) * log_uniform(rng, 0.2, 6) * period
            return Fault("clock", station, late + hour / 24, offset_s=offset)
        case "clock drifts":
            drift = either_sign(rng) * log_uniform(rng, 0.05, 0.3) * period
            return Fault("clock", station, late, drift_s=drift)
        case "wrong clock":
            offset = either_sign(rng) * log_uniform(rng, 0.25, 3) * period
            return Fault("clock", station, offset_s=offset)
        case "reversed":
            return Fault("polarity", station, any_day + hour / 24)
        case "dead":
            return Fault("dead_sensor", station, any_day + hour / 24)
        case "swapped":
            corner = log_uniform(rng, 0.6, 2.5) / period
            return Fault("swapped_sensor", station, any_day + hour / 24, corner_hz=corner)
    raise ValueError(condition)
