"""Least squares for A J0(kr) exp(-decay r), with errors that allow for uneven noise.

Noise whose power varies with azimuth adds even harmonics to the real coherency of a pair at
azimuth t: 2 A J_2m(kr) (a_m cos 2mt + b_m sin 2mt), for m from 1 up. They cancel on a full ring of
pairs, and bias the fit under any other array, however long it records.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import j0, j1, jv

AMPLITUDES = (0.05, 1.1)
HARMONICS, LOW_HARMONICS, OFFSETS_PER_HARMONIC = 12, 2, 7
# The variance of a_m and b_m for one plane wave from any direction, which no noise exceeds.
PLANE_WAVE_VARIANCE = 0.5


@dataclass(frozen=True)
class BesselFit:
    """`values` and `errors` are of amplitude, wavenumber in rad/m, and decay per m.

    `misfit` is the rms of the residuals over that of the coherency.
    """

    values: np.ndarray
    errors: np.ndarray
    misfit: float


@dataclass(frozen=True)
class DampedBessel:
    """For coherencies at some offsets and some neighbouring frequencies.

    `tapers` is by offset, and `harmonics` (offsets, HARMONICS) is the mean of exp(2imt) over each
    offset's pairs. `shifts` is each frequency's wavenumber less that at the frequency wanted.
    `weights` (offsets, frequencies) add up to one.
    """

    offsets_m: np.ndarray
    tapers: np.ndarray
    harmonics: np.ndarray
    shifts: np.ndarray
    weights: np.ndarray

    def fit(self, parts: np.ndarray, k: float, damped: bool) -> BesselFit:
        """From a first guess `k`. The velocity is found first, and then Q.

        `parts` (folds, offsets, frequencies) are independent, and add up to the coherency.
        """
        parts = parts.reshape(len(parts), -1)
        data, root = parts.sum(axis=0), np.sqrt(self.weights).ravel()
        values, scales = np.array([1.0, k, k / 100 * damped]), self._scales(k)
        for free in [[0]] + 3 * [[0, 1]] + 8 * [[0, 1, 2] if damped else [0, 1]]:
            model, slopes = self._evaluate(values)
            design = slopes[:, free] * root[:, None] * scales[free]
            inverse = np.linalg.pinv(design)
            step = inverse @ ((data - model) * root)
            values[free] += np.clip(step, -0.5, 0.5) * scales[free] if len(free) > 1 else step
            values[[0, 2]] = np.clip(values[0], *AMPLITUDES), np.clip(values[2], -k / 50, k / 4)
        residuals = (data - self._evaluate(values)[0]) * root
        departures = (len(parts) * parts - data) * root
        # Noise in a diffuse field looks like the signal, so the misfit understates the errors.
        from_folds = (inverse @ departures.T).std(axis=1, ddof=1) / np.sqrt(len(parts))
        # Student's factor: a scatter among so few parts is often too small.
        from_folds *= np.sqrt((len(parts) - 1) / (len(parts) - 3))
        noise_energy = np.sum(departures**2) / (len(parts) * (len(parts) - 1))
        lasting_energy = max(residuals @ residuals - noise_energy, 0)
        terms = self._harmonic_terms(values)
        biases = inverse @ terms
        unfitted = terms - design @ biases
        # The noise's harmonics are taken as random, and strong enough to leave those residuals.
        variance = min(lasting_energy / max(np.sum(unfitted**2), 1e-30), PLANE_WAVE_VARIANCE)
        from_directions = np.sqrt(variance) * np.linalg.norm(biases, axis=1)
        from_offsets = self._offset_errors(inverse, residuals, unfitted)
        errors = np.zeros(3)
        errors[free] = scales[free] * np.maximum(
            np.hypot(from_folds, from_directions), from_offsets
        )
        misfit = np.linalg.norm(residuals) / np.linalg.norm(data * root)
        return BesselFit(values, errors, float(misfit))

    def best_rival(self, coherency: np.ndarray, found: BesselFit, ratios: np.ndarray) -> float:
        """The most of the coherency's energy that any other peak of the fit explains.

        Rivals are sought at these rising `ratios` to the wavenumber that was `found`.
        """
        _, k, decay = found.values
        kr = self.offsets_m[:, None] * (k + self.shifts)
        models = (j0(ratios[:, None, None] * kr) * self._fade(decay)).reshape(len(ratios), -1)
        data, weights = coherency.ravel(), self.weights.ravel()
        along, size = models @ (weights * data), models**2 @ weights
        amplitude = np.clip(along / size, *AMPLITUDES)
        explained = (2 * along - amplitude * size) * amplitude / (weights @ data**2)
        rises = np.diff(explained)
        valleys = ratios[1:-1][(rises[:-1] < 0) & (rises[1:] >= 0)]
        below, above = valleys[valleys < 1].max(initial=0), valleys[valleys > 1].min(initial=np.inf)
        return float(explained[(ratios < below) | (ratios > above)].max(initial=0))

    def _offset_errors(
        self, inverse: np.ndarray, residuals: np.ndarray, unfitted: np.ndarray
    ) -> np.ndarray:
        """From the misfit. An offset is off alike at neighbouring frequencies, so counts once.

        The lowest harmonics leave large residuals that mostly cancel in the fit. They are taken
        out first, where there are offsets to spare.
        """
        offsets = len(self.offsets_m)
        lowest = unfitted[:, : 2 * min(LOW_HARMONICS, offsets // OFFSETS_PER_HARMONIC)]
        strengths, _, rank, _ = np.linalg.lstsq(lowest, residuals)
        pulls = inverse * (residuals - lowest @ strengths)
        by_offset = pulls.reshape(len(inverse), *self.weights.shape).sum(axis=2)
        spare = offsets - len(inverse) - rank
        return np.linalg.norm(by_offset, axis=1) * np.sqrt(offsets / spare)

    def _harmonic_terms(self, values: np.ndarray) -> np.ndarray:
        """(points, 2 HARMONICS): what a_1, b_1, a_2 and so on add to the weighted coherency."""
        amplitude, k, decay = values
        nodes, table = _even_bessels()
        kr = self.offsets_m[:, None] * (k + self.shifts)
        bessels = np.stack([np.interp(kr, nodes, row) for row in table], axis=2)
        size = 2 * amplitude * self._fade(decay) * np.sqrt(self.weights)
        # Broad lobes are commoner than narrow ones, so higher harmonics are taken to be weaker.
        spectrum = np.arange(1, HARMONICS + 1) ** -0.5
        terms = size[..., None] * bessels * spectrum * self.harmonics[:, None]
        return np.stack([terms.real, terms.imag], axis=3).reshape(self.weights.size, -1)

    def _scales(self, k: float) -> np.ndarray:
        """Changes that each alter the model by about its own size."""
        usual_m = self.weights.sum(axis=1) @ self.offsets_m
        return np.array([1, min(1 / usual_m, k / 4), 1 / usual_m])

    def _fade(self, decay: float) -> np.ndarray:
        return (self.tapers * np.exp(-decay * self.offsets_m))[:, None]

    def _evaluate(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The model (points,), and its slopes (points, 3) by each of the values."""
        amplitude, k, decay = values
        offsets_m, fade = self.offsets_m[:, None], self._fade(decay)
        kr = (k + self.shifts) * offsets_m
        shape = j0(kr) * fade
        by_k, by_decay = -amplitude * j1(kr) * fade * offsets_m, -amplitude * shape * offsets_m
        return amplitude * shape.ravel(), np.stack([shape, by_k, by_decay], axis=2).reshape(-1, 3)


@cache
def _even_bessels() -> tuple[np.ndarray, np.ndarray]:
    """Values of kr to twelve wavelengths, and J_2m at them as (HARMONICS, values)."""
    kr = np.arange(0, 75, 0.1)
    return kr, jv(2 * np.arange(1, HARMONICS + 1)[:, None], kr)
