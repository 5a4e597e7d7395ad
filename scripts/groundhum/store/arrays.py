"""Arrow arrays from numpy's, built from their buffers.

`pyarrow.array` would import pandas wherever that is installed, which takes longer than many jobs.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def from_values(values: NDArray[Any], kind: pa.DataType) -> pa.Array:
    """Numbers, truth values, or times given as seconds since 1970, of which NaN is none."""
    known = None
    if pa.types.is_timestamp(kind):
        known = _bits(~np.isnan(values))
        data = pa.py_buffer(np.rint(np.nan_to_num(values) * 1e6).astype(np.int64))
    elif pa.types.is_boolean(kind):
        data = _bits(values.astype(bool))
    else:
        dtype = np.float64 if pa.types.is_floating(kind) else np.int64
        data = pa.py_buffer(np.ascontiguousarray(values, dtype))
    return pa.Array.from_buffers(kind, len(values), [known, data])


def from_texts(texts: Sequence[str]) -> pa.Array:
    # A file name that is not UTF-8 must not cost the whole table.
    encoded = [text.encode(errors="backslashreplace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def _bits(flags: NDArray[np.bool_]) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))
