"""Plane waves in a cross-spectral matrix: its eigenvalues, its beams and their peaks.

A matrix holds the mean of u_a conj(u_b), scaled to a diagonal of one. Positions are (n, 2), in m.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import j0

from groundhum.arrays.response import beam_power

# Nodes across the main lobe, and the most along one side of the search.
NODES_PER_LOBE, MOST_NODES = 3.0, 701
# Eigenvalues this far under the largest change no beam.
NEGLIGIBLE = 0.003
CANDIDATES = 12
# Peaks whose waves are this alike across the array are one wave, or its alias.
SAME_WAVE = 0.65
# An alias of this share of a peak's height may be the true wave.
TWIN = 0.7
# Steering vectors of random phases, drawn for each main lobe that the search covers, and in all.
DRAWS_PER_LOBE, MOST_DRAWS = 30, 20_000


def coherency(coefficients: np.ndarray) -> np.ndarray:
    """(..., stations, stations) from (..., stations, samples). A silent station's row is zero."""
    matrix = coefficients @ coefficients.conj().mT
    size = np.sqrt(np.diagonal(matrix, axis1=-2, axis2=-1).real)
    size = np.where(size > 0, size, 1)
    return matrix / size[..., None] / size[..., None, :]


def count_signals(eigenvalues: np.ndarray, samples: float) -> int:
    """How many falling eigenvalues stand over those of noise (Marchenko and Pastur)."""
    for count, value in enumerate(eigenvalues[:-1]):
        rest = eigenvalues[count:]
        if value <= 1.05 * (1 + np.sqrt(len(rest) / samples)) ** 2 * rest.mean():
            return count
    return len(eigenvalues) - 1


@dataclass(frozen=True)
class Waves:
    """Arrays (peaks,), the strongest first. `power` is one for a lone plane wave."""

    back_azimuth_deg: np.ndarray
    velocity_m_s: np.ndarray
    power: np.ndarray
    on_edge: np.ndarray
    stands_out: np.ndarray  # over what side lobes reach by chance


