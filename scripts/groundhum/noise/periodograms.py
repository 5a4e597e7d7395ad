"""Periodograms of windows of ground motion."""

import numpy as np
from numpy.typing import NDArray

from groundhum.fourier import rfft
from groundhum.tapers import cosine_taper

TAPER_FRACTION = 0.1
# Samples may be missing from this share of each end, where the taper has all but removed them.
# A day file that starts a moment after midnight then keeps its first window.
FORGIVEN_FRACTION = 0.001
# Overlapping windows of a whole day at a high rate would take gigabytes.
SAMPLES_AT_ONCE = 2**20


def periodograms(
    windows: NDArray[np.float32], sampling_rate: float, bins: slice
) -> NDArray[np.float64]:
    """One-sided power densities, (windows, bins), in units² per Hz. A window with a gap is NaN.

    `windows` has shape (windows, samples), with NaN where data is missing.
    """
    length = windows.shape[-1]
    taper = cosine_taper(length, TAPER_FRACTION)
    edge, step = int(FORGIVEN_FRACTION * length), max(1, SAMPLES_AT_ONCE // length)
    amplitude = np.empty((len(windows), len(range(length // 2 + 1)[bins])))
    for first in range(0, len(windows), step):
        tapered = windows[first : first + step] * taper
        if edge:
            np.nan_to_num(tapered[:, :edge], copy=False)
            np.nan_to_num(tapered[:, -edge:], copy=False)
        amplitude[first : first + step] = np.abs(rfft(tapered, bins=bins))
    return amplitude**2 * (2 / (sampling_rate * np.sum(taper.astype(float) ** 2)))
