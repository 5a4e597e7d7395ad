"""The CSV in which a user overrides or rejects dispersion picks."""

import math
from dataclasses import dataclass
from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.text.tables import Column, Row, Table, read_table

_HEADER = "station_a,station_b,side,kind,frequency_hz,action,velocity_m_s"
_SPEEDS = {"ms": 1.0, "kms": 1000.0}
_COLUMNS = (
    Column("station_a"),
    Column("station_b"),
    Column("component"),
    Column("side"),
    Column("kind"),
    Column("action"),
    Column("frequency", units={"hz": 1.0}, numeric=True, below_thousand=True),
    Column("velocity", ("velocity_m_s",), units=_SPEEDS, numeric=True),
    Column("error", ("error_m_s",), units=_SPEEDS, numeric=True),
)
_CHOICES = {
    "side": ("causal", "acausal", "folded"),
    "kind": ("group", "phase"),
    "action": ("reject", "override"),
}


@dataclass(frozen=True)
class Correction:
    """An empty text, or no frequency, stands for all. With no velocity, the picks are rejected."""

    line: int
    station_a: str
    station_b: str
    component: str
    side: str
    kind: str
    frequency_hz: float | None
    velocity_m_s: float | None
    error_m_s: float | None


def read_corrections(path: Path) -> list[Correction]:
    table = read_table(path, _COLUMNS, _HEADER)
    if not {"station_a", "station_b"} <= set(table.columns):
        raise GroundhumError(f"{path} needs the columns station_a and station_b, as in {_HEADER}.")
    return [_correction(table, row) for row in table.rows]


def _correction(table: Table, row: Row) -> Correction:
    words = {name: table.text(row, name).lower() for name in _CHOICES}
    for name, choices in _CHOICES.items():
        if words[name] not in ("", *choices):
            raise table.fault(row, name, f"must be blank or one of {', '.join(choices)}")
    numbers: dict[str, float | None] = {}
    for name in "frequency", "velocity", "error":
        if (value := table.number(row, name)) <= 0 or math.isinf(value):
            raise table.fault(row, name, "must be blank or over zero")
        numbers[name] = None if math.isnan(value) else value
    if words["action"] == "reject":
        numbers["velocity"] = None
    elif not numbers["velocity"]:
        raise table.fault(row, "action", "must be reject, unless the line gives velocity_m_s")
    if numbers["velocity"] and not (words["kind"] and numbers["frequency"]):
        raise table.fault(row, "velocity", "needs a kind and a frequency")
    a, b, component = (table.text(row, name) for name in ("station_a", "station_b", "component"))
    return Correction(
        row.line, a, b, component.upper(), words["side"], words["kind"], *numbers.values()
    )
