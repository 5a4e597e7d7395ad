"""One reader for CSV tables, as people and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.text.decoding import UNKNOWN_CHARACTER, read_text
from groundhum.text.values import day_comes_first, decimal_marks, parse_number, parse_time

_DELIMITERS = ",;\t|"
_LINES_BEFORE_HEADER = 200
_USUAL_DECIMAL_MARK = {",": ".", ";": ",", "\t": ".", "|": "."}


@dataclass(frozen=True)
class Column:
    """A column to look for. Headings are compared in lower case, by letters and digits alone.

    `aliases` are other headings, best first. `units` maps those that a heading may name to their
    factors. `below_thousand` says that 1.234 and 1,234 can only be decimals.
    """

    name: str
    aliases: tuple[str, ...] = ()
    units: Mapping[str, float] = field(default_factory=dict)
    numeric: bool = False
    below_thousand: bool = False


@dataclass(frozen=True)
class Row:
    """The text of the known columns in one row, and the row's line number in the file."""

    line: int
    cells: dict[str, str]


@dataclass(frozen=True)
class Table:
    """Rows of text. Nothing becomes a number or a time until it is asked for as one."""

    path: Path
    columns: dict[str, Column]
    unit_factors: dict[str, float]
    delimiter: str
    rows: list[Row]

    def text(self, row: Row, name: str) -> str:
        """A cell as text; empty if the table has no such column."""
        cell = row.cells.get(name, "")
        if UNKNOWN_CHARACTER in cell:
            raise self.fault(row, name, "is in an unknown encoding. Save the file as UTF-8")
        return cell

    def number(self, row: Row, name: str) -> float:
        """A cell as a number in the column's base unit; NaN if it is blank or absent."""
        column = self.columns.get(name)
        mark = ".," if column and column.below_thousand else self._decimal_mark
        try:
            return parse_number(self.text(row, name), mark) * self.unit_factors.get(name, 1.0)
        except ValueError as error:
            raise self.fault(row, name, str(error)) from None

    def time(self, row: Row, name: str) -> float:
        """A cell as seconds since 1970."""
        try:
            return parse_time(self.text(row, name), self._day_first)
        except ValueError as error:
            raise self.fault(row, name, str(error)) from None

    def fault(self, row: Row, name: str, complaint: str) -> GroundhumError:
        """An error that names the file, the line and the value."""
        value = row.cells.get(name, "")
        return GroundhumError(f"{self.path}, line {row.line}: {name} {value!r} {complaint}.")

    @cached_property
    def _decimal_mark(self) -> str:
        numeric = [name for name, column in self.columns.items() if column.numeric]
        marks = decimal_marks(row.cells[name] for row in self.rows for name in numeric)
        if not marks:
            return _USUAL_DECIMAL_MARK[self.delimiter]
        return marks.pop() if len(marks) == 1 else ""

    @cached_property
    def _day_first(self) -> bool | None:
        return day_comes_first(cell for row in self.rows for cell in row.cells.values())


def read_table(
    path: Path, columns: Sequence[Column], example_header: str, others: bool = False
) -> Table:
    """Read the given columns, as far as the table has them, and ignore all others.

    The header is the line that names most of them, and at least two. What stands above it, blank
    rows, `#` comments and repeats of the header are passed over. With `others`, one is enough, and
    every other column with a heading is read too, as numbers under that heading.
    """
    lines = read_text(path, mark_unknown=True).split("\n")
    header_index, delimiter = _find_header(lines, columns, others)
    if header_index < 0:
        first = next((line.strip() for line in lines if line.strip()), "")
        raise GroundhumError(
            f"{path} has no header that names its columns (it starts with {first[:80]!r}). Add a "
            f"first line such as {example_header}, and separate the columns by commas, "
            "semicolons or tabs."
        )
    headings = _split_header(lines[header_index], delimiter)
    places, factors = _match_headings(f"{path}, line {header_index + 1}", headings, columns)
    if others:
        rest = _other_places(f"{path}, line {header_index + 1}", headings, places)
        columns, places = [*columns, *(Column(name, numeric=True) for name in rest)], places | rest
    rows = []
    for line, cells in _data_rows(path, lines, header_index, delimiter):
        if any(cells[len(headings) :]):
            raise GroundhumError(
                f"{path}, line {line}: {lines[line - 1].strip()!r} has more values than the header "
                f"has columns. Name every column, and quote values that hold {delimiter!r}."
            )
        cells += [""] * (len(headings) - len(cells))
        if cells[: len(headings)] != headings:
            rows.append(Row(line, {name: cells[place] for name, place in places.items()}))
    found = {column.name: column for column in columns if column.name in places}
    return Table(path, found, factors, delimiter, rows)


