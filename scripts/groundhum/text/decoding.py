"""From bytes on disk to text, whatever editor or system saved them."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path

from groundhum.errors import GroundhumError

UNKNOWN_CHARACTER = "\ufffd"

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_COMMENT = re.compile(r"(^|\s)#.*")


@contextmanager
def open_bytes(path: Path) -> Iterator[BufferedIOBase]:
    """Open a file for reading, unpacking it if its content is gzip."""
    try:
        with Path(path).open("rb") as stream:
            if stream.peek(2)[:2] != b"\x1f\x8b":
                yield stream
                return
            with gzip.GzipFile(fileobj=stream) as unpacked:
                yield unpacked
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise GroundhumError(
            f"{path} cannot be read: {cause}. Check the path, and that the file is whole."
        ) from error


def detect_encoding(content: bytes) -> str:
    """The Unicode encoding that the first bytes of a file point to."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero half of each ASCII character.
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode(content: bytes) -> str:
    """Text with plain newlines. Bytes of a legacy code page become `UNKNOWN_CHARACTER`."""
    text = content.decode(detect_encoding(content), errors="replace")
    # Files that were joined end to end have marks in the middle; DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, *, mark_unknown: bool = False) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, gzipped or not.

    A file does not say which legacy code page it is in, so none is guessed. Such characters pass
    in `#` comments, and are an error elsewhere. With `mark_unknown` they pass everywhere, as
    `UNKNOWN_CHARACTER`, and the caller must refuse them in the values that it uses.
    """
    with open_bytes(path) as stream:
        text = decode(stream.read())
    if "\0" in text:
        raise GroundhumError(
            f"{path} is not a text file. Save it as plain text (a table as CSV), in UTF-8."
        )
    if UNKNOWN_CHARACTER in text and not mark_unknown:
        for number, line in enumerate(text.split("\n"), 1):
            if UNKNOWN_CHARACTER in _COMMENT.sub("", line):
                raise GroundhumError(
                    f"{path}, line {number}: {line.strip()!r} has characters in an unknown "
                    "encoding. Save the file as UTF-8."
                )
    return text
