"""Files that appear whole or not at all, and that say what wrote them."""

import glob
import json
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from groundhum.errors import GroundhumError

FORMAT_VERSION = 2


@contextmanager
def whole_file(path: Path | str) -> Iterator[Path]:
    """Yields a hidden path to write to, which takes the name `path` once it is safely on disk."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    for left_by_a_killed_job in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
        left_by_a_killed_job.unlink(missing_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield partial
        with partial.open("rb") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_json(path: Path | str, content: Mapping[str, Any]) -> None:
    with whole_file(path) as partial:
        partial.write_text(json.dumps({"format_version": FORMAT_VERSION, **content}))


def read_json(path: Path | str) -> dict[str, Any]:
    content: dict[str, Any] = json.loads(Path(path).read_text())
    check_format(path, content.pop("format_version"))
    return content


def check_format(path: Path | str, version: int) -> None:
    if version > FORMAT_VERSION:
        raise GroundhumError(
            f"{path} has format version {version}, and this groundhum reads up to "
            f"{FORMAT_VERSION}. Upgrade groundhum."
        )
