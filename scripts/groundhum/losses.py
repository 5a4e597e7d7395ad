"""Records of data that was not used. They become the rows of the `skipped` table."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Loss:
    """Something skipped, with its cause and, where there is one, the remedy.

    `start` and `end` are seconds since 1970, NaN where unknown. `kind` is one of
    file (a file or part of one could not be read), foreign (not a waveform file),
    unusable (recorded, but of no use), overlap (recorded twice, differently), gap (never
    recorded), window (a window left out) and unused (a station that is not both listed and
    recorded).
    """

    kind: str
    reason: str
    station: str = ""
    channel: str = ""
    file: str = ""
    start: float = math.nan
    end: float = math.nan


def join_adjacent(losses: Iterable[Loss]) -> list[Loss]:
    """The losses by station and time, with repeats dropped and those that touch made one."""
    joined: list[Loss] = []
    for loss in sorted(losses, key=lambda loss: (_label(loss), _time(loss.start))):
        if joined and _label(joined[-1]) == _label(loss):
            if loss.start <= joined[-1].end + 1e-3:
                joined[-1] = replace(joined[-1], end=max(loss.end, joined[-1].end))
                continue
            if _time(loss.start) == _time(joined[-1].start):
                continue
        joined.append(loss)
    return sorted(joined, key=lambda loss: (loss.station, _time(loss.start), _label(loss)))


def _label(loss: Loss) -> tuple[str, ...]:
    return loss.station, loss.channel, loss.file, loss.kind, loss.reason


def _time(seconds: float) -> float:
    return -math.inf if math.isnan(seconds) else seconds
