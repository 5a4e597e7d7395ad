"""Results folders written straight through the store, with known contents and no workflow run."""

import numpy as np

from groundhum import Results
from groundhum.geometry import MapPlane
from groundhum.interference.model import WaveModel
from groundhum.store import hdf5, layout, noise
from groundhum.store.correlations import LagAxis, Rows, create_correlations
from groundhum.store.files import write_json
from groundhum.store.places import place_columns
from groundhum.store.sources import Sources
from groundhum.store.tables import create_table, schema_of
from groundhum.times import DAY

START = 1_614_556_800.0  # 2021-03-01
BLOCK = "2021-03-01"
LAGS = LagAxis(5.0, 50)
_BLANK = {"string": "", "bool": False, "int64": 0}


class Folder:
    """A local array in one group, from START for `days`. Add contents, then call `open`."""

    def __init__(self, path, names=("XX.A", "XX.B", "XX.C"), xy=None, days=2, **stations):
        xy = np.array([(1000.0 * n, 300.0 * n**2) for n in range(len(names))] if xy is None else xy)
        self.path, self.days, self.tables, self.tiles, self.pairs = path, days, {}, {}, 0
        self.stations = hdf5.Stations(list(names), [f"{name}." for name in names], xy, False)
        dates = {"start": BLOCK, "end": f"2021-03-{days:02}"}
        self.settings = {
            "data": {**dates, "correlations": []},
            "psd": {"window": 3600},
            "stationarity": {"band": [0.5, 0.7]},
            "correlation": {"window": 3600, "masters": [], "keep": "daily"},
            "dispersion": {"noise_directions": [], "topography": None, "q": None, "correct": []},
            "interference": {"sources": []},
            "dvv": {"coda": [[20.0, 60.0]], "reference": [BLOCK, BLOCK]},
        }
        columns = {"recorded_s": days * DAY, "used_s": days * DAY} | stations
        columns |= place_columns(xy, MapPlane(False))
        self.table("stations", station=list(names), long_name=self.stations.long_names, **columns)
        self.table("losses", file_share=0, time_share=0)
        self.table("skipped")
        self.table("warnings")

    def table(self, table, part=0, /, **columns):
        """Columns broadcast, and those not given are blank. With none, the table is empty."""
        path = layout.TABLE_PART.format(table=table, tile=part)
        blanks = {field.name: _BLANK.get(str(field.type), np.nan) for field in schema_of(table)}
        with create_table(self.path / path, table, {}) as append:
            if columns:
                append(**blanks | columns)
        self.tables.setdefault(table, {})[part] = path

    def psd(self, decibels, units="dB re 1 (m/s)^2/Hz"):
        """Hourly, (stations, times, frequencies), at octaves from 0.125 Hz."""
        _, times, frequencies = decibels.shape
        with hdf5.create(self.path / layout.PSD.format(group="g0", block=BLOCK), "", {}) as file:
            octaves = 2.0 ** np.arange(frequencies) / 8
            noise.lay_out(file, self.stations, START + 3600.0 * np.arange(times), octaves)
            noise.add_series(file, "psd/Z", units, True)[...] = decibels

    def stationarity(self, values):
        """Every five minutes, (stations, times)."""
        with hdf5.create(self.path / layout.STATIONARITY.format(group="g0"), "", {}) as file:
            noise.lay_out(file, self.stations, START + 300.0 * np.arange(values.shape[1]))
            noise.add_series(file, "coefficient", "1")[...] = values

    def stacks(self, a, b, components=("ZZ",), tile="g0-g0", scale=1.0):
        """A pulse at the lag of 500 m/s for each pair of indices, in total and for each day."""
        self.pairs += int(np.sum(np.asarray(a) != b))
        component = np.tile(np.arange(len(components)), len(a))
        a, b = (np.repeat(np.asarray(end, int), len(components)) for end in (a, b))
        distances = np.linalg.norm(self.stations.positions[a] - self.stations.positions[b], axis=1)
        rows = Rows(self.stations, list(components), a, b, component, distances)
        delay = LAGS.seconds - np.nan_to_num(distances)[:, None] / 500
        pulses = scale * np.exp(-(delay**2)) * np.cos(4 * delay)
        for pattern, count in (layout.STACKS, 1), (layout.CORRELATIONS, self.days):
            path, times = self.path / pattern.format(tile=tile, block=BLOCK), np.arange(count)
            windows = np.full((count, len(rows)), 24 * self.days // count)
            with create_correlations(path, rows, LAGS, START + DAY * times, windows, "", {}) as out:
                out[...] = np.broadcast_to(pulses, out.shape)
        self.tiles[tile] = []

    def sources(self, positions, velocity_m_s):
        model = WaveModel.ricker((1, 2), velocity_m_s, np.ones(len(positions)))
        names, xy = ["mill"] * len(positions), np.reshape(positions, (-1, 2))
        Sources(names, xy, False, "ZZ", [model], model.medium).save(self.path / layout.SOURCES, {})

    def open(self, *products):
        manifest = {
            "settings": {"products": list(products), **self.settings},
            "groups": {"g0": self.stations.names},
            "blocks": [BLOCK],
            "tiles": self.tiles,
            "tables": {name: list(parts.values()) for name, parts in self.tables.items()},
            "pair_count": self.pairs,
            "groundhum_version": "0",
            "written": "2021-04-01T00:00:00",
        }
        write_json(self.path / layout.MANIFEST, manifest)
        return Results(self.path)
