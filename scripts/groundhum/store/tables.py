"""Tables as Parquet files, written a piece at a time."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import ArrayLike

from groundhum.store.arrays import from_texts, from_values
from groundhum.store.columns import COLUMNS
from groundhum.store.files import FORMAT_VERSION, check_format, whole_file
from groundhum.store.migration import upgraded
from groundhum.version import __version__

# A job is given few cores, and reading is never its slow part. Files are opened without
# pre_buffer, which would read in a thread of its own.
pa.set_io_thread_count(1)

ROWS_AT_ONCE = 2**18
# Spelling out so few texts is quicker than loading the part of Arrow that would look them up.
FEW_ROWS = 1000

_TYPES = {
    "text": pa.string(),
    "float": pa.float64(),
    "int": pa.int64(),
    "bool": pa.bool_(),
    "time": pa.timestamp("us"),
}


@dataclass(frozen=True)
class Coded:
    """A column of text, as indices into a list of texts."""

    codes: ArrayLike
    texts: Sequence[str]


def schema_of(table: str) -> pa.Schema:
    return pa.schema([(name, _TYPES[kind]) for name, kind in COLUMNS[table].items()])


@contextmanager
def create_table(
    path: Path | str, table: str, settings: Mapping[str, Any]
) -> Iterator[Callable[..., None]]:
    """Yields a function that appends rows, given by column.

    Columns broadcast against each other and are then flattened. Times are datetime64, or seconds
    since 1970. Where `selected` is left out, it is true for the rows with an empty `reason`.
    """
    metadata = {
        "format_version": str(FORMAT_VERSION),
        "groundhum_version": __version__,
        "settings": json.dumps(settings),
    }
    schema = schema_of(table).with_metadata(metadata)
    with whole_file(path) as partial, pq.ParquetWriter(partial, schema, compression="zstd") as file:
        yield lambda **columns: file.write_table(_to_arrow(columns, schema))


def write_table(
    path: Path | str, table: str, rows: Sequence[Mapping[str, Any]], settings: Mapping[str, Any]
) -> None:
    """Write a small table from its rows."""
    with create_table(path, table, settings) as append:
        if rows:
            names = [name for name in COLUMNS[table] if name != "selected" or name in rows[0]]
            append(**{name: [row[name] for row in rows] for name in names})


def read_table(
    path: Path | str, columns: Sequence[str] | None = None, where: Mapping[str, Any] | None = None
) -> pa.Table:
    """The rows of one file whose columns have the values in `where` (a value or a list)."""
    with pq.ParquetFile(path, pre_buffer=False) as file:
        check_format(path, int(file.schema_arrow.metadata[b"format_version"]))
        if today := _if_outdated(path, file):
            table = upgraded(file.read(use_threads=False), today)
            names = list(columns or table.column_names)
        else:
            names = list(columns or file.schema_arrow.names)
            table = file.read(list(dict.fromkeys([*names, *(where or {})])), use_threads=False)
    for name, wanted in (where or {}).items():
        import pyarrow.compute as pc

        values = pa.array(wanted if isinstance(wanted, list) else [wanted]).cast(table[name].type)
        table = table.filter(pc.is_in(table[name], values))
    return table.select(names).replace_schema_metadata()


def read_columns(path: Path | str, **where: Any) -> dict[str, np.ndarray]:
    """A small table as arrays."""
    table = read_table(path, None, where)
    return {name: table[name].to_numpy() for name in table.column_names}


def read_batches(path: Path | str, columns: Sequence[str]) -> Iterator[pa.RecordBatch]:
    """The rows of one file, a bounded number at a time."""
    with pq.ParquetFile(path, pre_buffer=False) as file:
        if today := _if_outdated(path, file):
            for batch in file.iter_batches(ROWS_AT_ONCE, use_threads=False):
                table = upgraded(pa.Table.from_batches([batch]), today)
                yield from table.select(list(columns)).to_batches()
        else:
            yield from file.iter_batches(ROWS_AT_ONCE, columns=list(columns), use_threads=False)


def count_rows(path: Path | str) -> int:
    return int(pq.read_metadata(path).num_rows)


def _if_outdated(path: Path | str, file: pq.ParquetFile) -> pa.Schema | None:
    """Today's schema, for a file of an earlier format. Its path says which table it holds."""
    if int(file.schema_arrow.metadata[b"format_version"]) == FORMAT_VERSION:
        return None
    name = Path(path).stem if Path(path).stem in COLUMNS else Path(path).parent.name
    return schema_of(name) if name in COLUMNS else None


def _is_empty(reason: Any) -> np.ndarray:
    codes, texts = _as_array(reason, pa.string())
    return np.array([not text for text in texts or ()], bool)[codes]


def _to_arrow(columns: Mapping[str, Any], schema: pa.Schema) -> pa.Table:
    if "selected" in schema.names and "selected" not in columns:
        columns = {**columns, "selected": _is_empty(columns["reason"])}
    assert set(columns) == set(schema.names), set(columns) ^ set(schema.names)
    values = {name: _as_array(column, schema.field(name).type) for name, column in columns.items()}
    shape = np.broadcast_shapes((1,), *(np.shape(array) for array, _ in values.values()))
    arrays = []
    for field in schema:
        array, texts = values[field.name]
        flat = np.broadcast_to(array, shape).ravel()
        if texts is None:
            arrays.append(from_values(flat, field.type))
        elif len(flat) < FEW_ROWS:
            arrays.append(from_texts([texts[code] for code in flat.tolist()]))
        else:
            arrays.append(from_texts(texts).take(from_values(flat, pa.int64())))
    return pa.Table.from_arrays(arrays, schema=schema)


def _as_array(column: Any, kind: pa.DataType) -> tuple[np.ndarray, Sequence[str] | None]:
    if isinstance(column, Coded):
        return np.asarray(column.codes, np.int64), column.texts
    if kind == pa.string():
        texts = [column] if isinstance(column, str) else column
        return np.arange(len(texts)).reshape(np.shape(column)), texts
    values = np.asarray(column)
    return (
        values.astype("M8[us]").astype(np.int64) / 1e6 if values.dtype.kind == "M" else values
    ), None