class Beams:
    """Of one matrix at one frequency, which was averaged over this many independent `samples`.

    The plain beam is a* C a. The signal subspace's is the share of a that lies in the eigenvectors
    which stand over the noise: all count alike, so a weak wave shows beside a strong one.
    """

    def __init__(
        self, matrix: np.ndarray, xy: np.ndarray, frequency: float, samples: float
    ) -> None:
        values, vectors = np.linalg.eigh(matrix)
        self.eigenvalues, self._vectors = np.maximum(values[::-1], 0), vectors[:, ::-1]
        self._matrix = matrix
        self.signals = count_signals(self.eigenvalues, samples)
        self._xy, self._angular = xy - xy.mean(axis=0), 2 * np.pi * frequency

    def slowness_axis(self, slowest_m_s: float) -> np.ndarray:
        """In s/m, east or north."""
        lobe = np.pi / np.linalg.norm(self._xy, axis=1).max() / self._angular
        nodes = np.clip(2 * NODES_PER_LOBE / slowest_m_s / lobe, 81, MOST_NODES)
        return np.linspace(-1, 1, int(nodes) | 1) / slowest_m_s

    def image(self, method: str, most: int, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        """(north, east), from zero to one, by the slowness that points to where a wave is from."""
        if method == "plain":
            kept = self.eigenvalues > NEGLIGIBLE * self.eigenvalues[0]
            vectors = self._vectors[:, kept] * np.sqrt(self.eigenvalues[kept] / len(self._xy))
        else:
            vectors = self._vectors[
                :, : np.clip(self.signals, 1, min(most, len(self._xy) // 3 + 1))
            ]
        return beam_power(vectors, self._xy, self._angular * east, self._angular * north)

    def waves(self, method: str, most: int, velocity_range: tuple[float, float]) -> Waves:
        """The beam's peaks: as many as there are signals, from one to `most`."""
        axis = self.slowness_axis(velocity_range[0])
        image, size = self.image(method, most, axis, axis), np.hypot(axis, axis[:, None])
        image *= (size * velocity_range[0] <= 1) & (
            (size + axis[1] - axis[0]) * velocity_range[1] >= 1
        )
        peaks = [self._refined(method, most, at, axis[1] - axis[0]) for at in _maxima(image, axis)]
        peaks.sort(key=lambda found: -found[0])
        chosen: list[np.ndarray] = []
        for height, peak in peaks:
            if len(chosen) == np.clip(self.signals, 1, most):
                break
            if not any(self._alike(peak, other) for other in chosen):
                twins = [at for own, at in peaks if own > TWIN * height and self._alike(at, peak)]
                chosen.append(max(twins, key=self._ring_fit))
        slowness = np.array(chosen).reshape(-1, 2)
        # All waves are fitted together, so that none is given another's side lobes.
        power = (
            np.abs(np.linalg.pinv(self._steering(slowness.T)) @ self._vectors) ** 2
            @ self.eigenvalues
        )
        slowness = slowness[np.argsort(-power)]
        east, north = slowness.T
        velocity = 1 / np.maximum(np.hypot(east, north), 1e-9)
        outside = (velocity < velocity_range[0]) | (velocity > velocity_range[1])
        azimuth = np.degrees(np.arctan2(east, north)) % 360
        stands_out = self._over_chance(slowness, velocity_range[0])
        return Waves(azimuth, velocity, np.sort(power)[::-1], outside, stands_out)

    def _over_chance(self, slowness: np.ndarray, slowest_m_s: float) -> np.ndarray:
        """Whether each wave, with those before it taken out, beats steering by random phases.

        Under a sparse array, the side lobes of many waves add up to peaks at any velocity.
        """
        lobes = (self._angular / slowest_m_s) ** 2 * self._xy.var(axis=0).sum() / 2
        draws = int(np.clip(DRAWS_PER_LOBE * lobes, 20, MOST_DRAWS))
        random = np.exp(2j * np.pi * np.random.default_rng(0).random((len(self._xy), draws)))
        waves, over = self._steering(slowness.T), []
        for rank in range(len(slowness)):
            trials, before = np.column_stack([waves[:, rank], random]), waves[:, :rank]
            trials -= before @ (np.linalg.pinv(before) @ trials)
            power = np.sum(trials.conj() * (self._matrix @ trials), axis=0).real
            power /= np.maximum(np.sum(np.abs(trials) ** 2, axis=0), 1e-9)
            over.append(power[0] >= power[1:].max())
        # Once a peak may be chance, so may every weaker one.
        return np.logical_and.accumulate(np.array(over, bool))

    def usual_wavenumber(self, velocity_range: tuple[float, float]) -> float:
        """In rad/m: that of the ring of waves which suits the whole matrix best."""
        axis = self.slowness_axis(velocity_range[0])
        trials = axis[axis * velocity_range[1] >= 1]
        return self._angular * max(trials, key=lambda own: self._ring_fit(np.array([own, 0])))

    def _alike(self, one: np.ndarray, other: np.ndarray) -> bool:
        return bool(abs(np.mean(self._steering(one - other))) > SAME_WAVE)

    def _ring_fit(self, slowness: np.ndarray) -> float:
        """How well this velocity suits the noise from all sides: an alias does not."""
        a, b = np.triu_indices(len(self._xy), 1)
        ring = j0(
            self._angular * np.hypot(*slowness) * np.linalg.norm(self._xy[a] - self._xy[b], axis=1)
        )
        return float(ring @ self._matrix[a, b].real / np.linalg.norm(ring))

    def _steering(self, slowness: np.ndarray) -> np.ndarray:
        return np.exp(1j * self._angular * self._xy @ slowness)

    def _refined(
        self, method: str, most: int, at: np.ndarray, step: float
    ) -> tuple[float, np.ndarray]:
        """The height and slowness of the peak near a node."""
        for reach in step, step / 6:
            east, north = at[:, None] + np.linspace(-reach, reach, 11)
            image = self.image(method, most, east, north)
            row, column = np.unravel_index(image.argmax(), image.shape)
            at = np.array([east[column], north[row]])
        return float(image.max()), at


def _maxima(image: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """The slowness (n, 2) of the highest local maxima."""
    padded, is_peak = np.pad(image, 1), image > 0
    for down, right in np.ndindex(3, 3):
        is_peak &= image >= padded[down : down + len(axis), right : right + len(axis)]
    rows, columns = np.nonzero(is_peak)
    best = np.argsort(-image[rows, columns])[:CANDIDATES]
    # One far under the highest is a side lobe, or could be.
    best = best[image[rows, columns][best] >= 0.2 * image.max()]
    return np.column_stack([axis[columns[best]], axis[rows[best]]])
