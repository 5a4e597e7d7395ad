"""Tables as CSV, in which text stays text when a spreadsheet opens it."""

import re
from pathlib import Path

import pandas as pd

from groundhum.store.files import whole_file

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


def write_csv(path: Path, table: pd.DataFrame) -> None:
    table = table.copy()
    plain_ascii = True
    for name in table.select_dtypes(exclude=["number", "bool", "datetime"]):
        texts = {text: as_text(text) for text in table[name].unique()}
        plain_ascii &= all(map(str.isascii, texts))
        table[name] = table[name].map(texts)
    # Spreadsheets need the byte-order mark to read accents rightly.
    encoding = "utf-8" if plain_ascii else "utf-8-sig"
    with whole_file(path) as partial:
        table.to_csv(partial, index=False, encoding=encoding, float_format="%.9g")
