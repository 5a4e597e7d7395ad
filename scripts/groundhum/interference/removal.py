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
from groundhum.interference.detours import fit_paths
from groundhum.interference.geometry import Pairs
from groundhum.interference.medium import LagTransform, Medium, smoothing_matrix
from groundhum.interference.spectrum import FAINTEST_RATIO, SourceSpectrum

NODE_STEP = 0.06
# A gain holds what lies within about this many periods of the arrival.
CYCLES = 1.2
# A pair counts half where this share of a direct wave would leak into the gain.
LEAK = 0.1
# A station's neighbours count as this share of a clear pair.
NEIGHBOURS, NEIGHBOUR_WEIGHT = 8, 0.03
# A wave is taken out whole if this share of it is there. Under a half, that would add to the stack.
MOSTLY_PRESENT = 2 / 3
# Direct waves ripple the pairs' mean spectrum too, and taking those ripples out would harm them.
# So a source that does not ring has a line only where that explains these shares of the misfit.
LINE_SHARES = (0.4, 0.6)
ROUNDS, SWEEPS = 2, 25
PAIRS_AT_ONCE = 2000


@dataclass(frozen=True)
class SourceWaves:
    """`gains` is (sources, stations, nodes); `lines`, (sources, frequencies), is finer.

    `detours_m`, (sources, stations), is what uneven ground adds to each range.
    """

    medium: Medium
    nodes: np.ndarray
    gains: np.ndarray
    frequencies: np.ndarray
    lines: np.ndarray
    detours_m: np.ndarray

    def offsets_m(self, source: int, a: np.ndarray, b: np.ndarray, pairs: Pairs) -> np.ndarray:
        return pairs.offsets_m[:, source] + self.detours_m[source, b] - self.detours_m[source, a]

    def spectra(
        self, source: int, a: np.ndarray, b: np.ndarray, pairs: Pairs, transform: LagTransform
    ) -> np.ndarray:
        """One source's share of the spectra of pairs, whose stations are numbered `a` and `b`."""
        frequencies, offsets_m = transform.frequencies, self.offsets_m(source, a, b, pairs)
        gains = self.gains[source]
        spectra = _between_nodes(gains[a].conj() * gains[b], self.nodes, frequencies)
        spectra *= np.interp(frequencies, self.frequencies, self.lines[source], 0, 0)
        # A much later arrival would wrap round into the lags.
        late = np.abs(offsets_m[:, None] * self.medium.group_slowness(frequencies))
        return (
            spectra * self.medium.travel(offsets_m, frequencies) * (late < 2 * transform.max_lag_s)
        )

    def cleaned(
        self, stacks: np.ndarray, sampling_rate: float, a: np.ndarray, b: np.ndarray, pairs: Pairs
    ) -> np.ndarray:
        """Stacks (pairs, lags) less the sources.

        Where a pair shows a source apart from the direct waves, and its wave is not as predicted,
        less is taken out or nothing, so that the subtraction never adds an arrival of its own.
        """
        band = self.frequencies[0], self.frequencies[-1]
        transform = LagTransform(sampling_rate, stacks.shape[1], band)
        frequencies = transform.frequencies
        smoothing = smoothing_matrix(frequencies, self.nodes, CYCLES)
        waves = [self.spectra(n, a, b, pairs, transform) for n in range(len(self.gains))]
        left, taken = transform.spectra(np.nan_to_num(stacks)) - sum(waves), 0 * waves[0]
        for source, wave in enumerate(waves):
            energy = np.abs(wave) ** 2 @ smoothing
            present = 1 + (left * wave.conj()).real @ smoothing / (energy + 1e-300)
            doubt = 1 - np.clip(present / MOSTLY_PRESENT, 0, 1)
            share = 1 - doubt * _apart(pairs, source, self.medium, self.nodes)
            taken += wave * _between_nodes(share @ _blur(self.nodes), self.nodes, frequencies)
        return stacks - transform.stacks(taken)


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

    def solve(self, medium: Medium, spectrum: SourceSpectrum | None = None) -> SourceWaves:
        """Nothing is fitted at frequencies at which `spectrum` has a source silent."""
        sources, stations = self._pairs.offsets_m.shape[1], self._at_a.shape[0]
        gains = np.zeros((sources, stations, len(self._nodes)), complex)
        lines = np.ones((sources, len(self._frequencies)))
        ratios = spectrum.at("ratios", self._frequencies) if spectrum else lines
        loudness = np.minimum(np.nan_to_num(ratios, nan=FAINTEST_RATIO), 1)
        sounding = np.minimum(loudness @ self._smoothing / FAINTEST_RATIO, 1)
        ringing_s = spectrum.at("ringing_s", self._frequencies) if spectrum else 0 * lines
        narrow = np.clip(2 * ringing_s * self._frequencies / CYCLES - 1, 0, 1)
        observed = self._stacks, self._transform, (self._a, self._b), self._pairs
        rough = Medium.of_group(spectrum.frequencies, spectrum.group_m_s) if spectrum else medium
        medium, detours_m = fit_paths(*observed, (rough, medium), loudness, self._neighbours)
        waves = SourceWaves(medium, self._nodes, gains, self._frequencies, lines, detours_m)
        for round_, source in np.ndindex(ROUNDS + (sources > 1), sources):
            weights = self._weights(medium, source)
            own = gains[source, self._a].conj() * gains[source, self._b]
            seen = own + self._residuals(waves, source, weights)[0]
            shows = _shows(seen, weights) * sounding[source]
            gains[source] = (self._fit_gains(seen, weights, source) * shows) @ _blur(self._nodes)
            if round_:
                _, lacking, explained = self._residuals(waves, source, weights)
                is_line = np.clip((explained - LINE_SHARES[0]) / np.ptp(LINE_SHARES), 0, 1)
                lines[source] += lacking * np.maximum(is_line, narrow[source])
        return waves

    def _weights(self, medium: Medium, source: int) -> np.ndarray:
        """(pairs, nodes): near one where the source's arrival is clear of the direct waves."""
        offsets_m = np.abs(self._pairs.offsets_m[:, source, None])
        slowness = medium.group_slowness(self._nodes)
        within_lags = offsets_m * slowness < 0.9 * self._transform.max_lag_s
        return within_lags * _apart(self._pairs, source, medium, self._nodes)

    def _residuals(
        self, waves: SourceWaves, source: int, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """What the fit so far lacks: in each pair's product of gains, and in the source's lines.

        Also the share of the misfit's power that the second would explain.
        """
        lines, transform = waves.lines[source], self._transform
        smooth, (along, energy, misfit) = [], np.zeros((3, len(lines)))
        for first in range(0, len(self._a), PAIRS_AT_ONCE):
            rows = slice(first, first + PAIRS_AT_ONCE)
            a, b, pairs = self._a[rows], self._b[rows], self._pairs[rows]
            left = transform.spectra(self._stacks[rows])
            for number in range(len(waves.gains)):
                left -= waves.spectra(number, a, b, pairs, transform)
            left *= waves.medium.travel(-waves.offsets_m(source, a, b, pairs), self._frequencies)
            smooth.append((left * lines) @ self._smoothing / (lines**2 @ self._smoothing + 1e-9))
            products = waves.gains[source, a].conj() * waves.gains[source, b]
            products, counts = (
                _between_nodes(values, self._nodes, self._frequencies)
                for values in (products, weights[rows])
            )
            along += np.sum(counts * (left * products.conj()).real, axis=0)
            energy += np.sum(counts * np.abs(products) ** 2, axis=0)
            misfit += np.sum(counts * np.abs(left) ** 2, axis=0)
        lacking = along / (energy + 1e-6 * energy.max() + 1e-300)
        return np.concatenate(smooth), lacking, lacking * along / (misfit + 1e-300)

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


def _apart(pairs: Pairs, source: int, medium: Medium, nodes: np.ndarray) -> np.ndarray:
    """(pairs, nodes): from zero where a source lies on a direct wave, to one where it is clear."""
    gaps_m = pairs.distance_m - np.abs(pairs.offsets_m[:, source])
    cycles = gaps_m[:, None] * medium.group_slowness(nodes) * nodes
    leak = np.exp(-0.5 * (cycles / CYCLES) ** 2)
    return 1 / (1 + (leak / LEAK) ** 4)


def _blur(nodes: np.ndarray) -> np.ndarray:
    """(nodes, nodes). A step between nodes would ring out from the source to the direct waves."""
    logs = np.log(nodes)
    kernel = np.exp(-0.5 * (2 * np.pi * CYCLES * (logs[:, None] - logs)) ** 2)
    return kernel / kernel.sum(axis=0)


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
