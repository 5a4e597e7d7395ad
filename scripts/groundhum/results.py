"""Reading a results folder, whatever groups, tiles and blocks it is cut into."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from groundhum.correlation.components import seen_from_b
from groundhum.errors import GroundhumError
from groundhum.store import layout
from groundhum.store.correlations import TileFiles
from groundhum.store.files import read_json
from groundhum.store.matrices import MatrixFiles
from groundhum.store.noise import StationSeries
from groundhum.store.tables import count_rows, read_batches, read_table, schema_of
from groundhum.times import DAY

if TYPE_CHECKING:
    from groundhum.imaging.ftan import Side


class NotInResults(GroundhumError, KeyError):
    """A station, pair, component or table that the results do not hold."""

    __str__ = GroundhumError.__str__


class Results:
    """The results of a run. Only what is asked for is loaded. Times are UTC, with no zone attached.

    A station is NET.STA, or NET.STA.LOC where a site has several sensors. The long name is always
    accepted.
    """

    def __init__(self, folder: str | Path = "results") -> None:
        self.folder = Path(folder)
        if not (self.folder / layout.MANIFEST).exists():
            raise GroundhumError(
                f"{self.folder} holds no finished run: it has no {layout.MANIFEST}."
            )
        self._manifest = read_json(self.folder / layout.MANIFEST)
        self.settings: dict[str, Any] = self._manifest["settings"]
        self.products: list[str] = self.settings["products"]
        self.tables: list[str] = sorted(self._manifest["tables"])
        self.version: str = self._manifest["groundhum_version"]
        self.written: str = self._manifest["written"]
        self.pair_count: int = self._manifest["pair_count"]
        self.tile_names: list[str] = list(self._manifest["tiles"])
        self.has_data: bool = bool(self._manifest["groups"] or self._manifest["tiles"])
        self.correction_lines: list[int] = self._manifest.get("correction_lines", [])

    @property
    def stations(self) -> list[str]:
        """The names of the stations that gave data."""
        return list(self._stations[self._stations.used_s != 0].station)

    def stack(self, a: str, b: str, component: str = "ZZ", cleaned: bool = False) -> pd.Series:
        """The total stack by lag (s). Positive lag is travel from `a` to `b`.

        `cleaned` gives it without the isolated sources. `attrs` holds its `windows`, `distance_m`
        and `units`.
        """
        tile, row, values = self._find("cleaned" if cleaned else "stacks", a, b, component)
        _check_cleaned(tile, component)
        series = pd.Series(values[0], pd.Index(tile.lags.seconds, name="lag_s"), name=component)
        series.attrs = {
            "windows": int(tile.windows(row)[0, 0]),
            "distance_m": float(tile.rows.distance_m[row][0]),
            "units": tile.units,
        }
        return series

    def gather(self, master: str, component: str = "ZZ", cleaned: bool = False) -> pd.DataFrame:
        """A station's total stacks with all others, as station by lag, all seen from it."""
        master, parts = self._name(master), []
        for name, members in self._manifest["tiles"].items():
            if name.endswith("-auto") or (members and self._group(master) not in members):
                continue
            tile = self._open("cleaned" if cleaned else "stacks", name)
            _check_cleaned(tile, component)
            rows, names = tile.rows, np.array(tile.rows.stations.names, object)
            mirrored, sign = seen_from_b(component)
            ways = (rows.a, rows.b, component, 1, 1), (rows.b, rows.a, mirrored, sign, -1)
            for near, far, stored, factor, way in ways:
                wanted = (names[near] == master) & rows.of_component(stored) & (near != far)
                if len(own := np.flatnonzero(wanted)):
                    values = factor * tile.scattered(own)[:, 0, ::way]
                    parts.append(pd.DataFrame(values, names[far[own]], tile.lags.seconds))
        if not parts:
            raise NotInResults(f"There is no {component} stack of {master} with another station.")
        return (
            pd.concat(parts)
            .sort_index()
            .sort_index(axis=1)
            .rename_axis(index="station", columns="lag_s")
        )

    def picks(self, a: str, b: str, component: str = "ZZ") -> pd.DataFrame:
        """One pair's rows of the table `dispersion`, as seen from `a`."""
        self._require("dispersion")
        a, b, (mirrored, _) = self._name(a), self._name(b), seen_from_b(component)
        tile = self._locate("stacks", a, b, component)[0]
        path = self.folder / layout.TABLE_PART.format(table="dispersion", tile=tile)
        rows = read_table(path, None, {"station_a": [a, b], "station_b": [a, b]}).to_pandas(
            use_threads=False
        )
        rows = rows[rows.station_a != rows.station_b]
        rows = rows[rows.component == np.where(rows.station_a == a, component, mirrored)]
        turned = rows.side.replace({"causal": "acausal", "acausal": "causal"})
        side = rows.side.where(rows.station_a == a, turned)
        return rows.assign(station_a=a, station_b=b, component=component, side=side).reset_index(
            drop=True
        )

    def ftan(self, a: str, b: str, component: str = "ZZ", side: "Side" = "causal") -> pd.DataFrame:
        """The envelopes behind a pair's picks: filter (Hz) by velocity (m/s), peaks of one."""
        from groundhum.imaging.ftan_image import ftan_image  # brings scipy

        self._require("dispersion")
        settings, cleaned = self.settings["dispersion"], self.settings["interference"]["remove"]
        tile, row, values = self._find("cleaned" if cleaned else "stacks", a, b, component)
        rate, frequencies = tile.lags.sampling_rate, settings["frequencies"]
        band = frequencies[0] / 1.25, min(frequencies[-1] * 1.25, rate / 2)
        path = values[0], rate, float(tile.rows.distance_m[row][0]), side
        image = ftan_image(*path, band, tuple(settings["velocity"]), settings["alpha"])
        index = pd.Index(image.frequencies, name="frequency_hz")
        return pd.DataFrame(image.envelope, index, pd.Index(image.velocities, name="velocity_m_s"))

    def cross_spectra(self, frequency: float, time: Any = None) -> pd.DataFrame:
        """The coherency matrix at the nearest of `beams.frequencies`: u(row) conj(u(column)).

        It is that of the period which holds `time`, or the mean of all. `attrs` has the frequency.
        """
        matrices = self.matrices()
        column = int(np.abs(matrices.frequencies - frequency).argmin())
        if time is None:
            matrix = matrices.mean(column)
        else:
            age = pd.Timestamp(time).timestamp() - matrices.times
            if not len(
                own := np.flatnonzero((age >= 0) & (age < self.settings["beams"]["period"]))
            ):
                raise NotInResults(f"{time} is outside the run.")
            matrix = matrices.at(own[0], column)
        frame = pd.DataFrame(matrix, matrices.stations.names, matrices.stations.names)
        frame.attrs["frequency_hz"] = float(matrices.frequencies[column])
        return frame

    def daily(self, a: str, b: str, component: str = "ZZ") -> pd.DataFrame:
        """The correlation of each day, or each kept span, as time by lag. NaN with no windows.

        They are as they were made. `moving` with `days=1` has the checks' corrections.
        """
        return self.moving(a, b, component, days=None)

    def moving(self, a: str, b: str, component: str = "ZZ", days: float | None = 5) -> pd.DataFrame:
        """Stacks of `days`, weighted by their windows, each at the start of its middle day.

        Like the total stacks, they have the corrections of the checks.
        """
        tile, row, values = self._find("checked" if days else "correlations", a, b, component)
        if days:
            # Stacking brings scipy, which a plain read should not wait for.
            from groundhum.correlation.stacking import moving_stack

            period = tile.times[1] - tile.times[0] if len(tile.times) > 1 else DAY
            length = max(1, round(days * DAY / period))
            values = moving_stack(values[None], tile.windows(row), length)[0][0]
        return pd.DataFrame(values, _index(tile.times), pd.Index(tile.lags.seconds, name="lag_s"))

    def windows(self, a: str, b: str, component: str = "ZZ") -> pd.Series:
        """The number of windows behind each row of `daily`."""
        tile, row, _ = self._find("correlations", a, b, component)
        return pd.Series(tile.windows(row)[0], _index(tile.times), name="windows")

    def psd(self, station: str, component: str = "Z") -> pd.DataFrame:
        """Time by frequency (Hz), in dB re 1 (m/s)²/Hz, or counts²/Hz: see `attrs["units"]`."""
        series, row = self._series("psd", station)
        if f"psd/{component}" not in series:
            raise NotInResults(f"There is no PSD of {component}. See correlation.components.")
        values = series.read(f"psd/{component}", row)
        frame = pd.DataFrame(
            values, _index(series.times), pd.Index(series.frequencies, name="frequency_hz")
        )
        frame.attrs["units"] = series.units(f"psd/{component}")
        return frame

    def stationarity(self, station: str) -> pd.Series:
        """The coefficient by the time at which each window ends."""
        return self._stationarity(station, "coefficient")

    def stationarity_days(self, station: str) -> pd.Series:
        """How many time scales, of a day, two days and so on, stand behind each coefficient."""
        return self._stationarity(station, "days")

    def table(self, name: str, columns: Sequence[str] | None = None, **where: Any) -> pd.DataFrame:
        """A table, or only these columns of the rows with these values (each one, or a list)."""
        parts = list(self.table_parts(name, columns, **where))
        empty = schema_of(name).empty_table().to_pandas(use_threads=False)
        return pd.concat(parts, ignore_index=True) if parts else empty[list(columns or empty)]

    def table_parts(
        self, name: str, columns: Sequence[str] | None = None, step: int = 1, **where: Any
    ) -> Iterator[pd.DataFrame]:
        """The same a tile at a time, or from every `step`-th tile, for tables too big to hold."""
        for key in {"station", "station_a", "station_b"} & where.keys():
            wanted = where[key] if isinstance(where[key], list) else [where[key]]
            where[key] = [self._names.get(station, station) for station in wanted]
        for path in self._table_files(name)[::step]:
            yield read_table(path, columns, where).to_pandas(use_threads=False)

    def table_batches(
        self, name: str, columns: Sequence[str], parts: Sequence[int] | None = None
    ) -> Iterator[pd.DataFrame]:
        """These columns, a bounded number of rows at a time, from all parts or from some."""
        files = self._table_files(name)
        for part in range(len(files)) if parts is None else parts:
            for batch in read_batches(files[part], columns):
                yield batch.to_pandas(use_threads=False)

    def table_part_sizes(self, name: str) -> list[int]:
        """The number of rows in each part, without reading any."""
        return list(map(count_rows, self._table_files(name)))

    def table_size(self, name: str) -> int:
        """The number of rows, without reading any."""
        return sum(self.table_part_sizes(name))

    def tiles(
        self, kind: str = "stacks", names: Sequence[str] | None = None
    ) -> Iterator[TileFiles]:
        """`stacks`, `cleaned` ones or kept `correlations`, a tile at a time: all, or these."""
        for tile in self.tile_names if names is None else names:
            yield self._open(kind, tile)

    def matrices(self) -> MatrixFiles:
        """The cross-spectral matrices of all periods."""
        self._require("beams")
        return MatrixFiles(self._paths(layout.MATRICES))

    @cached_property
    def _stations(self) -> pd.DataFrame:
        return self.table("stations")

    @cached_property
    def _names(self) -> dict[str, str]:
        names = dict(zip(self._stations.long_name, self._stations.station, strict=True))
        blanks = {f"{long}--": name for long, name in names.items() if long.endswith(".")}
        return names | blanks | {name: name for name in names.values()}

    def _name(self, station: str) -> str:
        if station not in self._names:
            sensors = [name for name in self._stations.station if name.startswith(f"{station}.")]
            known = ", ".join(sensors or self._stations.station[:8])
            raise NotInResults(f"There is no station {station}. Names are like these: {known}.")
        return self._names[station]

    def _group(self, name: str) -> str:
        site = ".".join(name.split(".")[:2])
        return next((g for g, sites in self._manifest["groups"].items() if site in sites), "")

    def _require(self, product: str) -> None:
        if product not in self.products:
            raise NotInResults(f"{product} was not among the products of this run.")

    def _table_files(self, name: str) -> list[Path]:
        if name not in self._manifest["tables"]:
            raise NotInResults(f"There is no table {name}. There are: {', '.join(self.tables)}.")
        return [self.folder / path for path in self._manifest["tables"][name]]

    def _paths(self, pattern: str, **names: str) -> list[Path]:
        blocks = self._manifest["blocks"] if "{block}" in pattern else [""]
        return [self.folder / pattern.format(block=block, **names) for block in blocks]

    def _series(self, product: str, station: str) -> tuple[StationSeries, int]:
        self._require(product)
        name = self._name(station)
        pattern = layout.PSD if product == "psd" else layout.STATIONARITY
        series = StationSeries(self._paths(pattern, group=self._group(name)))
        return series, series.stations.names.index(name)

    def _stationarity(self, station: str, dataset: str) -> pd.Series:
        series, row = self._series("stationarity", station)
        return pd.Series(series.read(dataset, row), _index(series.times), name=dataset)

    def _open(self, kind: str, tile: str) -> TileFiles:
        self._require("stacks")
        if kind == "stacks":
            return TileFiles(self._paths(layout.STACKS, tile=tile))
        if kind == "cleaned":
            if "source_removal" not in self.tables or tile.endswith("-auto"):
                raise NotInResults(
                    "Only pairs are cleaned, and only with interference.remove: true."
                )
            return TileFiles(self._paths(layout.CLEANED, tile=tile))
        if self.settings["correlation"]["keep"] == "total" or not self._manifest["blocks"]:
            raise NotInResults("Only total stacks were kept. See correlation.keep.")
        paths = self._paths(layout.CORRELATIONS, tile=tile)
        if kind == "checked" and "checks" in self.tables:
            from groundhum.jobs.checked_tile import CheckedTile  # brings the transforms

            return CheckedTile(paths, self._paths(layout.CORRECTIONS))
        return TileFiles(paths)

    def _find(
        self, kind: str, a: str, b: str, component: str
    ) -> tuple[TileFiles, slice, NDArray[np.float32]]:
        """The tile and row of a pair, and its values (times, lags) as seen from `a`."""
        _, tile, row, sign = self._locate(kind, a, b, component)
        values = tile.correlations(row)[0]
        return tile, row, values if sign is None else sign * values[:, ::-1]

    def _locate(
        self, kind: str, a: str, b: str, component: str
    ) -> tuple[str, TileFiles, slice, float | None]:
        """The tile's name and files, the row, and its sign if it is stored as seen from `b`."""
        self._require("stacks")
        a, b = self._name(a), self._name(b)
        groups = {self._group(a), self._group(b)}
        for name, members in self._manifest["tiles"].items():
            if members and (set(members) != groups or name.endswith("-auto") != (a == b)):
                continue
            tile = self._open(kind, name)
            if (row := tile.rows.find(a, b, component)) is not None:
                return name, tile, row, None
            mirrored, sign = seen_from_b(component)
            if (row := tile.rows.find(b, a, mirrored)) is not None:
                return name, tile, row, sign
        raise NotInResults(
            f"There is no {component} correlation of {a} with {b}. They share no window (see the "
            "table `skipped`), or the config's section `correlation` leaves it out."
        )


def _check_cleaned(tile: TileFiles, component: str) -> None:
    if (removal := tile.settings.get("removal")) and removal["component"] != component:
        raise NotInResults(
            f"Sources are removed from {removal['component']} only, not {component}."
        )


def _index(seconds: NDArray[np.float64]) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.rint(seconds * 1e6).astype("M8[us]"), name="time")
