import csv

import pyarrow as pa
import pytest

from groundhum.store.spreadsheets import as_text, write_csv
from groundhum.text.tables import Column, read_table

MISREAD = ["=1+1", " @SUM(A1)", "+1", "-X.A", "\tA", "12.007", "1.E3", "2021/060", "TRUE", "12.MAR"]
PLAIN = ["XX.007", "NA.NA", "1E.A1", "XX.MAR1", "MAY", "archive/2021/060", "no data", ""]


@pytest.mark.parametrize("text", MISREAD)
def test_what_a_spreadsheet_would_convert_is_guarded(text):
    assert as_text(text) == f"'{text}"


@pytest.mark.parametrize("text", PLAIN)
def test_other_text_is_left_alone(text):
    assert as_text(text) == text


def test_numbers_stay_numbers_and_codes_come_back(tmp_path):
    path, codes = tmp_path / "table.csv", ["12.007", "=A.B", "XX.É", 'X,"Y']
    write_csv(path, pa.table({"station": codes, "offset": [-1.5] * 4}))
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    assert rows[1:3] == [["'12.007", "-1.5"], ["'=A.B", "-1.5"]]
    table = read_table(path, [Column("station"), Column("offset", numeric=True)], "station,offset")
    assert [table.text(row, "station") for row in table.rows] == codes
