"""An index on disk, sorted by site so that a job reads only its own."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import numpy as np

from groundhum.archive.channels import Holding, site_of
from groundhum.archive.index import Index, joined
from groundhum.losses import Loss
from groundhum.store import hdf5


def write_index(path: Path | str, index: Index, settings: Mapping[str, Any]) -> None:
    holdings = sorted(index.holdings, key=lambda h: (site_of(h.channel), h.start, h.file))
    sites = [(site, len(list(run))) for site, run in groupby(site_of(h.channel) for h in holdings)]
    columns = {
        "channel": np.array([holding.channel for holding in holdings], "S"),
        "file": np.array([os.fsencode(holding.file) for holding in holdings], "S"),
        "span": np.array([(holding.start, holding.end) for holding in holdings]).reshape(-1, 2),
        "sampling_rate": np.array([holding.sampling_rate for holding in holdings]),
        "files": np.array([os.fsencode(name) for name in sorted(index.files)], "S"),
    }
    with hdf5.create(path, "index", settings) as file:
        for name, values in columns.items():
            file.create_dataset(name, data=values, compression="lzf" if len(values) else None)
        file["span"].attrs["units"] = hdf5.TIME_UNITS
        file["sites"] = json.dumps(dict(sites))
        file["losses"] = json.dumps([asdict(loss) for loss in index.losses])


class IndexFile:
    def __init__(self, path: Path | str) -> None:
        self._file = hdf5.open_file(path)
        self.sites: dict[str, slice] = {}
        stop = 0
        for site, count in json.loads(self._file["sites"][()]).items():
            self.sites[site] = slice(stop, stop := stop + count)

    def holdings(self, site: str) -> list[Holding]:
        return self._holdings(self.sites.get(site, slice(0, 0)))

    def losses(self) -> list[Loss]:
        return [Loss(**loss) for loss in json.loads(self._file["losses"][()])]

    def whole(self) -> Index:
        files = {os.fsdecode(name) for name in self._file["files"][()].tolist()}
        return Index(files, self._holdings(slice(None)), self.losses())

    def _holdings(self, rows: slice) -> list[Holding]:
        columns = (self._file[name][rows] for name in ("channel", "file", "span", "sampling_rate"))
        return [
            Holding(channel.decode(), os.fsdecode(file), start, end, rate)
            for channel, file, (start, end), rate in zip(
                *(c.tolist() for c in columns), strict=True
            )
        ]


def read_generations(paths: Sequence[str], shard_counts: Sequence[int]) -> Iterator[Index]:
    """One index per generation, from the shards of all in order."""
    shards = (IndexFile(path).whole() for path in paths)
    return (joined(islice(shards, count)) for count in shard_counts)
