"""Gather the dips of single stations into events: those at one time, among neighbours.

Across a continent some station is always in a dip, so joining all that overlap would make the year
one event. The moment with most dips is taken first, and then the next among those that are left.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

NEIGHBOURS = 16
Indices = NDArray[np.int64]


@dataclass(frozen=True)
class Event:
    """`dips` index those given. The span is from their median start to their median end."""

    dips: Indices
    steps: slice


def find_neighbours(xy: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Whether either of two stations is among the other's nearest, or has no position."""
    placed = np.isfinite(xy).all(axis=1)
    near = np.zeros((len(xy), len(xy)), bool)
    for station in np.flatnonzero(placed):
        distances = np.where(placed, np.hypot(*(xy - xy[station]).T), np.inf)
        # Ties are all in, so that the order of the stations does not matter.
        near[station] = distances <= np.sort(distances)[: NEIGHBOURS + 1][-1]
    near[~placed] = True
    return near | near.T


def gather_events(
    stations: Indices, starts: Indices, stops: Indices, neighbours: NDArray[np.bool_]
) -> list[Event]:
    """Events in order of time, from each dip's station and steps. Every dip is in one."""
    changes = np.zeros(stops.max(initial=0) + 1, int)
    np.add.at(changes, starts, 1)
    np.add.at(changes, stops, -1)
    dipping, middles = np.cumsum(changes), (starts + stops) // 2
    free, events = np.ones(len(stations), bool), []
    while dipping[peak := dipping.argmax()]:
        now = np.flatnonzero(free & (starts <= peak) & (stops > peak))
        free[now] = False
        nearby = np.flatnonzero(
            free & (middles >= starts[now].min()) & (middles < stops[now].max())
        )
        for cluster in _clusters(neighbours[np.ix_(stations[now], stations[now])]):
            core = now[cluster]
            start, stop = int(np.median(starts[core])), int(np.median(stops[core]))
            # A station on the event's fringe may dip for only a part of it, or twice.
            fringe = nearby[free[nearby] & (middles[nearby] >= start) & (middles[nearby] < stop)]
            fringe = fringe[neighbours[np.ix_(stations[fringe], stations[core])].any(axis=1)]
            free[fringe] = False
            events.append(Event(np.concatenate([core, fringe]), slice(start, stop)))
            for dip in events[-1].dips:
                dipping[starts[dip] : stops[dip]] -= 1
    return sorted(events, key=lambda event: (event.steps.start, event.steps.stop))


def _clusters(linked: NDArray[np.bool_]) -> list[NDArray[np.bool_]]:
    """The connected parts of a graph, each as a mask of its nodes."""
    left, clusters = np.ones(len(linked), bool), []
    while left.any():
        before, reached = left.copy(), np.arange(len(linked)) == left.argmax()
        while reached.any():
            left &= ~reached
            reached = linked[reached].any(axis=0) & left
        clusters.append(before & ~left)
    return clusters
