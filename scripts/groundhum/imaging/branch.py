"""One continuous dispersion curve through an image of frequency and phase slowness."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# d ln(slowness) / d ln(frequency) is phase velocity over group velocity, less one.
SLOPES = (-0.4, 3.0)
USUAL_SLOPE = 0.2
# How well a measured group slowness gives the branch's slope, as a share of it.
SLOPE_TOLERANCE = 0.15
OVERSAMPLING = 16


def geometric_series(span: Sequence[float] | np.ndarray, step: float) -> np.ndarray:
    """From the span's first value to its last, each at most `step` (a share) above the last."""
    low, high = span[0], span[-1]
    return np.geomspace(low, high, max(3, int(np.ceil(np.log(high / low) / step)) + 1))


def slowness_grid(velocity: tuple[float, float], cycles: float) -> np.ndarray:
    """In s/m, fine enough for paths of this many wavelengths."""
    return geometric_series((1 / velocity[1], 1 / velocity[0]), np.clip(0.1 / cycles, 0.001, 0.005))


def sum_along_paths(values: np.ndarray, paths_m: np.ndarray, wavenumbers: np.ndarray) -> np.ndarray:
    """The sum of values exp(+i k path) for each wavenumber, to about 1%, by one transform."""
    step_m = np.pi / 8 / wavenumbers.max()
    position = paths_m / step_m
    size = 1 << int(np.log2(OVERSAMPLING * (np.abs(position).max(initial=0) + 2)) + 1)
    left, binned = np.floor(position).astype(np.intp), np.zeros(size, complex)
    np.add.at(binned, left, values * (left + 1 - position))
    np.add.at(binned, left + 1, values * (position - left))
    sums = np.fft.ifft(binned)[: size // 8] * size
    return np.interp(wavenumbers * step_m * size / (2 * np.pi), np.arange(len(sums)), sums)


@dataclass(frozen=True)
class Branch:
    """Arrays by frequency. `lead` is by how much the best curve beats all that miss its peak."""

    slowness_s_m: np.ndarray
    score: np.ndarray
    lead: np.ndarray
    on_edge: np.ndarray


def follow_branch(
    image: np.ndarray,
    frequencies: np.ndarray,
    slowness_s_m: np.ndarray,
    stiffness: float = 0.0,
    group_slowness_s_m: np.ndarray | None = None,
) -> Branch:
    """The curve with the highest sum of `image`, (frequencies, slowness), at a physical slope.

    `slowness_s_m` is a geometric series. An unusual slope costs `stiffness` times its square for
    each unit of ln(frequency). A group slowness by frequency gives the slope itself.
    """
    forward, backward = image.astype(float), image.astype(float)
    count = len(slowness_s_m)
    steps = [
        _steps(frequencies, slowness_s_m, row, stiffness, group_slowness_s_m)
        for row in range(len(image) - 1)
    ]
    for row, (shifts, costs) in enumerate(steps):
        origins = np.arange(count) - shifts
        options = np.take_along_axis(forward[row] - costs, origins.clip(0, count - 1), axis=1)
        forward[row + 1] += np.where((origins >= 0) & (origins < count), options, -np.inf).max(0)
    for row, (shifts, costs) in reversed(list(enumerate(steps))):
        targets = np.arange(count) + shifts
        options = backward[row + 1].take(targets, mode="clip") - costs
        backward[row] += np.where((targets >= 0) & (targets < count), options, -np.inf).max(0)
    totals = forward + backward - image
    peaks = [_peak_of(own, total) for own, total in zip(image, totals, strict=True)]
    index, score, lead = np.transpose(peaks)
    found = np.exp(np.interp(index, np.arange(count), np.log(slowness_s_m)))
    return Branch(found, score, lead, (index < 1) | (index > count - 2))


def smooth_curve(
    frequencies: np.ndarray, values: np.ndarray, weights: np.ndarray, width: float
) -> np.ndarray:
    """Positive values on a geometric series, smoothed over about `width` in ln(frequency).

    Where weights are zero, the curve goes on straight in the logarithms.
    """
    weights = weights / weights.max()
    bends = np.diff(np.eye(len(values)), 2, axis=0)
    penalty = (width / np.log(frequencies[1] / frequencies[0])) ** 4 * bends.T @ bends
    # A trace of flatness settles the slope where there is a single value.
    penalty += 1e-6 * np.diff(np.eye(len(values)), axis=0).T @ np.diff(np.eye(len(values)), axis=0)
    known = np.log(np.where(weights > 0, values, 1))
    return np.exp(np.linalg.solve(np.diag(weights) + penalty, weights * known))


def _steps(
    frequencies: np.ndarray,
    slowness_s_m: np.ndarray,
    row: int,
    stiffness: float,
    group_slowness_s_m: np.ndarray | None,
) -> tuple[np.ndarray, np.ndarray]:
    """The shifts (n, 1) from one frequency to the next, and their costs (n, slowness)."""
    rise = np.log(frequencies[row + 1] / frequencies[row])
    cell = np.log(slowness_s_m[1] / slowness_s_m[0])
    least, most = (slope * rise / cell for slope in SLOPES)
    shifts = np.arange(np.floor(least), np.ceil(most) + 1, dtype=np.intp)[:, None]
    costs = stiffness * (shifts * cell - USUAL_SLOPE * rise) ** 2 / max(rise, cell)
    if group_slowness_s_m is not None:
        ratio = group_slowness_s_m[row : row + 2].mean() / slowness_s_m
        spread = SLOPE_TOLERANCE * ratio * rise + cell
        costs = costs + ((shifts * cell - (ratio - 1) * rise) / spread) ** 2 / 2
    return shifts, np.broadcast_to(costs, (len(shifts), len(slowness_s_m))).astype(np.float32)


def _peak_of(image: np.ndarray, totals: np.ndarray) -> tuple[float, float, float]:
    """The index between nodes of the peak that the best curve is on, its height, and its lead."""
    best = int(totals.argmax())
    rises = np.diff(image)
    valleys = np.flatnonzero((rises[:-1] < 0) & (rises[1:] >= 0)) + 1
    first = int(valleys[valleys < best].max(initial=0))
    stop = int(valleys[valleys >= best].min(initial=len(image) - 1)) + 1
    lead = totals[best] - np.r_[totals[:first], totals[stop:], -np.inf].max()
    top = first + int(image[first:stop].argmax()) if np.ptp(image[first:stop]) else best
    if not 0 < top < len(image) - 1:
        return top, image[top], lead
    before, at, after = image[top - 1 : top + 2]
    bend = 2 * at - before - after
    return top + (np.clip((after - before) / (2 * bend), -1, 1) if bend > 0 else 0), at, lead
