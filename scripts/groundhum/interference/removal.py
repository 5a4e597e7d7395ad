"""Take the sources' arrivals out of the stacks.

At each frequency a source adds conj(uA) uB to a pair's spectrum, where u is its wave at a station.
Each u is the travelling wave times a smooth gain, which takes up spreading, whitening, the site and
uneven ground. The gains are fitted where the source arrives apart from the direct waves, and then
predict it where it does not. Unlike a projection of the whole matrix, this leaves the direct waves
whole, and needs only some pairs of each station.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from groundhum.imaging.branch import geometric_series
from groundhum.interference.geometry import Pairs
from groundhum.interference.medium import LagTransform, Medium, smoothing_matrix

NODE_STEP = 0.06
# A gain holds what lies within about this many periods of the arrival.
CYCLES = 1.2
# A pair counts half where this share of a direct wave would leak into the gain.
LEAK = 0.1
# A station's neighbours count as this share of a clear pair.
NEIGHBOURS, NEIGHBOUR_WEIGHT = 8, 0.03
ROUNDS, SWEEPS = 2, 25
PAIRS_AT_ONCE = 2000


@dataclass(frozen=True)
class SourceWaves:
    """`gains` is (sources, stations, nodes); `lines`, (sources, frequencies), is finer."""

    medium: Medium
    nodes: np.ndarray
    gains: np.ndarray
    frequencies: np.ndarray
    lines: np.ndarray

    def spectra(
        self, source: int, a: np.ndarray, b: np.ndarray, pairs: Pairs, transform: LagTransform
    ) -> np.ndarray:
        """One source's share of the spectra of pairs, whose stations are numbered `a` and `b`."""
        frequencies, offsets_m = transform.frequencies, pairs.offsets_m[:, source]
        gains = self.gains[source]
        spectra = _between_nodes(gains[a].conj() * gains[b], self.nodes, frequencies)
        spectra *= np.interp(frequencies, self.frequencies, self.lines[source], 0, 0)
        # A much later arrival would wrap round into the lags.
        late = np.abs(offsets_m[:, None] * self.medium.group_slowness(frequencies))
        return (
            spectra * self.medium.travel(offsets_m, frequencies) * (late < 2 * transform.max_lag_s)
        )

    def stacks(
        self, a: np.ndarray, b: np.ndarray, pairs: Pairs, sampling_rate: float, lags: int
    ) -> np.ndarray:
        """What all sources add to the stacks, (pairs, lags)."""
        transform = LagTransform(sampling_rate, lags, (self.frequencies[0], self.frequencies[-1]))
        each = (self.spectra(n, a, b, pairs, transform) for n in range(len(self.gains)))
        return transform.stacks(sum(each, np.zeros((len(a), len(transform.frequencies)))))


