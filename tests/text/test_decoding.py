import gzip

import pytest

from groundhum.errors import GroundhumError
from groundhum.text.decoding import read_text

TEXT = "station: Tromsø\nband: [1, 2]\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_unicode_forms_give_the_same_text(tmp_path, mark, encoding, pack):
    path = tmp_path / "file"
    path.write_bytes(pack((mark + TEXT.replace("\n", "\r\n")).encode(encoding)))
    assert read_text(path) == TEXT


def test_code_page_passes_in_a_comment_only(tmp_path):
    path = tmp_path / "file"
    path.write_bytes("a: 1  # Tromsø\n".encode("cp1252"))
    assert read_text(path).startswith("a: 1")
    path.write_bytes("a: 1\nfolder: Tromsø\n".encode("cp1252"))
    with pytest.raises(GroundhumError, match=r"line 2.*UTF-8"):
        read_text(path)


@pytest.mark.parametrize(
    "content", [None, b"PK\3\4\0\0" * 9, gzip.compress(TEXT.encode(), mtime=0)[:20]]
)
def test_missing_binary_and_cut_off_files_are_named(tmp_path, content):
    path = tmp_path / "mine.csv"
    if content:
        path.write_bytes(content)
    with pytest.raises(GroundhumError, match=r"mine\.csv"):
        read_text(path)
