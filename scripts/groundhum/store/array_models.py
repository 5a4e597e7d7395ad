"""The array's models in one HDF5 file: a group for each component, and in it one for each part."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from groundhum.geometry import MapPlane
from groundhum.imaging.array_model import ArrayModel
from groundhum.imaging.overtone import Overtone
from groundhum.imaging.slowness_model import SlownessModel
from groundhum.imaging.uneven_noise import UnevenNoise
from groundhum.imaging.usual_errors import UsualErrors
from groundhum.store import hdf5

_PARTS: dict[str, Any] = {
    "plane": MapPlane,
    "overtone": Overtone,
    "noise": UnevenNoise,
    "group": SlownessModel,
    "phase": SlownessModel,
    "usual": UsualErrors,
}
_UNITS = {
    "centre": "degrees of longitude, latitude",
    "frequencies": "Hz",
    "centres_hz": "Hz",
    "x_m": "m",
    "y_m": "m",
    "fundamental_m_s": "m/s",
    "phase_m_s": "m/s",
}


def save_models(
    path: Path | str, models: Mapping[str, ArrayModel], settings: Mapping[str, Any]
) -> None:
    with hdf5.create(path, "array models", settings) as file:
        for component, model in models.items():
            for part, values in vars(model).items():
                for name, value in vars(values).items() if values else ():
                    hdf5.put(file, f"{component}/{part}/{name}", value, _UNITS.get(name, "1"))


def load_model(path: Path | str, component: str) -> ArrayModel:
    """It is empty for a component that the file lacks."""
    with hdf5.open_file(path) as file:
        parts = {
            part: _PARTS[part](**{name: dataset[()] for name, dataset in group.items()})
            for part, group in file.get(component, {}).items()
        }
    return ArrayModel(parts.pop("plane", MapPlane(False)), **parts)
