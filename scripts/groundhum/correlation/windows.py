"""Which windows are fit to correlate, and their normalisation in time.

Windows have shape (axes, windows, samples). All that is done to them is shared between the axes,
so that rotating afterwards gives the same as rotating first.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# A window with less than this is not lost but absent: it holds only the edge of its neighbour.
STRAY_SHARE = 0.01
VALUES_AT_ONCE = 2**16


@dataclass(frozen=True)
class Screened:
    """`samples` with zeros for gaps and for unfit windows. The masks are (axes, windows)."""

    samples: NDArray[np.float32]
    usable: NDArray[np.bool_]
    incomplete: NDArray[np.bool_]
    loud: NDArray[np.bool_]


def screen(
    windows: NDArray[np.float32], min_coverage: float, max_amplitude: float | None
) -> Screened:
    """Screen one day's windows, in which NaN marks missing data.

    A window needs `min_coverage` of its samples, and an rms of at most `max_amplitude` times the
    day's median. North and east stand or fall together. Writeable windows are changed in place.
    """
    samples = np.require(windows, requirements="W")
    coverage = np.ones(samples.shape[:2])
    holed = np.isnan(samples.sum(axis=-1))
    if holed.any():
        coverage[holed] = 1 - np.isnan(samples[holed]).mean(axis=-1)
        samples[holed] = np.nan_to_num(samples[holed])
    incomplete = coverage < min_coverage
    with np.errstate(over="ignore"):
        rms = np.sqrt(np.vecdot(samples, samples) / np.maximum(coverage, 1e-9))
    loud = np.isinf(rms)
    for axis, complete in enumerate(~incomplete):
        if max_amplitude is not None and complete.any():
            # The lower median: of two windows, the quiet one sets the standard.
            typical = np.quantile(rms[axis, complete], 0.5, method="lower")
            loud[axis] |= complete & (rms[axis] > max_amplitude * typical)
    usable = ~incomplete & ~loud & (rms > 0)
    usable[1:] = usable[1:].all(axis=0)
    samples[~usable] = 0
    return Screened(samples, usable, incomplete & (coverage > STRAY_SHARE), loud)


def normalise(
    samples: NDArray[np.float32], method: str, running_samples: int, clip: float
) -> NDArray[np.float32]:
    """Normalise in time by the length of the motion's vector.

    onebit divides by it, running_mean by its mean over `running_samples`, and clip limits it to
    `clip` times its rms in the window.
    """
    if method == "none":
        return samples
    size = np.abs(samples[0]) if len(samples) == 1 else np.sqrt(np.square(samples).sum(axis=0))
    present = size > 0
    if method == "running_mean":
        share = running_mean(present.astype(np.float32), running_samples)
        size = running_mean(size, running_samples) / np.maximum(share, 1e-6)
    elif method == "clip":
        power = np.vecdot(size, size) / np.maximum(present.sum(axis=-1), 1)
        limit = (clip * np.sqrt(power)).astype(np.float32)[:, None]
        size = np.maximum(size, limit) / np.where(limit > 0, limit, 1)
    return np.divide(samples, size, out=np.zeros_like(samples), where=present & (size > 0))


def running_mean(values: NDArray[np.float32], width: int) -> NDArray[np.float32]:
    """A centred mean over an odd number of about `width` values, mirrored at the last axis's ends.

    Sums of 1, 2, 4... neighbours are doubled in turn. Unlike a running sum this subtracts nothing,
    so a quiet stretch after a loud one keeps its digits.
    """
    width, count = width | 1, values.shape[-1]
    rows = values.reshape(-1, count)
    means, step = np.empty_like(rows), max(1, VALUES_AT_ONCE // count)
    for first in range(0, len(rows), step):
        sums = np.pad(rows[first : first + step], [(0, 0), (width // 2, width // 2)], "symmetric")
        total, taken = sums[:, :count].copy(), 1
        for power in range(1, width.bit_length()):
            half = 2 ** (power - 1)
            sums = sums[:, :-half] + sums[:, half:]
            if width & 2**power:
                total += sums[:, taken : taken + count]
                taken += 2**power
        np.divide(total, width, out=means[first : first + step])
    return means.reshape(values.shape)
