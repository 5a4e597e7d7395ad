"""What is simulated, and the truth that the measurements should find.

Snakemake's main process imports this module, so it stays light.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from groundhum.errors import GroundhumError
from groundhum.geometry import MapPlane
from groundhum.simulation import curves
from groundhum.simulation.curves import Floats
from groundhum.times import DAY

NETWORK = "SY"  # the FDSN's code for synthetic seismograms
HOUR = 3600.0


class Gap(NamedTuple):
    """A station has no samples from `start` up to, but not at, `end`."""

    station: str
    start: float
    end: float


@dataclass(frozen=True)
class Scenario:
    """The settings of a simulation. Days and hours count from 0 at `start`."""

    start: float = 1_614_556_800.0  # a UTC midnight; this one is 2021-03-01
    days: int = 8
    seed: int = 1
    stations: int = 16
    aperture_m: float = 10_000.0  # the side of the square that holds the stations
    line: bool = False
    latitude: float = 48.4
    longitude: float = 16.75
    sampling_rate: float = 10.0  # of the raw files, in Hz
    scatterers: int = 60
    wind_farm_east_m: float = 2400.0  # from the centre
    wind_farm_north_m: float = -600.0
    wind_farm_strength: float = 0.6  # its arrival over the direct wave's, at the median pair
    velocity_change_percent: float = -0.2
    velocity_change_day: int | None = None  # the first changed day; None is halfway
    storm_start_hour: float | None = None  # None is 09:00, three quarters through the days
    storm_hours: float = 6.0
    storm_back_azimuth_deg: float = 300.0
    gaps: bool = True

    def __post_init__(self) -> None:
        rate, day, hour = self.sampling_rate, self.velocity_change_day, self.storm_start_hour
        requirements = {
            "start": (self.start % DAY == 0, "a UTC midnight"),
            "days": (_is_count(self.days, 1), "a whole number from 1"),
            "seed": (_is_count(self.seed, 0), "a whole number from 0"),
            "stations": (_is_count(self.stations, 2), "a whole number from 2"),
            "aperture_m": (0 < self.aperture_m <= 30_000, "over 0 and at most 30000"),
            "latitude": (abs(self.latitude) <= 90, "from -90 to 90"),
            "longitude": (abs(self.longitude) <= 180, "from -180 to 180"),
            "sampling_rate": (6 <= rate < 80 and rate % 1 == 0, "a whole number from 6 to 79"),
            "scatterers": (_is_count(self.scatterers, 0), "a whole number from 0"),
            "wind_farm_strength": (self.wind_farm_strength >= 0, "0 (no wind farm) or more"),
            "velocity_change_percent": (abs(self.velocity_change_percent) <= 10, "within 10 of 0"),
            "velocity_change_day": (day is None or 0 < day < self.days, "from 1 to days - 1"),
            "storm_start_hour": (hour is None or 0 <= hour < 24 * self.days, "within the days"),
            "storm_hours": (self.storm_hours >= 0, "0 (no storm) or more"),
        }
        for name, (met, wanted) in requirements.items():
            if not met:
                raise GroundhumError(
                    f"The simulation's {name} is {getattr(self, name)!r}. Make it {wanted}."
                )

    @property
    def end(self) -> float:
        """The midnight after the last day."""
        return self.start + self.days * DAY

    @property
    def change_time(self) -> float:
        """The midnight at which the velocity changes. A single day ends before it does."""
        return self.start + (self.velocity_change_day or max(1, self.days // 2)) * DAY

    @property
    def storm_span(self) -> tuple[float, float] | None:
        """When the storm is at full strength."""
        if self.storm_hours == 0:
            return None
        hour = self.storm_start_hour
        begin = self.start + HOUR * (24 * (3 * self.days // 4) + 9 if hour is None else hour)
        return begin, min(begin + self.storm_hours * HOUR, self.end)

    @property
    def wind_farm_xy(self) -> Floats:
        """Metres east and north of the centre."""
        return np.array([self.wind_farm_east_m, self.wind_farm_north_m], float)

    def names(self) -> list[str]:
        """NET.STA of each station, in sorted order, which is that of `station_xy`."""
        digits = max(2, len(str(self.stations)))
        return [f"{NETWORK}.S{number + 1:0{digits}}" for number in range(self.stations)]

    def station_xy(self) -> Floats:
        """A jittered grid or a line, in m east and north of the centre, shape (stations, 2)."""
        if self.line:
            return np.outer(np.linspace(-0.5, 0.5, self.stations), [self.aperture_m, 0])
        columns = math.ceil(math.sqrt(self.stations))
        rows = math.ceil(self.stations / columns)
        row, column = np.divmod(np.arange(self.stations), columns)
        jitter = np.random.default_rng([self.seed, 0]).uniform(-0.35, 0.35, (self.stations, 2))
        cells = np.stack([column, row], -1) + 0.5 + jitter
        return (cells / (columns, rows) - 0.5) * self.aperture_m

    def sites(self) -> dict[str, tuple[float, float]]:
        """(longitude, latitude) by NET.STA."""
        positions = map(self._on_earth, self.station_xy())
        return dict(zip(self.names(), positions, strict=True))

    def gap_list(self) -> list[Gap]:
        """Two seconds, three and a half hours and, given a second day, a whole station-day."""
        if not self.gaps:
            return []
        names = self.names()
        brief = self.start + self.days // 8 * DAY + 4 * HOUR + 754
        long = self.start + self.days // 4 * DAY + 17.25 * HOUR
        whole = self.start + 5 * self.days // 8 * DAY
        gaps = [
            Gap(names[1], brief, brief + 2),
            Gap(names[len(names) // 2], long, long + 3.5 * HOUR),
        ]
        return [*gaps, Gap(names[-1], whole, whole + DAY)] if self.days > 1 else gaps

    def wind_farm_psd(self, frequency: Floats) -> Floats:
        """The farm's source spectrum: at a distance r it adds this times |H0(kr)|^2 to the PSD.

        Far from it, a pair d apart sees it with a cross-spectrum of 2 / (pi k sqrt(ra rb)) times
        this, and each side of the direct wave with sqrt(1 / (2 pi k d)) times the diffuse PSD.
        """
        xy, ranges = self.station_xy(), self._wind_farm_ranges()
        a, b = np.triu_indices(self.stations, 1)
        length = np.median(ranges[a] * ranges[b] / np.linalg.norm(xy[a] - xy[b], axis=-1))
        equal_arrivals = np.sqrt(np.pi * curves.wavenumber(frequency) * length / 8)
        return self.wind_farm_strength * equal_arrivals * curves.diffuse_psd(frequency)

    def quiet_psd(self, frequency: Floats) -> Floats:
        """The median station's PSD outside the storm, in (m/s)^2/Hz, less the coda's ripple."""
        spreading = 2 / (np.pi * curves.wavenumber(frequency) * np.median(self._wind_farm_ranges()))
        wind_farm = self.wind_farm_psd(frequency) * spreading
        return curves.diffuse_psd(frequency) + wind_farm + curves.local_psd(frequency)

    def truth(self) -> dict[str, Any]:
        """What was put in, as plain JSON types. The velocities are those before the change."""
        frequency = np.round(np.linspace(*curves.WAVE_BAND_HZ, 191), 2)
        changed = self.velocity_change_percent if self.change_time < self.end else 0.0
        return {
            "frequency_hz": frequency.tolist(),
            "phase_velocity_m_s": curves.phase_velocity(frequency).tolist(),
            "group_velocity_m_s": curves.group_velocity(frequency).tolist(),
            "psd_db": (10 * np.log10(self.quiet_psd(frequency))).tolist(),
            "dvv": {"time": self.change_time, "percent": changed},
            "storm": self._storm_truth(),
            "sources": self._source_truth(),
            "gaps": [gap._asdict() for gap in self.gap_list()],
        }

    def _storm_truth(self) -> dict[str, float] | None:
        if self.storm_span is None:
            return None
        begin, end = self.storm_span
        return {"start": begin, "end": end, "back_azimuth_deg": self.storm_back_azimuth_deg}

    def _source_truth(self) -> list[dict[str, Any]]:
        if self.wind_farm_strength == 0:
            return []
        longitude, latitude = self._on_earth(self.wind_farm_xy)
        return [{"name": "wind farm", "latitude": latitude, "longitude": longitude}]

    def _wind_farm_ranges(self) -> Floats:
        return np.linalg.norm(self.station_xy() - self.wind_farm_xy, axis=-1)

    def _on_earth(self, xy: Floats) -> tuple[float, float]:
        longitude, latitude = MapPlane(True, (self.longitude, self.latitude)).from_xy(xy[None])[0]
        return float(longitude), float(latitude)


def _is_count(value: object, least: int) -> bool:
    return isinstance(value, int | np.integer) and bool(value >= least)
