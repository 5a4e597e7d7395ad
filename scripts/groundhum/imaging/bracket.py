"""Interpolate from FTAN's filters to the frequencies that are asked for."""

from dataclasses import dataclass

import numpy as np

from groundhum.imaging.filter_bank import relative_sigma

# Instantaneous frequencies further apart than this many filter sigmas straddle a spectral hole.
HOLE_SIGMAS = 2.0


@dataclass(frozen=True)
class Bracket:
    """The two neighbouring filters around each frequency asked for, (pairs, frequencies)."""

    lower: np.ndarray
    fraction: np.ndarray
    found: np.ndarray

    def ends(self, values: np.ndarray) -> list[np.ndarray]:
        return [np.take_along_axis(values, self.lower + shift, axis=1) for shift in (0, 1)]

    def interpolate(self, values: np.ndarray) -> np.ndarray:
        below, above = self.ends(values)
        return below + self.fraction * (above - below)

    def either(self, flags: np.ndarray) -> np.ndarray:
        below, above = self.ends(flags)
        return below | above


def bracket(
    assigned: np.ndarray,
    exists: np.ndarray,
    centres: np.ndarray,
    frequencies: np.ndarray,
    alpha: float,
) -> Bracket:
    """By the frequency assigned to each peak, (pairs, filters).

    Where no two peaks bracket a frequency, the nearest filters stand in, to say what failed.
    """
    below, above = assigned[:, None, :-1], assigned[:, None, 1:]
    wanted = frequencies[:, None]
    brackets = (below <= wanted) & (wanted < above)
    brackets &= above - below <= HOLE_SIGMAS * relative_sigma(alpha) * above
    brackets &= (exists[:, :-1] & exists[:, 1:])[:, None]
    detuning = np.abs(np.log(np.sqrt(centres[:-1] * centres[1:]) / wanted)).astype(np.float32)
    lower = np.where(brackets, detuning, detuning + 1000).argmin(axis=2)
    found = np.take_along_axis(brackets, lower[..., None], axis=2)[..., 0]
    start = np.take_along_axis(assigned, lower, axis=1)
    span = np.take_along_axis(assigned, lower + 1, axis=1) - start
    fraction = np.divide(frequencies - start, span, out=np.zeros_like(span), where=found)
    return Bracket(lower, fraction, found)
