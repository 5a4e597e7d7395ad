"""Tables as CSV, in which text stays text when a spreadsheet opens it."""

import codecs
import re
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from groundhum.store.arrays import from_texts
from groundhum.store.files import whole_file
from groundhum.store.tables import FEW_ROWS

# What a spreadsheet would run as a formula, or turn into a number or a date.
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
_NOT_TAKEN_AS_TEXT = re.compile(
    r"\s*[=+\-@]|[\t\r]|[\d\s.,/:-]+(e[+-]?\d+)?%?$|(true|false)$"
    rf"|(?=.*\d)[\d\s./-]*{_MONTH}[\d\s./-]*$",
    re.IGNORECASE,
)


def as_text(text: str) -> str:
    """The text, behind an apostrophe if it needs one. groundhum's own CSV reader drops that."""
    return f"'{text}" if _NOT_TAKEN_AS_TEXT.match(text) else text


def write_csv(path: Path, table: pa.Table) -> None:
    plain_ascii = True
    for number, name in enumerate(table.column_names):
        if table[name].type == pa.string() and table.num_rows:
            column, is_plain = _as_texts(table[name])
            table, plain_ascii = table.set_column(number, name, column), plain_ascii and is_plain
    with whole_file(path) as partial, partial.open("wb") as file:
        # Spreadsheets need the byte-order mark to read accents rightly.
        file.write(b"" if plain_ascii else codecs.BOM_UTF8)
        file.write(f"{','.join(table.column_names)}\n".encode())
        pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))


def _as_texts(column: pa.ChunkedArray) -> tuple[pa.Array, bool]:
    """The column with its apostrophes, and whether it is all ASCII."""
    if len(column) < FEW_ROWS:
        texts = [as_text(text) for text in column.to_pylist()]
        return from_texts(texts), all(map(str.isascii, texts))
    coded = column.combine_chunks().dictionary_encode()
    texts = [as_text(text) for text in coded.dictionary.to_pylist()]
    return from_texts(texts).take(coded.indices), all(map(str.isascii, texts))
