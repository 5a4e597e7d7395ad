"""Records of data that was not used. They become the rows of the `skipped` table."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Loss:
    """Something skipped, with its cause and, where there is one, the remedy.

    `start` and `end` are seconds since 1970, NaN where unknown. `kind` is one of
    file (a file or part of one could not be read), foreign (not a waveform file),
    unusable (recorded, but of no use), gap (never recorded), window (a window left out)
    and unused (sound data that the settings or the station list leave out).
    """

    kind: str
    reason: str
    station: str = ""
    channel: str = ""
    file: str = ""
    start: float = math.nan
    end: float = math.nan
