"""The bytes of a file, gzipped or not, read a piece at a time."""

import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]

_GZIP_MAGIC = b"\x1f\x8b\x08"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_INFLATED_IN_MEMORY = 64 << 20
_INFLATE_STEP = 1 << 16


class Contents:
    """Random access to a plain file. `identity` changes when the file does."""

    cut_off = False

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        status = os.fstat(stream.fileno())
        self.name = name
        self.identity = (name, status.st_ino, status.st_size, status.st_ctime_ns)
        self._stream = stream
        self._size = status.st_size

    def available(self, offset: int = 0, size: int = sys.maxsize) -> int:
        """How many of the `size` bytes from `offset` are there."""
        return max(min(size, self._size - offset), 0)

    def read(self, offset: int, size: int) -> Bytes:
        """Up to `size` bytes from `offset`, as a new, writable array."""
        data = np.empty(self.available(offset, size), np.uint8)
        if not data.size:
            return data
        self._stream.seek(offset)
        return data[: self._stream.readinto(data)]  # type: ignore[attr-defined]


class _GzipContents(Contents):
    """Inflates as far as is asked for, into `store`. Damage raises zlib.error."""

    def __init__(self, name: str, stream: IO[bytes], store: IO[bytes]) -> None:
        super().__init__(name, stream)
        self._pieces = self._inflate(stream)
        self._stream = store
        self._size = 0

    def available(self, offset: int = 0, size: int = sys.maxsize) -> int:
        while self._size < offset + size and (piece := next(self._pieces, None)) is not None:
            self._stream.seek(self._size)
            self._size += self._stream.write(piece)
        return super().available(offset, size)

    def _inflate(self, stream: IO[bytes]) -> Iterator[bytes]:
        # Unlike the gzip module, zlib hands over every byte that precedes a cut.
        packed = stream.read(_INFLATE_STEP)
        while packed.strip(b"\0"):
            member = zlib.decompressobj(_GZIP_WINDOW)
            while not member.eof:
                packed = packed or stream.read(_INFLATE_STEP)
                piece = member.decompress(packed, 4 * _INFLATE_STEP)
                if not packed and not piece:
                    self.cut_off = True
                    return
                packed = member.unconsumed_tail
                yield piece
            packed = member.unused_data + stream.read(_INFLATE_STEP)


@contextmanager
def open_contents(path: str | Path) -> Iterator[Contents]:
    """Open a file, inflating it if its first bytes are gzip's."""
    with Path(path).open("rb") as stream:
        gzipped = stream.read(len(_GZIP_MAGIC)) == _GZIP_MAGIC
        stream.seek(0)
        if not gzipped:
            yield Contents(str(path), stream)
            return
        from tempfile import SpooledTemporaryFile

        with SpooledTemporaryFile(_INFLATED_IN_MEMORY) as store:
            yield _GzipContents(str(path), stream, store)


def header_type(size: int, order: str, **fields: tuple[int, str]) -> np.dtype[np.void]:
    """A binary header of `size` bytes, from each field's (offset from 0, numpy type)."""
    offsets, formats = zip(*fields.values(), strict=True)
    layout = {"names": list(fields), "offsets": offsets, "formats": formats, "itemsize": size}
    return np.dtype(layout).newbyteorder(order)  # type: ignore[call-overload]


def unpack(data: Bytes, header: np.dtype[np.void]) -> dict[str, int]:
    """The fields of the header that begins `data`, as Python numbers."""
    values = data[: header.itemsize].view(header)[0].item()
    return dict(zip(header.names or (), values, strict=True))
