"""The input units of sensors, and the way from each to ground velocity in m/s."""

import re

import numpy as np
from numpy.typing import NDArray

_METRES = {"": 1.0, "C": 1e-2, "M": 1e-3, "U": 1e-6, "\u039c": 1e-6, "N": 1e-9}
_TIME_DERIVATIVES = {"": 0, "/S": 1, "/S2": 2, "/S/S": 2, "S-1": 1, "S-2": 2}
_SYNONYMS = {"G": "M/S2", "GAL": "CM/S2"}
_STANDARD_GRAVITY = 9.80665
_SPELLINGS = {
    r"MET(ER|RE)S?": "M",
    r"SEC(OND)?S?": "S",
    "PER": "/",
    "SQUARED": "2",
    "NANO": "N",
    "MICRO": "U",
    "MILLI": "M",
    "CENTI": "C",
    r"[\s()*^.]": "",
    "\u00b2": "2",
}


def is_ground_motion(unit: str) -> bool:
    """Whether this is a unit of displacement, velocity or acceleration."""
    return _parse(unit) is not None


def units_per_velocity(unit: str, frequencies_hz: NDArray[np.float64]) -> NDArray[np.complex128]:
    """How many of `unit` a ground velocity of 1 m/s makes, at each frequency.

    A response in counts per `unit`, times this, is in counts per m/s.
    """
    parsed = _parse(unit)
    if parsed is None:
        raise ValueError(f"its input unit is {unit or 'not given'}, which is not ground motion")
    size, derivatives = parsed
    return np.asarray((2j * np.pi * frequencies_hz) ** (derivatives - 1) / size, complex)


def _parse(unit: str) -> tuple[float, int] | None:
    """The unit's size in SI, and how often displacement is differentiated to give it."""
    unit = unit.upper()
    for spelling, short in _SPELLINGS.items():
        unit = re.sub(spelling, short, unit)
    parts = re.fullmatch(r"(.?)M(.*)", _SYNONYMS.get(unit, unit))
    if not parts or parts[1] not in _METRES or parts[2] not in _TIME_DERIVATIVES:
        return None
    size = _STANDARD_GRAVITY if unit == "G" else _METRES[parts[1]]
    return size, _TIME_DERIVATIVES[parts[2]]
