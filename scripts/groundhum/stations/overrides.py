"""Response files that the user assigns to channels by pattern (`data.responses`)."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from groundhum.errors import GroundhumError
from groundhum.stations.epochs import Epoch, cover
from groundhum.stations.records import channel_code


@dataclass(frozen=True)
class Override:
    """A pattern, its file, and the epochs in that file by NET.STA.LOC.CHA."""

    pattern: str
    file: str
    timelines: dict[str, list[Epoch]]

    def epochs(self, channel_id: str, start: float, end: float) -> list[Epoch]:
        """The file's response for a channel, covering start..end.

        The file's orientation comes along only if the file names this very channel.
        """
        name = self._choose_channel(channel_id)
        timeline = self.timelines[name]
        if len({epoch.response for epoch in timeline}) == 1:
            later = [epoch.start for epoch in timeline[1:]]
            limits = zip(timeline, [-math.inf, *later], [*later, math.inf], strict=True)
            timeline = [replace(epoch, start=first, end=last) for epoch, first, last in limits]
        if name != channel_id:
            timeline = [replace(epoch, azimuth=math.nan, dip=math.nan) for epoch in timeline]
        problem = (
            f"{self.file} holds several responses for {name}, and none for this time; "
            "give a file with only the right one under data.responses"
        )
        return cover(timeline, start, end, problem)

    def _choose_channel(self, channel_id: str) -> str:
        wanted = channel_id.split(".")
        names = sorted(self.timelines)
        # Narrow by channel code, then by station, then by location.
        for part in (slice(3, 4), slice(0, 2), slice(2, 3)):
            matching = [name for name in names if name.split(".")[part] == wanted[part]]
            if not matching and part.start == 3:
                break
            names = matching or names
        histories = {tuple(epoch.response for epoch in self.timelines[name]) for name in names}
        if len(histories) > 1:
            listed = ", ".join(names[:6]) + (", ..." if len(names) > 6 else "")
            raise GroundhumError(
                f"data.responses gives {self.file} for {channel_id}, but it holds different "
                f"responses ({listed}) and the channel code {wanted[3]} does not single one out. "
                "Give a file with one channel, or one for each channel code."
            )
        return names[0]


def choose_override(overrides: Sequence[Override], channel_id: str) -> Override | None:
    """The most specific match: one that spells out the station, then the most fixed characters."""
    matching = [override for override in overrides if _matches(override.pattern, channel_id)]
    if not matching:
        return None
    best = max(matching, key=lambda override: _specificity(override.pattern))
    for other in matching:
        if other.file != best.file and _specificity(other.pattern) == _specificity(best.pattern):
            raise GroundhumError(
                f"data.responses: {best.pattern!r} and {other.pattern!r} fit {channel_id} equally "
                "well. Add an entry that names this station or channel in full."
            )
    return best


def unmatched_patterns(patterns: Iterable[str], sites: Collection[str]) -> list[str]:
    """The patterns that can fit no channel of these sites (NET.STA)."""
    return [
        pattern
        for pattern in patterns
        if pattern.count(".") > 3
        or not any(fnmatchcase(site, _site_part(pattern)) for site in sites)
    ]


def _site_part(pattern: str) -> str:
    return ".".join(pattern.split(".")[:2])


def _matches(pattern: str, channel_id: str) -> bool:
    """Part by part, so that XX.*1 means stations that end in 1, and not the channel HH1."""
    if not fnmatchcase(_site_part(channel_id), _site_part(pattern)):
        return False
    location, channel = channel_id.split(".")[2:]
    parts = pattern.split(".")
    if len(parts) > 2 and not fnmatchcase(location, "" if parts[2] == "--" else parts[2]):
        return False
    return len(parts) < 4 or fnmatchcase(channel, parts[3]) or channel == channel_code(parts[3])


def _specificity(pattern: str) -> tuple[bool, int, int]:
    """Ranks a pattern. More parts break a tie, as they can pin down a blank location."""
    fixed = re.sub(r"\[.*?\]|[*?.]", "", pattern)
    names_site = not re.search(r"[*?\[]", _site_part(pattern))
    return names_site, len(fixed), pattern.count(".")
