"""Locate isolated sources from the lags of their arrivals, one source after another.

A source at N puts an arrival at (|B - N| - |A - N|) / U, always between the two direct waves. The
search counts the pairs whose envelope peaks there, for every place and velocity. Envelopes need no
dispersion curve, and forgive ground that is not uniform. Positions are x and y in m.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import rel_entr

from groundhum.interference.envelopes import Envelopes
from groundhum.interference.geometry import grid_over

# The search reaches this many apertures beyond the stations, and a fit may go on to this many.
MARGIN, FURTHEST = 0.5, 10.0
MOST_NODES = 500
MAP_NODES = 101
# In pulses: the grid's step, how near its lag a peak must be, and the room around other arrivals.
STEP, TOLERANCE, ROOM = 0.4, 0.3, 1.2
# A source must show in this share of the pairs beyond chance, and be this unlikely (-ln) as chance.
LEAST_SHARE, LEAST_SURPRISE = 0.35, 16.0
FEWEST_PAIRS = 8


@dataclass(frozen=True)
class Located:
    """`share` is that of the pairs which could show the source and do, beyond chance."""

    xy: np.ndarray
    error_xy: np.ndarray
    velocity_m_s: float
    error_m_s: float
    share: float


@dataclass(frozen=True)
class SearchMap:
    """The share at each node (n, 2), for the best velocity of one round of the search."""

    nodes: np.ndarray
    share: np.ndarray
    velocity_m_s: float


class Search:
    """Over stacks whose stations are at `a` and `b`, (pairs, 2)."""

    def __init__(self, envelopes: Envelopes, a: np.ndarray, b: np.ndarray) -> None:
        self._envelopes = envelopes
        self._stations, ends = np.unique(np.concatenate([a, b]), axis=0, return_inverse=True)
        self._a, self._b = ends.reshape(2, -1)
        self._distances_m = np.linalg.norm(a - b, axis=1)
        self._aperture_m = float(np.ptp(self._stations, axis=0).max())
        self._taken = np.zeros(envelopes.values.shape, bool)

    def run(
        self, velocity_range: tuple[float, float], most: int
    ) -> tuple[list[Located], list[SearchMap]]:
        """The sources, the clearest first, and a map of each round. No map means no search."""
        sources: list[Located] = []
        maps: list[SearchMap] = []
        while len(sources) < most:
            peaks = _peak_train(self._envelopes, self._taken)
            trials = [self._best_node(peaks, slowness) for slowness in self._trials(velocity_range)]
            surprise, xy, slowness = max(trials, key=lambda trial: trial[0], default=(0, None, 0))
            if xy is None:
                break
            nodes = grid_over(self._stations, MAP_NODES, MARGIN)
            found = self._refine(peaks, xy, slowness) if surprise > LEAST_SURPRISE / 2 else None
            velocity = found.velocity_m_s if found else 1 / slowness
            maps.append(SearchMap(nodes, self._score(peaks, nodes, 1 / velocity)[0], velocity))
            if not found:
                break
            sources.append(found)
            lags_s = self._offsets(found.xy[None]) / velocity
            self._taken |= np.abs(self._envelopes.lags_s - lags_s) < self._room(lags_s)
        return sources, maps

    def slowest_sought(self, velocity_range: tuple[float, float]) -> float:
        """In m/s. Slower waves would need too fine a grid."""
        trials = self._trials(velocity_range)
        whole = not trials or self._nodes(1 / velocity_range[0]) <= MOST_NODES
        return velocity_range[0] if whole else 1 / trials[-1]

    def _trials(self, velocity_range: tuple[float, float]) -> list[float]:
        """Slownesses that move the usual pair's arrival by under half a pulse each."""
        trials, slowness = [], 1 / velocity_range[1]
        while slowness < 1 / velocity_range[0] and self._nodes(slowness) <= MOST_NODES:
            trials.append(slowness)
            usual_s = slowness * np.median(self._distances_m)
            slowness *= 1 + np.clip(0.5 * self._envelopes.pulse_s / usual_s, 0.03, 0.15)
        return trials

    def _nodes(self, slowness: float) -> int:
        side_s = (1 + 2 * MARGIN) * self._aperture_m * slowness
        return max(15, int(side_s / (STEP * self._envelopes.pulse_s)) + 2)

    def _best_node(
        self, peaks: np.ndarray, slowness: float
    ) -> tuple[float, np.ndarray | None, float]:
        if self._open(slowness).any(axis=1).sum() < FEWEST_PAIRS:
            return -1.0, None, slowness
        nodes = grid_over(self._stations, self._nodes(slowness), MARGIN)
        share, surprise = self._score(peaks, nodes, slowness)
        # Many pairs make even a small excess surprising, such as direct waves at a wrong velocity.
        surprise *= np.clip(np.nan_to_num(share) / LEAST_SHARE, 0, 1)
        return float(surprise.max()), nodes[surprise.argmax()], slowness

    def _room(self, lags_s: np.ndarray) -> np.ndarray:
        """Dispersion and uneven ground widen a late arrival."""
        return ROOM * self._envelopes.pulse_s + 0.08 * np.abs(lags_s)

    def _open(self, slowness: float) -> np.ndarray:
        """The lags (pairs, lags) between the direct waves that are clear of every known arrival."""
        direct_s = self._distances_m[:, None] * slowness
        lags_s = np.abs(self._envelopes.lags_s)
        inside = lags_s < np.minimum(direct_s - self._room(direct_s), lags_s[-1])
        return inside & ~self._taken

    def _offsets(self, nodes: np.ndarray) -> np.ndarray:
        """(pairs, nodes), in the nodes' precision."""
        east, north = (self._stations[:, i, None].astype(nodes.dtype) - nodes[:, i] for i in (0, 1))
        ranges = np.sqrt(east**2 + north**2)
        return ranges[self._b] - ranges[self._a]

    def _score(
        self, peaks: np.ndarray, nodes: np.ndarray, slowness: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each node: the share of pairs that show it beyond chance, and its significance."""
        envelopes, usable = self._envelopes, self._open(slowness)
        chance = float(np.clip(peaks[usable].mean() if usable.any() else 1, 0.05, 0.95))
        # One look-up gives both a pair's vote and whether it has one.
        table = (usable * (peaks + 1j)).astype(np.complex64)
        rows, sums = table.shape[1] * np.arange(len(table), dtype=np.int32)[:, None], []
        for part in np.array_split(nodes, 1 + len(nodes) * len(table) // 2**17):
            index = self._offsets(part.astype(np.float32)) * np.float32(slowness / envelopes.step_s)
            index += np.float32(0.5 - envelopes.lags_s[0] / envelopes.step_s)
            index = index.clip(0, table.shape[1] - 1, out=index).astype(np.int32)
            sums.append(table.take(index + rows).sum(axis=0))
        votes, voters = (np.concatenate(sums).view(np.float32).reshape(-1, 2).astype(float)).T
        mean = np.clip(votes / np.maximum(voters, 1), chance, 1)
        surprise = voters * (rel_entr(mean, chance) + rel_entr(1 - mean, 1 - chance))
        return np.where(voters >= FEWEST_PAIRS, (mean - chance) / (1 - chance), np.nan), surprise

    def _refine(self, peaks: np.ndarray, xy: np.ndarray, slowness: float) -> Located | None:
        """Fit the peaks' lags. None if the result is no source."""
        envelopes, centre = self._envelopes, self._stations.mean(axis=0)

        def lags_of(values: np.ndarray) -> np.ndarray:
            place = centre + values[None, :2] * self._aperture_m
            return self._offsets(place) * slowness * np.exp(values[2])

        values = np.array([*((xy - centre) / self._aperture_m), 0.0])
        limits = np.array([FURTHEST, FURTHEST, 0.3])
        for _ in range(4):
            lags_s, _, is_summit = envelopes.peak_near(lags_of(values), 0.05)
            at = envelopes.index_of(lags_s)
            clear = np.take_along_axis(self._open(slowness * np.exp(values[2])) * peaks, at, 1)
            used = (is_summit & (clear > 0.4))[:, 0]
            if used.sum() < FEWEST_PAIRS:
                return None
            fit = least_squares(
                lambda trial, lags_s=lags_s, used=used: (lags_of(trial) - lags_s)[used, 0],
                values,
                bounds=(-limits, limits),
                loss="soft_l1",
                f_scale=0.1 * envelopes.pulse_s,
            )
            values = fit.x
        place, velocity = centre + values[:2] * self._aperture_m, np.exp(-values[2]) / slowness
        (share,), (surprise,) = self._score(peaks, place[None], 1 / velocity)
        if not (share >= LEAST_SHARE and surprise >= LEAST_SURPRISE):
            return None
        # The ground under a station moves all its pairs alike, so stations count, not pairs.
        stations = len(np.union1d(self._a[used], self._b[used]))
        variance = np.mean(fit.fun**2) * max(1, used.sum() / stations)
        normal = fit.jac.T @ fit.jac + np.diag(variance / limits**2 + 1e-12)
        errors = np.sqrt(variance * np.diag(np.linalg.inv(normal)))
        return Located(place, errors[:2] * self._aperture_m, velocity, velocity * errors[2], share)


def _peak_train(envelopes: Envelopes, taken: np.ndarray) -> np.ndarray:
    """(pairs, lags): near one at a clear peak of the envelope, and zero away from any."""
    values, lags_s = envelopes.values, envelopes.lags_s
    is_peak = np.zeros(values.shape, bool)
    is_peak[:, 1:-1] = (values[:, 1:-1] > values[:, :-2]) & (values[:, 1:-1] >= values[:, 2:])
    knee = np.maximum(0.12 * (values * ~taken).max(axis=1, keepdims=True), 2 * envelopes.noise)
    clarity = is_peak * values**4 / (values**4 + knee**4)
    width = (TOLERANCE * envelopes.pulse_s + 0.02 * np.abs(lags_s)) / envelopes.step_s
    train = clarity.copy()
    for shift in range(1, min(int(2.5 * width.max()), len(lags_s) - 1) + 1):
        spread = clarity * np.exp(-0.5 * (shift / width) ** 2).astype(np.float32)
        train[:, shift:] = np.maximum(train[:, shift:], spread[:, :-shift])
        train[:, :-shift] = np.maximum(train[:, :-shift], spread[:, shift:])
    return train
