"""The settings of the run, with every default filled in, and the versions."""

import json
import platform
from collections.abc import Iterator, Mapping
from typing import Any

import h5py
import matplotlib
import numpy
import pandas
import pyarrow

from groundhum.report import wording
from groundhum.report.parts import Section, Table, Truth
from groundhum.results import Results


def build(results: Results, truth: Truth) -> Section:
    rows = list(_flattened(results.settings))
    caption = "Every key, with the defaults as they were fitted to the data."
    settings = Table("settings", "Settings", ["Key", "Value"], rows, caption, folded=True)
    programs = [["groundhum", results.version], ["Python", platform.python_version()]]
    programs += [[m.__name__, m.__version__] for m in (numpy, pandas, h5py, pyarrow, matplotlib)]
    caption = (
        f"The run ended at {results.written.replace('T', ' ')} UTC. Python and the libraries are "
        "those that wrote this page."
    )
    versions = Table("versions", "Versions", ["Program", "Version"], programs, caption)
    return Section("Settings and versions", tables=[settings, versions])


def _flattened(settings: Mapping[str, Any]) -> Iterator[list[str]]:
    for section, keys in settings.items():
        if isinstance(keys, Mapping):
            yield from ([f"{section}.{key}", _text(value)] for key, value in keys.items())
        else:
            yield [section, _text(keys)]


def _text(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return wording.clip(text, 2000)