class WaveFit:
    """From stacks (pairs, lags) between stations numbered `a` and `b`, which lie at `xy` (m)."""

    def __init__(
        self,
        stacks: np.ndarray,
        transform: LagTransform,
        ends: tuple[np.ndarray, np.ndarray],
        pairs: Pairs,
        xy: np.ndarray,
    ) -> None:
        self._stacks, self._transform, self._pairs = stacks, transform, pairs
        self._a, self._b = ends
        self._frequencies = transform.frequencies
        self._nodes = geometric_series(self._frequencies, NODE_STEP)
        self._smoothing = smoothing_matrix(self._frequencies, self._nodes, CYCLES)
        count, shape = len(self._a), (len(xy), len(self._a))
        self._at_a, self._at_b = (
            sparse.csr_array((np.ones(count), (end, np.arange(count))), shape) for end in ends
        )
        self._neighbours = _neighbour_weights(xy)

    def solve(self, medium: Medium) -> SourceWaves:
        sources, stations = self._pairs.offsets_m.shape[1], self._at_a.shape[0]
        gains = np.zeros((sources, stations, len(self._nodes)), complex)
        lines = np.ones((sources, len(self._frequencies)))
        waves = SourceWaves(medium, self._nodes, gains, self._frequencies, lines)
        for round_, source in np.ndindex(ROUNDS + (sources > 1), sources):
            weights = self._weights(medium, source)
            own = gains[source, self._a].conj() * gains[source, self._b]
            seen = own + self._residuals(waves, source, weights)[0]
            gains[source] = self._fit_gains(seen, weights, source) * _shows(seen, weights)
            if round_:
                lines[source] += self._residuals(waves, source, weights)[1]
        return waves

    def _weights(self, medium: Medium, source: int) -> np.ndarray:
        """(pairs, nodes): near one where the source's arrival is clear of the direct waves."""
        offsets_m = np.abs(self._pairs.offsets_m[:, source, None])
        slowness = medium.group_slowness(self._nodes)
        cycles = (self._pairs.distance_m[:, None] - offsets_m) * slowness * self._nodes
        leak = np.exp(-0.5 * (cycles / CYCLES) ** 2)
        return (offsets_m * slowness < 0.9 * self._transform.max_lag_s) / (1 + (leak / LEAK) ** 4)

    def _residuals(
        self, waves: SourceWaves, source: int, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """What the fit so far lacks: in each pair's product of gains, and in the source's lines."""
        lines, transform = waves.lines[source], self._transform
        smooth, (along, energy) = [], np.zeros((2, len(lines)))
        for first in range(0, len(self._a), PAIRS_AT_ONCE):
            rows = slice(first, first + PAIRS_AT_ONCE)
            a, b, pairs = self._a[rows], self._b[rows], self._pairs[rows]
            left = transform.spectra(self._stacks[rows])
            for number in range(len(waves.gains)):
                left -= waves.spectra(number, a, b, pairs, transform)
            left *= waves.medium.travel(-pairs.offsets_m[:, source], self._frequencies)
            smooth.append((left * lines) @ self._smoothing / (lines**2 @ self._smoothing + 1e-9))
            products = waves.gains[source, a].conj() * waves.gains[source, b]
            products, counts = (
                _between_nodes(values, self._nodes, self._frequencies)
                for values in (products, weights[rows])
            )
            along += np.sum(counts * (left * products.conj()).real, axis=0)
            energy += np.sum(counts * np.abs(products) ** 2, axis=0)
        return np.concatenate(smooth), along / (energy + 1e-6 * energy.max() + 1e-300)

    def _fit_gains(self, seen: np.ndarray, weights: np.ndarray, source: int) -> np.ndarray:
        """Gains (stations, nodes) whose products conj(A) B are as seen, (pairs, nodes)."""
        a, b, at_a, at_b = self._a, self._b, self._at_a, self._at_b
        trend = self._trend(seen, weights, source)[:, None]
        products = trend[a] * trend[b]
        level = (
            np.sum(weights * np.abs(seen) * products, 0) / (weights.T @ products**2 + 1e-300)[:, 0]
        )
        level += 1e-300
        seen, gains = seen / level, trend * np.ones(len(level), complex)
        # A master's many pairs do not make its gain the measure of its neighbours'.
        known = np.minimum(at_a @ weights + at_b @ weights, 1) + 1e-12
        for _ in range(SWEEPS):
            nearby = (
                trend * (self._neighbours @ (known * gains / trend)) / (self._neighbours @ known)
            )
            sums = at_b @ (weights * seen * gains[a]) + at_a @ (weights * seen.conj() * gains[b])
            power = np.abs(gains) ** 2
            counts = at_b @ (weights * power[a]) + at_a @ (weights * power[b])
            gains += (sums + NEIGHBOUR_WEIGHT * nearby) / (counts + NEIGHBOUR_WEIGHT)
            gains /= 2
        return gains * np.sqrt(level)

    def _trend(self, seen: np.ndarray, weights: np.ndarray, source: int) -> np.ndarray:
        """The power of range from the source, (stations,), that best fits the amplitudes."""
        ranges_m = np.full(self._at_a.shape[0], np.median(self._pairs.range_b_m[:, source]))
        ranges_m[self._a] = self._pairs.range_a_m[:, source]
        ranges_m[self._b] = self._pairs.range_b_m[:, source]
        logs = np.log(ranges_m / np.median(ranges_m) + 0.05)
        sizes = np.sum(weights * np.abs(seen), 1) / (weights @ np.abs(seen).mean(axis=0) + 1e-300)
        root = np.sqrt(weights.mean(axis=1))
        design = np.column_stack([root, root * (logs[self._a] + logs[self._b])])
        slope = np.linalg.lstsq(design, root * np.log(sizes + 1e-9))[0][1]
        return np.exp(np.clip(slope, -1, 0) * logs)


def _shows(seen: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """By node, from zero to one: whether the pairs agree in phase, as noise would not."""
    total = weights.sum(axis=0) + 1e-300
    agreement = np.sum(weights * np.cos(np.angle(seen)), axis=0) / total
    chance = np.maximum(np.sqrt(np.sum((weights / total) ** 2, axis=0) / 2), 0.03)
    return np.clip(agreement / chance - 2.5, 0, 1)


def _between_nodes(values: np.ndarray, nodes: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    position = np.interp(frequencies, nodes, np.arange(len(nodes)))
    left = np.minimum(position.astype(int), len(nodes) - 2)
    return values[:, left] * (left + 1 - position) + values[:, left + 1] * (position - left)


def _neighbour_weights(xy: np.ndarray) -> sparse.csr_array:
    """(stations, stations), falling with distance. Far ones count where no near one is known."""
    count = min(len(xy), 12 * NEIGHBOURS)
    _, nearest = KDTree(xy).query(xy, list(range(2, count + 1)))
    weights = np.tile(1 / (1 + (np.arange(count - 1) / NEIGHBOURS) ** 2), len(xy))
    starts = np.arange(len(xy) + 1) * (count - 1)
    return sparse.csr_array((weights, nearest.ravel(), starts), (len(xy), len(xy)))
