"""Reading rows of HDF5 datasets without keeping the file open in HDF5.

HDF5 holds half a megabyte for each open file, so a job over all blocks would grow with the years.
Our datasets are contiguous, and need only a descriptor and an offset.
"""

import math
import os
import weakref
from typing import Any

import h5py
from numpy.typing import NDArray

from groundhum.errors import GroundhumError
from groundhum.store import hdf5


class RowReader:
    """The named datasets of an open file, each (times, rows, ...). The file may then be closed."""

    def __init__(self, file: h5py.File, *names: str) -> None:
        self._path = file.filename
        self._layouts = {
            name: (file[name].id.get_offset(), file[name].shape, file[name].dtype) for name in names
        }
        # A copy of HDF5's own, so that a file which is replaced meanwhile is not mixed in.
        self._descriptor = os.dup(file.id.get_vfd_handle())
        weakref.finalize(self, os.close, self._descriptor)

    def read_into(self, values: NDArray[Any], name: str, first_row: int) -> None:
        """Fill `values`, (times, rows, ...) and contiguous, from this row on."""
        offset, shape, dtype = self._layouts[name]
        if not values.size:
            return
        if offset is None or dtype != values.dtype:  # repacked by its owner, perhaps compressed
            with hdf5.open_file(self._path) as file:
                values[:] = file[name][:, first_row : first_row + values.shape[1]]
            return
        row_bytes = math.prod(shape[2:]) * dtype.itemsize
        for time, rows in enumerate(values):
            self._fill(rows.data.cast("B"), offset + (time * shape[1] + first_row) * row_bytes)

    def _fill(self, target: memoryview, position: int) -> None:
        while len(target):
            if not (count := os.preadv(self._descriptor, [target], position)):
                raise GroundhumError(f"{self._path} is cut short. Delete it, and run again.")
            target, position = target[count:], position + count
