"""Maps as NetCDF, by the CF conventions, which xarray and GMT open."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy.io import netcdf_file

from groundhum.geometry import MapPlane
from groundhum.store.files import FORMAT_VERSION, whole_file
from groundhum.version import __version__


def write_map(
    path: Path,
    axes: tuple[np.ndarray, np.ndarray],
    plane: MapPlane,
    layers: Mapping[str, tuple[np.ndarray, str]],
    attributes: Mapping[str, str | float],
) -> None:
    """Each layer is its values (y, x) and its units. GMT reads the first unless told otherwise."""
    with whole_file(path) as partial, netcdf_file(partial, "w") as file:
        versions = {"groundhum_version": __version__, "format_version": FORMAT_VERSION}
        for name, value in {"Conventions": "CF-1.8", **versions, **attributes}.items():
            setattr(file, name, np.float64(value) if isinstance(value, float) else value)
        for name, values in zip("xy", axes, strict=True):
            file.createDimension(name, len(values))
            standard = {"standard_name": f"projection_{name}_coordinate", "axis": name.upper()}
            _put(file, name, (name,), values, units="m", actual_range=values[[0, -1]], **standard)
        placed = (
            {"coordinates": "latitude longitude", "grid_mapping": "crs"} if plane.geographic else {}
        )
        for name, (values, units) in layers.items():
            blank: dict[str, object] = {"_FillValue": np.float64("nan"), "long_name": name}
            if np.isfinite(values).any():  # GMT scales its colours by this
                blank["actual_range"] = np.array([np.nanmin(values), np.nanmax(values)], float)
            _put(file, name, ("y", "x"), values, units=units, **blank, **placed)
        if plane.geographic:
            longitude, latitude = np.moveaxis(plane.from_xy(np.stack(np.meshgrid(*axes), -1)), 2, 0)
            _put(file, "latitude", ("y", "x"), latitude, units="degrees_north")
            _put(file, "longitude", ("y", "x"), longitude, units="degrees_east")
            projection = file.createVariable("crs", "i", ())
            projection.data[...] = 0
            projection.grid_mapping_name = "azimuthal_equidistant"
            projection.longitude_of_projection_origin = np.float64(plane.centre[0])
            projection.latitude_of_projection_origin = np.float64(plane.centre[1])


def _put(
    file: netcdf_file,
    name: str,
    dimensions: tuple[str, ...],
    values: np.ndarray,
    **attributes: object,
) -> None:
    variable = file.createVariable(name, "d", dimensions)
    variable[:] = values
    for key, value in attributes.items():
        setattr(variable, key, value)
