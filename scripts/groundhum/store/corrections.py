"""The file of the corrections that the checks call for.

/offset_s, /reversed, /rewired and /left_out are (stations, times). Each spectral line is one entry
in the datasets of /lines, with indices into the stations and the times.
"""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from groundhum.checks.corrections import Corrections
from groundhum.checks.lines import Line
from groundhum.store import hdf5

_SERIES = {"offset_s": "s", "reversed": "1", "rewired": "1", "left_out": "1"}
_LINE_UNITS = {"low_hz": "Hz", "high_hz": "Hz", "over_level_db": "dB", "alone": "1"}


def save_corrections(
    path: Path | str, corrections: Corrections, times: ArrayLike, settings: Mapping[str, Any]
) -> None:
    with hdf5.create(path, "corrections", settings) as file:
        file.attrs["axes"] = corrections.axes
        hdf5.put_texts(file, "stations/name", corrections.names)
        hdf5.put(file, "time", times, hdf5.TIME_UNITS)
        for name, units in _SERIES.items():
            hdf5.put(file, name, getattr(corrections, name), units)
        for name in (field.name for field in fields(Line)):
            values = [getattr(line, name) for line in corrections.lines]
            hdf5.put(file, f"lines/{name}", values, _LINE_UNITS.get(name, "index"))


def load_corrections(path: Path | str) -> tuple[Corrections, dict[str, Any]]:
    """The corrections, and the settings that led to them."""
    with hdf5.open_file(path) as file:
        series = {name: file[name][()] for name in _SERIES}
        columns = [file["lines"][field.name][()].tolist() for field in fields(Line)]
        lines = [Line(*values) for values in zip(*columns, strict=True)]
        names, axes = hdf5.texts_of(file, "stations/name"), str(file.attrs["axes"])
        return Corrections(names, axes, **series, lines=lines), hdf5.settings_of(file)
