"""Locate isolated sources from the lags of their arrivals, one source after another.

A source at N puts an arrival at (|B - N| - |A - N|) / U, always between the two direct waves. The
search counts the pairs whose envelope peaks there, for every place and velocity. Envelopes need no
dispersion curve, and forgive ground that is not uniform. Positions are x and y in m.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from groundhum.interference.envelopes import Envelopes
from groundhum.interference.geometry import grid_over
from groundhum.interference.location import Layout, Located, fit_place, with_errors
from groundhum.interference.lookalikes import are_direct_waves, is_lobe

# The grid reaches this many apertures beyond the stations.
MARGIN = 0.5
MOST_NODES = 500
MAP_NODES = 101
# In pulses: the grid's step, how near its lag a peak must be, and the room around other arrivals.
STEP, TOLERANCE, ROOM = 0.4, 0.3, 1.2
# A source must show in this share of the pairs beyond chance, and be this unlikely (-ln) as chance.
LEAST_SHARE, LEAST_SURPRISE = 0.35, 16.0
FEWEST_PAIRS = 8
# A peak is clear at this share of its envelope's highest, and at this many times the noise.
CLEAR_SHARE, CLEAR_SNR = 0.12, 2.0
# A pair has room for a source if this share of the lags between its direct waves can vote.
ROOMY_SHARE = 1 / 3
# This many pairs vote at every node, and all pairs at this many of the best nodes.
SCREENING_PAIRS, SHORTLIST = 48, 200
# What lies within this many rooms of a source's arrival at the median pair is its side lobe,
# and so is what is faint beside it within twice as many.
SIDE_LOBE_ROOMS = 2.0


@dataclass(frozen=True)
class SearchMap:
    """The share at each node (n, 2), for the best velocity of one round of the search."""

    nodes: np.ndarray
    share: np.ndarray
    velocity_m_s: float


class Search:
    """Over stacks whose stations are at `a` and `b`, (pairs, 2)."""

    def __init__(self, envelopes: Envelopes, a: np.ndarray, b: np.ndarray) -> None:
        self._envelopes, self._layout = envelopes, Layout.of(a, b)
        self._distances_m = self._layout.distances_m
        self._taken = np.zeros(envelopes.values.shape, bool)

    def run(
        self, velocity_range: tuple[float, float], most: int
    ) -> tuple[list[Located], list[SearchMap]]:
        """The sources, the clearest first, and a map of each round. No map means no search."""
        sources: list[Located] = []
        maps: list[SearchMap] = []
        for _ in range(3 * most):
            peaks = _peak_train(self._envelopes, self._taken)
            trials = [self._best_node(peaks, slowness) for slowness in self._trials(velocity_range)]
            surprise, xy, slowness = max(trials, key=lambda trial: trial[0], default=(0, None, 0))
            if xy is None:
                break
            nodes = grid_over(self._layout.stations, MAP_NODES, MARGIN)
            found = self._refine(peaks, xy, slowness) if surprise > LEAST_SURPRISE / 2 else None
            if found and (parent := self._parent(found, sources)):
                self._take(parent, SIDE_LOBE_ROOMS)
                self._take(found)
                continue
            velocity = found.velocity_m_s if found else 1 / slowness
            maps.append(SearchMap(nodes, self._score(peaks, nodes, 1 / velocity)[0], velocity))
            sources += [found] if found else []
            if not found or len(sources) == most:
                break
            self._take(found)
        return sources, maps

    def slowest_sought(self, velocity_range: tuple[float, float]) -> float:
        """In m/s. Slower waves would need too fine a grid."""
        trials = self._trials(velocity_range)
        if not trials:
            return velocity_range[1]
        whole = self._nodes(1 / velocity_range[0]) <= MOST_NODES
        return velocity_range[0] if whole else 1 / trials[-1]

    def sensitivity(self, velocity_m_s: float) -> tuple[int, float]:
        """The pairs with room for a source's arrival at this velocity, and the weakest source.

        That is the height, over the highest arrival's, at which a peak is clear in half of them:
        of the noise, and of whatever else lies between the direct waves.
        """
        envelopes, usable = self._envelopes, self._open(1 / velocity_m_s, taken=False)
        # A source's lag can be anywhere between the direct waves, so much of that must be open.
        open_s = usable.sum(axis=1) * envelopes.step_s
        has_room = open_s > ROOMY_SHARE * 2 * self._distances_m / velocity_m_s
        if has_room.sum() < FEWEST_PAIRS:
            return int(has_room.sum()), np.nan
        between = np.nanmedian(np.where(usable, envelopes.values, np.nan)[has_room], axis=1)
        level = np.maximum(envelopes.noise[has_room, 0], between)
        return int(has_room.sum()), float(np.median(np.maximum(CLEAR_SHARE, CLEAR_SNR * level)))

    def _trials(self, velocity_range: tuple[float, float]) -> list[float]:
        """Slownesses that move the usual pair's arrival by under half a pulse each."""
        trials, slowness = [], 1 / velocity_range[1]
        while slowness < 1 / velocity_range[0] and self._nodes(slowness) <= MOST_NODES:
            trials.append(slowness)
            usual_s = slowness * np.median(self._distances_m)
            slowness *= 1 + np.clip(0.5 * self._envelopes.pulse_s / usual_s, 0.03, 0.15)
        return trials

    def _nodes(self, slowness: float) -> int:
        side_s = (1 + 2 * MARGIN) * self._layout.aperture_m * slowness
        return max(15, int(side_s / (STEP * self._envelopes.pulse_s)) + 2)

    def _best_node(
        self, peaks: np.ndarray, slowness: float
    ) -> tuple[float, np.ndarray | None, float]:
        usable = self._open(slowness)
        if usable.any(axis=1).sum() < FEWEST_PAIRS:
            return -1.0, None, slowness
        nodes = grid_over(self._layout.stations, self._nodes(slowness), MARGIN)
        if len(nodes) > SHORTLIST:
            # Pairs with no room for an arrival, or no peak in it, cannot tell nodes apart.
            telling = np.argsort((peaks * usable).max(axis=1) < 0.5, kind="stable")
            few = telling[:SCREENING_PAIRS]
            votes, voters = self._votes(peaks, usable, nodes, slowness, few)
            excess = (votes - _chance(peaks[few], usable[few]) * voters) / np.sqrt(voters + 1)
            nodes = nodes[np.argpartition(-excess, SHORTLIST)[:SHORTLIST]]
        share, surprise = self._score(peaks, nodes, slowness)
        # Many pairs make even a small excess surprising, such as direct waves at a wrong velocity.
        surprise *= np.clip(np.nan_to_num(share) / LEAST_SHARE, 0, 1)
        return float(surprise.max()), nodes[surprise.argmax()], slowness

    def _room(self, lags_s: np.ndarray) -> np.ndarray:
        """Dispersion and uneven ground widen a late arrival."""
        return ROOM * self._envelopes.pulse_s + 0.08 * np.abs(lags_s)

    def _open(self, slowness: float, taken: bool = True) -> np.ndarray:
        """The lags (pairs, lags) between the direct waves that are clear of every known arrival."""
        direct_s = self._distances_m[:, None] * slowness
        lags_s = np.abs(self._envelopes.lags_s)
        inside = lags_s < np.minimum(direct_s - self._room(direct_s), lags_s[-1])
        return inside & ~self._taken if taken else inside

    def _votes(
        self,
        peaks: np.ndarray,
        usable: np.ndarray,
        nodes: np.ndarray,
        slowness: float,
        pairs: np.ndarray | slice = slice(None),
    ) -> np.ndarray:
        """(2, nodes): the sum of these pairs' votes, and how many of them have one."""
        envelopes, layout = self._envelopes, self._layout[pairs]
        # One look-up gives both a pair's vote and whether it has one.
        table = (usable[pairs] * (peaks[pairs] + 1j)).astype(np.complex64)
        rows, sums = table.shape[1] * np.arange(len(table), dtype=np.int32)[:, None], []
        for part in np.array_split(nodes, 1 + len(nodes) * len(table) // 2**17):
            index = layout.offsets_m(part.astype(np.float32))
            index *= np.float32(slowness / envelopes.step_s)
            index += np.float32(0.5 - envelopes.lags_s[0] / envelopes.step_s)
            index = index.clip(0, table.shape[1] - 1, out=index).astype(np.int32)
            sums.append(table.take(index + rows).sum(axis=0))
        return np.concatenate(sums).view(np.float32).reshape(-1, 2).astype(float).T

    def _score(
        self, peaks: np.ndarray, nodes: np.ndarray, slowness: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each node: the share of pairs that show it beyond chance, and its significance."""
        usable = self._open(slowness)
        chance = _chance(peaks, usable)
        votes, voters = self._votes(peaks, usable, nodes, slowness)
        mean = np.clip(votes / np.maximum(voters, 1), chance, 1)
        surprise = voters * (rel_entr(mean, chance) + rel_entr(1 - mean, 1 - chance))
        return np.where(voters >= FEWEST_PAIRS, (mean - chance) / (1 - chance), np.nan), surprise

    def _refine(self, peaks: np.ndarray, xy: np.ndarray, slowness: float) -> Located | None:
        """Fit the peaks' lags. None if the result is no source."""
        envelopes = self._envelopes
        for _ in range(4):
            expected_s = self._layout.offsets_m(xy[None]) * slowness
            lags_s, _, is_summit = envelopes.peak_near(expected_s, 0.05)
            clear = np.take_along_axis(self._open(slowness) * peaks, envelopes.index_of(lags_s), 1)
            used = (is_summit & (clear > 0.4))[:, 0]
            if used.sum() < FEWEST_PAIRS:
                return None
            layout, lags_s = self._layout[used], lags_s[used, 0]
            xy, slowness = fit_place(layout, lags_s, xy, slowness, 0.1 * envelopes.pulse_s)
        (share,), (surprise,) = self._score(peaks, xy[None], slowness)
        if not (share >= LEAST_SHARE and surprise >= LEAST_SURPRISE):
            return None
        if are_direct_waves(envelopes, peaks[used], lags_s, layout.distances_m * slowness):
            return None
        index = envelopes.index_of(self._layout.offsets_m(xy[None]) * slowness)
        voters = np.take_along_axis(self._open(slowness), index, axis=1)[:, 0]
        if is_lobe(envelopes, self._layout, voters, xy, slowness):
            return None
        return with_errors(layout, lags_s, xy, slowness, float(share))

    def _parent(self, found: Located, sources: list[Located]) -> Located | None:
        """The source of which this find is a side lobe, or a stray part in uneven ground."""
        lags_s = self._lags_s(found)
        voters = np.take_along_axis(
            self._open(1 / found.velocity_m_s), self._envelopes.index_of(lags_s), axis=1
        )
        for source in sources:
            rooms = np.abs(lags_s - self._lags_s(source)) / self._room(self._lags_s(source))
            heights = self._envelopes.at(lags_s) / self._envelopes.at(self._lags_s(source))
            faint = np.median(heights[voters]) < CLEAR_SHARE
            if np.median(rooms[voters]) < SIDE_LOBE_ROOMS * (2 if faint else 1):
                return source
        return None

    def _lags_s(self, source: Located) -> np.ndarray:
        return self._layout.offsets_m(source.xy[None]) / source.velocity_m_s

    def _take(self, source: Located, rooms: float = 1.0) -> None:
        lags_s = self._lags_s(source)
        self._taken |= np.abs(self._envelopes.lags_s - lags_s) < rooms * self._room(lags_s)


def _chance(peaks: np.ndarray, usable: np.ndarray) -> float:
    """The mean vote at any usable lag."""
    return float(np.clip(peaks[usable].mean() if usable.any() else 1, 0.05, 0.95))


def _peak_train(envelopes: Envelopes, taken: np.ndarray) -> np.ndarray:
    """(pairs, lags): near one at a clear peak of the envelope, and zero away from any."""
    values, lags_s = envelopes.values, envelopes.lags_s
    is_peak = np.zeros(values.shape, bool)
    is_peak[:, 1:-1] = (values[:, 1:-1] > values[:, :-2]) & (values[:, 1:-1] >= values[:, 2:])
    highest = (values * ~taken).max(axis=1, keepdims=True)
    knee = np.maximum(CLEAR_SHARE * highest, CLEAR_SNR * envelopes.noise)
    clarity = is_peak * values**4 / (values**4 + knee**4)
    width = (TOLERANCE * envelopes.pulse_s + 0.02 * np.abs(lags_s)) / envelopes.step_s
    train = clarity.copy()
    for shift in range(1, min(int(2.5 * width.max()), len(lags_s) - 1) + 1):
        spread = clarity * np.exp(-0.5 * (shift / width) ** 2).astype(np.float32)
        train[:, shift:] = np.maximum(train[:, shift:], spread[:, :-shift])
        train[:, :-shift] = np.maximum(train[:, :-shift], spread[:, shift:])
    return train
