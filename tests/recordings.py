"""Where the public recordings are. Tests read them in place and skip where they are absent."""

import os
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[1]
RECORDINGS = Path(os.environ.get("GROUNDHUM_RECORDINGS", REPOSITORY.parent / "shared" / "data"))

needs_recordings = pytest.mark.skipif(
    not RECORDINGS.is_dir(), reason=f"the public recordings are not at {RECORDINGS}"
)
