"""A tiny archive: one white noise that reaches each station after a known delay."""

from pathlib import Path

import numpy as np
from obspy import Trace, UTCDateTime

RATE = 1.0
START = UTCDateTime(2021, 3, 1)
DAY = 86400
COMMON_RMS, LOCAL_RMS = 4000, 3000
# The names are out of step with the positions, so groups and the order of names disagree.
DELAYS = {"C": 0, "A": 7, "E": 12, "B": 20, "D": 26, "AA": 31}
METRES_PER_SECOND = 1000


def write_day(folder, station, day, hours=(0, 24), gain=1):
    """The file of one station-day. Any day comes out the same whenever it is written."""
    common = np.concatenate([np.random.default_rng(9 + d).normal(size=DAY) for d in (day - 1, day)])
    local = np.random.default_rng([day, DELAYS[station]]).normal(size=DAY)
    counts = COMMON_RMS * common[DAY - DELAYS[station] :][:DAY] + LOCAL_RMS * local
    header = {"network": "XX", "station": station, "channel": "LHZ", "sampling_rate": RATE}
    header["starttime"] = START + day * DAY + hours[0] * 3600
    samples = np.rint(gain * counts[hours[0] * 3600 : hours[1] * 3600]).astype(np.int32)
    path = Path(folder) / "archive" / f"{station}.{day}.mseed"
    path.parent.mkdir(parents=True, exist_ok=True)
    Trace(samples, header).write(str(path), "MSEED")
    return path


def write_stations(folder, stations):
    rows = [f"XX,{name},{DELAYS[name] * METRES_PER_SECOND},0" for name in stations]
    Path(folder).mkdir(parents=True, exist_ok=True)
    (Path(folder) / "stations.csv").write_text("\n".join(["network,station,x,y", *rows]))


def write_archive(folder, stations, days):
    write_stations(folder, stations)
    for station in stations:
        for day in range(days):
            write_day(folder, station, day)


def config(days, **sections):
    end = (START + (days - 1) * DAY).date.isoformat()
    data = {"waveforms": "archive", "stations": "stations.csv", "start": "2021-03-01", "end": end}
    correlation = {"max_lag": 60, "whiten": [0.05, 0.35]} | sections.pop("correlation", {})
    preprocess = {"sampling_rate": RATE, "band": [0.02, 0.4]}
    return {"data": data, "preprocess": preprocess, "correlation": correlation, **sections}
