"""Which kept correlations go into which stack, as sparse matrices (stacks, times) of ones."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

Members: TypeAlias = sparse.csr_array


def members_between(first: np.ndarray, stop: np.ndarray, times: int) -> Members:
    """Each stack holds the times from its `first` up to, but not at, its `stop`."""
    first, stop = np.clip(first, 0, times), np.clip(stop, 0, times)
    counts = np.maximum(stop - first, 0)
    row_starts = np.concatenate([[0], np.cumsum(counts)])
    columns = np.arange(row_starts[-1]) + np.repeat(first - row_starts[:-1], counts)
    return Members((np.ones(len(columns), np.float32), columns, row_starts), (len(first), times))


def moving_members(times: int, length: int) -> Members:
    """Each stack stands at its middle time, or the later of two. Stacks shorten at the ends."""
    first = np.arange(times) - length // 2
    return members_between(first, first + length, times)


def span_members(times: np.ndarray, period_s: float, spans: ArrayLike) -> Members:
    """The correlations, starting at `times`, that reach into each span (start, end)."""
    edges = np.asarray(spans, float).reshape(-1, 2)
    start, end = edges[:, 0], edges[:, 1]
    first = np.searchsorted(times + period_s, start, side="right")
    return members_between(first, np.searchsorted(times, end), len(times))


def add_up(members: Members, values: np.ndarray) -> np.ndarray:
    """Values (pairs, times, ...) as sums (pairs, stacks, ...)."""
    by_time = values.swapaxes(0, 1)
    sums = members @ by_time.reshape(len(by_time), -1)
    return np.asarray(sums).reshape(members.shape[0], *by_time.shape[1:]).swapaxes(0, 1)


def times_windows(correlations: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """Correlations (pairs, times, lags) as the sums of their windows: zero where there are none."""
    weighted = correlations * windows[..., None].astype(np.float32)
    weighted[windows == 0] = 0
    return weighted
