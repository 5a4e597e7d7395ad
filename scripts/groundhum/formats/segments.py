"""What waveform files hold, whatever their format. Times are seconds since 1970."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from groundhum.losses import Loss

REFETCH = "fetch or copy the file again"


@dataclass(frozen=True)
class Extent:
    """A continuous run of one channel ("NET.STA.LOC.CHA"), known from headers alone.

    `end` is the time of the last sample plus one interval.
    """

    channel: str
    start: float
    end: float
    sampling_rate: float


@dataclass(frozen=True, eq=False)
class Segment:
    """A continuous run of samples, in the file's own type and in native byte order.

    `sampling_rate` (Hz) is what the header states. `last` is the time of the last sample by the
    file's own time stamps, so it differs from `start + (n - 1) / sampling_rate` by the drift.
    """

    channel: str
    start: float
    sampling_rate: float
    samples: NDArray[Any]
    last: float
    file: str


@dataclass(frozen=True)
class TraceMapping:
    """What SEG-Y, SEG-2 and SU files leave unsaid.

    `channels` names each trace of a field record, numbered from 1, as "NET.STA.LOC.CHA".
    `start_times` gives, by file name, the time of the first sample. It overrules the headers.
    """

    channels: dict[int, str] = field(default_factory=dict)
    start_times: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # JSON turns integer keys into text.
        channels = {int(n): channel_name(*name.split(".")) for n, name in self.channels.items()}
        object.__setattr__(self, "channels", channels)

    def start_of(self, file: str) -> float | None:
        """The time given for this file, under its path or its bare name."""
        return self.start_times.get(file, self.start_times.get(Path(file).name))


@dataclass(frozen=True)
class Request:
    """The channels and the span of time to decode."""

    channels: Collection[str]
    start: float
    end: float

    def sample_range(self, start: float, sampling_rate: float, count: int) -> range:
        """The indices to read from a run of `count` samples, with one spare at each end."""
        first = min(max((self.start - start) * sampling_rate - 1, 0), count)
        stop = min(max((self.end - start) * sampling_rate + 1, 0), count)
        return range(math.floor(first), math.ceil(stop))


def channel_name(network: str, station: str, location: str, channel: str) -> str:
    """The codes as "NET.STA.LOC.CHA", without blanks, dots or characters beyond ASCII."""
    codes = [
        "".join(letter for letter in code if "!" <= letter <= "~" and letter != ".")
        for code in (network, station, location, channel)
    ]
    if codes[2] == "--":
        codes[2] = ""
    return ".".join(codes)


def file_loss(
    file: str, reason: str, channel: str = "", start: float = math.nan, end: float = math.nan
) -> Loss:
    """The loss of a file or of part of one."""
    station = ".".join(channel.split(".")[:2])
    return Loss("file", reason, station, channel, file, float(start), float(end))
