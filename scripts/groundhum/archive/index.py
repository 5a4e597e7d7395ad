"""The index: which file holds which channel when, known from headers alone.

Each change to the archive adds a generation that lists only what was added, changed or removed.
Laying the generations over each other gives the archive as it stood after any of them.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from groundhum.archive.channels import Holding, sensor_of, site_of
from groundhum.losses import Loss

ALWAYS = (-1e18, 1e18)


@dataclass
class Index:
    """`files` is every path that the index speaks for, removed ones too."""

    files: set[str] = field(default_factory=set)
    holdings: list[Holding] = field(default_factory=list)
    losses: list[Loss] = field(default_factory=list)


def joined(parts: Iterable[Index]) -> Index:
    """The shards of one generation as one index."""
    whole = Index()
    for part in parts:
        whole.files |= part.files
        whole.holdings += part.holdings
        whole.losses += part.losses
    return whole


def overlay(older: Index, newer: Index) -> Index:
    """What is known after the newer generation."""
    holdings = [holding for holding in older.holdings if holding.file not in newer.files]
    losses = [loss for loss in older.losses if loss.file not in newer.files]
    return joined([Index(older.files, holdings, losses), newer])


def changed_spans(older: Index, newer: Index) -> dict[str, list[tuple[float, float]]]:
    """By site, the times at which the newer generation adds, changes or removes data."""
    replaced = [holding for holding in older.holdings if holding.file in newer.files]
    spans = defaultdict(list)
    for holding in [*replaced, *newer.holdings]:
        spans[site_of(holding.channel)].append((holding.start, holding.end))
    before, after = (_channels_by_site(index) for index in (older, overlay(older, newer)))
    for site in spans:
        # Sensors are named after what else the site holds, in the files of every block.
        sensors = {sensor_of(channel) for channel in before[site] | after[site]}
        if before[site] != after[site] and len(sensors) > 1:
            spans[site].append(ALWAYS)
    return {site: merged(times) for site, times in spans.items()}


def merged(spans: Collection[tuple[float, float]], reach: float = 0) -> list[tuple[float, float]]:
    """The union of spans, joining those within `reach` of each other."""
    union: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if union and start <= union[-1][1] + reach:
            union[-1] = union[-1][0], max(union[-1][1], end)
        else:
            union.append((start, end))
    return union


def _channels_by_site(index: Index) -> dict[str, set[str]]:
    channels = defaultdict(set)
    for channel in {holding.channel for holding in index.holdings}:
        channels[site_of(channel)].add(channel)
    return channels
