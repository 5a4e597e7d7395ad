"""Archives to time the tools on: SDS trees of Steim2 days, and StationXML with FIR stages."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from obspy import Inventory, UTCDateTime
from obspy.core import inventory as inv
from pymseed import DataEncoding, MS3TraceList
from scipy import signal

# A day on which blocks of every default length begin.
START = UTCDateTime(2021, 3, 2)
DAY = 86400
SPACING_M, VELOCITY_M_S, DIRECTIONS = 400, 1000, 6


@dataclass(frozen=True)
class Archive:
    """Plane waves of noise over a grid of stations. Every day holds the same samples."""

    root: Path
    stations: int
    rate: int
    days: int

    @property
    def folder(self):
        return self.root / f"{self.stations}-stations-{self.rate}-hz-{self.days}-days"

    @property
    def channel(self):
        return "HHZ" if self.rate >= 80 else "BHZ"

    def name(self, number):
        return f"S{number:04}"

    def data_section(self, days=None):
        end = START + ((days or self.days) - 1) * DAY
        return {
            "waveforms": str(self.folder / "sds"),
            "stations": str(self.folder / "metadata" / "stations.xml"),
            "start": str(START.date),
            "end": str(end.date),
        }

    def written(self):
        """Writes the files unless they are there. The StationXML comes last, and marks that."""
        metadata = self.folder / "metadata" / "stations.xml"
        if not metadata.exists():
            self._write_waveforms()
            metadata.parent.mkdir(exist_ok=True)
            network = inv.Network("XX", [self._station(n) for n in range(self.stations)])
            Inventory([network], "benchmark").write(str(metadata), "STATIONXML")
        return self

    def _place(self, number):
        return SPACING_M * np.array(divmod(number, math.ceil(math.sqrt(self.stations))))

    def _write_waveforms(self):
        random, count = np.random.default_rng(0), self.rate * DAY
        waves = [random.standard_normal(count, np.float32) for _ in range(DIRECTIONS + 1)]
        local, *waves = [(150 * signal.lfilter([1], [1, -0.8], w)).astype(np.int32) for w in waves]
        angles = 0.3 + 2 * np.pi * np.arange(DIRECTIONS) / DIRECTIONS
        slowness = np.column_stack([np.cos(angles), np.sin(angles)]) / VELOCITY_M_S
        for number in range(self.stations):
            delays = np.rint(slowness @ self._place(number) * self.rate).astype(int)
            samples = sum(map(np.roll, waves, delays)) + np.roll(local, random.integers(count))
            for day in range(self.days):
                self._write_day(self.name(number), START + day * DAY, samples)

    def _write_day(self, station, start, samples):
        folder = self.folder / "sds" / str(start.year) / "XX" / station / f"{self.channel}.D"
        folder.mkdir(parents=True, exist_ok=True)
        traces = MS3TraceList()
        source = f"FDSN:XX_{station}_00_{'_'.join(self.channel)}"
        traces.add_data(source, samples, "i", self.rate, starttime=start.ns)
        path = folder / f"XX.{station}.00.{self.channel}.D.{start.year}.{start.julday:03}"
        traces.to_file(path, overwrite=True, encoding=DataEncoding.STEIM2, format_version=2)

    def _station(self, number):
        north, east = self._place(number) / 111_200
        place = {"latitude": north, "longitude": 10 + east, "elevation": 0}
        channel = inv.Channel(
            self.channel, "00", **place, depth=0, azimuth=0, dip=-90, sample_rate=self.rate,
            start_date=START - 100 * DAY, response=self._response(gain=1500 + number),
        )  # fmt: skip
        return inv.Station(self.name(number), **place, channels=[channel])

    def _response(self, gain):
        """Each station has its own gain, so no tool can reuse another station's response."""
        poles = [-0.037 + 0.037j, -0.037 - 0.037j, -251.3, -131 + 467.3j, -131 - 467.3j]
        at_1_hz = abs((2j * np.pi) ** 2 / np.prod(2j * np.pi - np.array(poles)))
        kind = "LAPLACE (RADIANS/SECOND)"
        rate = 20 * self.rate
        digitiser = {"numerator": [], "denominator": [], **_decimation(rate, 1, 1)}
        stages = [
            inv.PolesZerosResponseStage(
                1, gain, 1, "M/S", "V", kind, 1, [0, 0], poles, 1 / at_1_hz
            ),
            inv.CoefficientsTypeResponseStage(2, 4e5, 1, "V", "COUNTS", "DIGITAL", **digitiser),
        ]
        for number, (factor, taps) in enumerate([(5, 65), (2, 101), (2, 235)], 3):
            coefficients = list(signal.firwin(taps, 0.9 / factor, window=("kaiser", 10)))
            decimation = _decimation(rate, factor, taps)
            stages.append(
                inv.FIRResponseStage(
                    number, 1, 1, "COUNTS", "COUNTS", coefficients=coefficients, **decimation
                )
            )
            rate //= factor
        sensitivity = inv.InstrumentSensitivity(gain * 4e5, 1, "M/S", "COUNTS")
        return inv.Response(instrument_sensitivity=sensitivity, response_stages=stages)


def _decimation(rate, factor, taps):
    delay = (taps - 1) / 2 / rate
    values = {
        "input_sample_rate": rate,
        "factor": factor,
        "offset": 0,
        "delay": delay,
        "correction": delay,
    }
    return {f"decimation_{name}": value for name, value in values.items()}
