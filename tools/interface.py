"""What groundhum offers to programs and configs, and a digest of what a results folder holds."""

import argparse
import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import groundhum
from groundhum.cli.main import make_parser
from groundhum.config.parsing import keys_of
from groundhum.config.schema import Config
from groundhum.store.columns import COLUMNS


def offered() -> list[str]:
    """Each name, argument, flag, key and column, as one line."""
    lines = [f"key {name}" for name, _ in keys_of(Config)]
    lines += [f"column {t}.{name}: {kind}" for t in COLUMNS for name, kind in COLUMNS[t].items()]
    return sorted({*lines, *_python(), *_commands(make_parser(), "groundhum")})


def contents_of(folder: Path) -> dict[str, list[float]]:
    """For all that `Results` reads: how many values there are, how many known, and their sum."""
    results = groundhum.Results(folder)
    a, b = results.stations[:2]
    arrays: dict[str, Any] = {
        "stack": results.stack(a, b),
        "cleaned": results.stack(b, a, cleaned=True),
        "autocorrelation": results.stack(a, a),
        "gather": results.gather(b),
        "daily": results.daily(a, b),
        "windows": results.windows(a, b),
        "psd": results.psd(a),
        "stationarity": results.stationarity(a),
        "cross_spectra": results.cross_spectra(1.0).abs(),
    }
    for table in results.tables:
        arrays |= {f"{table}.{name}": _numbers(v) for name, v in results.table(table).items()}
    values = {name: np.asarray(array, float) for name, array in arrays.items()}
    known = {name: array[np.isfinite(array)] for name, array in values.items()}
    return {n: [values[n].size, own.size, float(np.abs(own).sum())] for n, own in known.items()}


def _numbers(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "M":
        return (column - pd.Timestamp(0)).dt.total_seconds()
    return column if column.dtype.kind in "bif" else column.map(len)


def _python() -> Iterator[str]:
    for name in groundhum.__all__:
        yield f"python {name}"
        value = getattr(groundhum, name)
        members = vars(value) if name == "Results" else {}
        members = {f"{name}.{k}": v for k, v in members.items() if k[0] != "_" or k == "__init__"}
        for dotted, member in {name: value, **members}.items():
            yield f"python {dotted}"
            if inspect.isfunction(member):
                for place, parameter in enumerate(inspect.signature(member).parameters.values()):
                    default = (
                        "" if parameter.default is parameter.empty else repr(parameter.default)
                    )
                    yield f"python {dotted} {place} {parameter.name}={default}"


def _commands(parser: argparse.ArgumentParser, command: str) -> Iterator[str]:
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for name, inner in action.choices.items():
                yield from _commands(inner, f"{command} {name}")
        else:
            yield from (
                f"command {command} {flag}" for flag in action.option_strings or [action.dest]
            )
