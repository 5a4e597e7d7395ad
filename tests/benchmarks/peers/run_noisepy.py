"""NoisePy on one day. Runs in NoisePy's own environment.

Usage: run_noisepy.py ARCHIVE DAY PAIR_FILE
"""

import datetime
import sys
from pathlib import Path

import numpy as np
import obspy
from datetimerange import DateTimeRange
from noisepy.seis import cross_correlate
from noisepy.seis.io import datatypes
from noisepy.seis.io.numpystore import NumpyCCStore
from noisepy.seis.io.stores import RawDataStore

archive, day, pair_file = Path(sys.argv[1]), sys.argv[2], sys.argv[3]
start = datetime.datetime.fromisoformat(day).replace(tzinfo=datetime.timezone.utc)  # noqa: UP017
span = DateTimeRange(start, start + datetime.timedelta(days=1))
inventory = obspy.read_inventory(archive / "metadata" / "stations.xml")
stations = [
    datatypes.Station("XX", s.code, s.latitude, s.longitude, s.elevation, "00")
    for s in inventory[0]
]


class SdsStore(RawDataStore):
    def get_timespans(self):
        return [span]

    def get_channels(self, timespan):
        kind = datatypes.ChannelType(inventory[0][0][0].code, "00")
        return [datatypes.Channel(kind, station) for station in stations]

    def read_data(self, timespan, chan):
        (path,) = archive.glob(f"sds/*/XX/{chan.station.name}/*/*.{start:%j}")
        return datatypes.ChannelData(obspy.read(path))

    def get_inventory(self, timespan, station):
        return inventory.select(station=station.name)


settings = datatypes.ConfigParameters(
    start_date=span.start_datetime, end_date=span.end_datetime, sampling_rate=20, cc_len=3600,
    step=3600, freqmin=0.1, freqmax=5, freq_norm=datatypes.FreqNorm.PHASE_ONLY, maxlag=120,
    ncomp=1, rm_resp=datatypes.RmResp.INV, stationxml=True, acorr_only=False, xcorr_only=True,
)  # fmt: skip
store = NumpyCCStore("correlations")
cross_correlate(SdsStore(), settings, store, pair_filter=lambda a, b: a.station != b.station)
np.save(pair_file, store.read(span, stations[0], stations[-1])[0].data.ravel())
