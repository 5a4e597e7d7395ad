import pytest

from groundhum.errors import GroundhumError
from groundhum.text.tables import Column, read_table
from groundhum.text.values import parse_time

COLUMNS = [
    Column("code", ("station",)),
    Column("height", ("elev",), {"m": 1.0, "km": 1000.0}, numeric=True),
    Column("time"),
]
NEW_YEAR_2024 = 1_704_067_200


@pytest.fixture
def table_of(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(text.encode(encoding))
        return read_table(path, COLUMNS, "code,height")

    return read


def contents(table):
    return [(table.text(row, "code"), table.number(row, "height")) for row in table.rows]


@pytest.mark.parametrize(
    "text",
    [
        "code,height\nNA,1250.5\n007,-2",
        "sep=;\nCODE;Height\nNA;1250,5\n007;-2\n;\n",
        "Survey, spring\n\n Station \tElev (m)\nNA\t1 250,5\n\n# moved\n007\t\u22122\n",
        'height_km,note,code\n1.2505,"a, b\nc",="NA"\n-2e-3,,\'007\n',
        '"code", "height"\n"NA" , "1,250.5"\ncode,height\n"=""007""",-2,,\n',
        "#code|height\nNA|1250.5\n007|-2\n",
        "# code, height, time\ncode;height\nNA;1.250,5\n007;-2\n",
    ],
)
def test_saved_forms_give_the_same_values(table_of, text):
    assert contents(table_of(text)) == [("NA", 1250.5), ("007", -2)]


def test_code_page_passes_in_unused_columns_only(table_of):
    assert contents(table_of("code,height,place\nA,1,Tromsø", "cp1252")) == [("A", 1)]
    with pytest.raises(GroundhumError, match=r"line 2.*UTF-8"):
        contents(table_of("code,height\nØ,1", "cp1252"))


def test_other_cells_settle_the_decimal_mark(table_of):
    assert contents(table_of("code;height\nA;1.234\nB;0.5"))[0] == ("A", 1.234)
    assert contents(table_of('code,height\nA,"1,234"\nB,"0,5"'))[0] == ("A", 1.234)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("code;height\nA;1.234\nB;0,5", r"line 2: height '1\.234' is ambiguous.*1234 or 1\.2340"),
        ('code,height\n\nA,"1,234"', r"line 3: height '1,234' is ambiguous"),
        ("code,height\nA,12,5", "line 2.*more values"),
        ("code,height\nA,inf", "not a number"),
        ("code,height (yd)\nA,1", "unit of 'height \\(yd\\)'"),
        ("code,height,Height\nA,1,2", "both"),
        ('code,height,note\nA,1,"open\nB,2,\n', "line 2.*quotation mark"),
        ("A,1\nB,2", "no header.*code,height"),
    ],
)
def test_doubtful_tables_are_refused(table_of, text, message):
    with pytest.raises(GroundhumError, match=message):
        contents(table_of(text))


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-01",
        "2024/1/1 0:00",
        "20240101",
        "2024-01-01T00:00:00.000000Z",
        "2024-01-01T02:00:00+02:00",
        "2023-12-31T24:00:00 UTC",
        "2024-01-01 12:00 am",
    ],
)
def test_spellings_of_one_time(text):
    assert parse_time(text) == NEW_YEAR_2024


def test_day_and_month_are_never_guessed(table_of):
    table = table_of("code,time\nA,02/01/2024")
    with pytest.raises(GroundhumError, match=r"line 2: time '02/01/2024' is ambiguous.*YYYY-MM"):
        table.time(table.rows[0], "time")
    for other, days in (("13/01/2024", 1), ("01/13/2024", 31)):
        table = table_of(f"code,time\nA,02/01/2024\nB,{other}")
        assert table.time(table.rows[0], "time") == NEW_YEAR_2024 + days * 86400