def _find_header(lines: list[str], columns: Sequence[Column], others: bool) -> tuple[int, str]:
    """The header's index (-1 if there is none) and its delimiter.

    A `sep=` line needs no reading: only the right delimiter makes the header's names appear.
    """
    best, best_score = (-1, ""), (False, False, 0)
    for index, line in enumerate(lines[:_LINES_BEFORE_HEADER]):
        for delimiter in (mark for mark in _DELIMITERS if mark in line):
            headings = _split_header(line, delimiter)
            known = sum(any(_match(text, column) for text in headings) for column in columns)
            if others and known:
                known = sum(map(bool, headings))
            # A header may be written as a comment, but a comment never beats a real header.
            score = (known >= 2, not line.lstrip().startswith("#"), known)
            if known >= 2 and score > best_score:
                best, best_score = (index, delimiter), score
    return best


def _split_header(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))
    return [_clean(cell) for cell in cells]


def _match(heading: str, column: Column) -> tuple[int, str] | None:
    """If the heading names this column: which of its names it uses (0 is best), and its unit."""
    heading = heading.lower()
    bracketed = re.fullmatch(r"(.*?)[(\[](.*)[)\]]\W*", heading)
    readings = [(bracketed[1], bracketed[2])] if bracketed else [(heading, "")]
    suffixed = re.fullmatch(r"(.*?)(?:[ _]in)?[ _/.-]+([a-z]+)", heading)
    if suffixed and suffixed[2] in column.units:
        readings.append((suffixed[1], suffixed[2]))
    names = [_letters(name) for name in (column.name, *column.aliases)]
    for name, unit in readings:
        if _letters(name) in names:
            return names.index(_letters(name)), _letters(unit)
    return None


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9\u00b5\u03bc]", "", text)  # the micro signs are part of a unit


def _match_headings(
    where: str, headings: list[str], columns: Sequence[Column]
) -> tuple[dict[str, int], dict[str, float]]:
    """The place of each column that is present, and the factor of the unit that it names."""
    places, factors = {}, {}
    for column in columns:
        matches = sorted(
            (*match, place)
            for place, heading in enumerate(headings)
            if (match := _match(heading, column))
        )
        if not matches:
            continue
        rank, unit, place = matches[0]
        if len(matches) > 1 and matches[1][0] == rank:
            raise GroundhumError(
                f"{where}: both {headings[place]!r} and {headings[matches[1][2]]!r} could be the "
                f"column {column.name}. Rename or remove one."
            )
        garbled = UNKNOWN_CHARACTER in headings[place]
        if unit and column.units and (garbled or unit not in column.units):
            raise GroundhumError(
                f"{where}: the unit of {headings[place]!r} is not known. "
                f"Give the column in one of: {', '.join(column.units)}."
            )
        places[column.name], factors[column.name] = place, column.units.get(unit, 1.0)
    return places, factors


def _other_places(where: str, headings: list[str], taken: dict[str, int]) -> dict[str, int]:
    """The place of each heading that names no known column."""
    places: dict[str, int] = {}
    for place, heading in enumerate(headings):
        name = heading.lstrip("# ")
        if name and place not in taken.values():
            if name in places or name in taken:
                raise GroundhumError(f"{where}: two columns are named {name!r}. Rename one.")
            places[name] = place
    return places


def _data_rows(
    path: Path, lines: list[str], header_index: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    """Line number and cells of each row under the header that is neither blank nor a comment."""
    comment = re.compile(r"\s*#(?!N/A|NAME\?|[A-Z/0]+!)")  # but no spreadsheet's error value
    body = ["" if comment.match(line) else line for line in lines[header_index + 1 :]]
    # Blanks after a closing quote are harmless, but a quote left open would swallow whole rows.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', "\n".join(body), flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = header_index + 2
    try:
        for raw_cells in reader:
            cells = [_clean(cell) for cell in raw_cells]
            if any(cells) and not cells[0].startswith("# "):
                yield line, cells
            line = header_index + 2 + reader.line_num
    except csv.Error as error:
        raise GroundhumError(
            f"{path}, line {line}: {lines[line - 1].strip()[:80]!r} has a quotation mark that is "
            "not closed at the end of its value. Close or remove it."
        ) from error


def _clean(cell: str) -> str:
    """A cell without padding, and without the guards that keep it text in a spreadsheet."""
    cell = cell.replace("\u200b", "").strip()
    guarded = re.fullmatch(r"""="(.*)"|'(.*?)'?|[\u201c\u2018](.*)[\u201d\u2019]""", cell)
    return guarded[guarded.lastindex or 0].strip() if guarded else cell
