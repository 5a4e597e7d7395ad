"""Write a scenario as a data centre would deliver it: miniSEED counts and StationXML."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from obspy import Stream, Trace, UTCDateTime
from obspy.core.inventory import Channel, Equipment, Inventory, Network, Station

from groundhum.errors import GroundhumError
from groundhum.simulation.instruments import BROADBAND, SHORT_PERIOD, Instrument
from groundhum.simulation.scenario import NETWORK, Gap, Scenario
from groundhum.simulation.synthesis import FREQUENCIES, synthesise
from groundhum.simulation.wavefield import Complexes
from groundhum.times import DAY


@dataclass(frozen=True)
class _Recorder:
    name: str
    instrument: Instrument
    sampling_rate: float
    offset_s: float  # of the day's first sample after midnight; the headers state it truly

    @property
    def code(self) -> str:
        return self.name.split(".")[1]

    @property
    def channel(self) -> str:
        return self.instrument.channel(self.sampling_rate)

    def transfer(self) -> Complexes:
        """From ground velocity on the UTC grid to counts at this recorder's own sample times."""
        later = np.exp(2j * np.pi * FREQUENCIES * self.offset_s)
        return self.instrument.transfer(FREQUENCIES, self.sampling_rate) * later


def write_archive(scenario: Scenario, folder: Path, stationxml: Path) -> list[Path]:
    """Write the StationXML, and an SDS tree under `folder`. Returns the waveform files, sorted."""
    recorders = _recorders(scenario)
    stationxml.parent.mkdir(parents=True, exist_ok=True)
    _inventory(scenario, recorders).write(str(stationxml), format="STATIONXML")

    written = []
    transfer = np.array([recorder.transfer() for recorder in recorders])
    for day, station, samples in synthesise(scenario, transfer):
        recorder, midnight = recorders[station], scenario.start + day * DAY
        counts = np.rint(samples).astype(np.int32)
        if stream := _stream(recorder, midnight, counts, scenario.gap_list()):
            path = folder / _sds_path(recorder, midnight)
            path.parent.mkdir(parents=True, exist_ok=True)
            stream.write(str(path), format="MSEED", encoding="STEIM2", reclen=4096)
            written.append(path)

    if stale := set(folder.glob(f"*/{NETWORK}/*/*.D/*")) - set(written):
        raise GroundhumError(
            f"{min(stale)} is left from another simulation, and would be mixed with this one. "
            f"Delete {folder} and run again."
        )
    return sorted(written)


def _recorders(scenario: Scenario) -> list[_Recorder]:
    """Every third station is short-period, and every second samples off the UTC grid."""
    rate = float(scenario.sampling_rate)
    fractions = np.random.default_rng([scenario.seed, 3]).uniform(0.1, 0.9, scenario.stations)
    return [
        _Recorder(
            name,
            SHORT_PERIOD if number % 3 == 2 else BROADBAND,
            rate,
            # A miniSEED header counts time in steps of 0.1 ms.
            round(float(fractions[number]) / rate, 4) if number % 2 else 0.0,
        )
        for number, name in enumerate(scenario.names())
    ]


def _stream(
    recorder: _Recorder, midnight: float, counts: NDArray[np.int32], gaps: list[Gap]
) -> Stream:
    """One station-day, as a trace for each stretch between its gaps."""
    rate = recorder.sampling_rate
    own = sorted((gap.start, gap.end) for gap in gaps if gap.station == recorder.name)
    cuts = np.ceil((np.ravel(own) - midnight - recorder.offset_s) * rate).clip(0, len(counts))
    edges = [0, *map(int, cuts), len(counts)]
    header = {
        "network": NETWORK,
        "station": recorder.code,
        "channel": recorder.channel,
        "sampling_rate": rate,
    }
    origin = UTCDateTime(midnight) + recorder.offset_s
    return Stream(
        [
            Trace(counts[first:last], header | {"starttime": origin + first / rate})
            for first, last in zip(edges[::2], edges[1::2], strict=True)
            if last > first
        ]
    )


def _sds_path(recorder: _Recorder, midnight: float) -> Path:
    date = UTCDateTime(midnight)
    name = f"{recorder.name}..{recorder.channel}.D.{date.year}.{date.julday:03}"
    return Path(str(date.year), NETWORK, recorder.code, f"{recorder.channel}.D", name)


def _inventory(scenario: Scenario, recorders: list[_Recorder]) -> Inventory:
    installed = UTCDateTime(scenario.start - DAY)
    stations = []
    for recorder, (longitude, latitude) in zip(recorders, scenario.sites().values(), strict=True):
        site = {"latitude": latitude, "longitude": longitude, "elevation": 0.0}
        channel = Channel(
            recorder.channel,
            location_code="",
            **site,
            depth=0.0,
            azimuth=0.0,
            dip=-90.0,
            sample_rate=recorder.sampling_rate,
            start_date=installed,
            sensor=Equipment(description=recorder.instrument.description),
            response=recorder.instrument.response(recorder.sampling_rate),
        )
        stations.append(Station(recorder.code, **site, channels=[channel], start_date=installed))
    network = Network(NETWORK, stations, description="Simulated array", start_date=installed)
    # A fixed date makes the same scenario give the same bytes.
    return Inventory([network], source="groundhum", created=installed)
