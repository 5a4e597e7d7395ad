"""A station with itself. Whitening would leave only the filter, so there is none."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from groundhum.correlation.spectra import Transform
from groundhum.fourier import irfft


def autocorrelate(
    samples: NDArray[np.float32],
    usable: NDArray[np.bool_],
    axis_pairs: Sequence[tuple[int, int]],
    transform: Transform,
) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
    """Correlations, (axis_pairs, lags), of windows (axes, windows, samples), and their counts.

    Each is divided by the energies of its two axes, so an autocorrelation is one at lag zero.
    """
    # Scaling first keeps the squares of both m/s and counts within single precision.
    (spectra,) = transform.spectra(samples / (max(samples.max(), -samples.min()) or 1))
    energy = np.vecdot(spectra, spectra).real * 2 - np.abs(spectra[..., 0]) ** 2
    energy -= np.abs(spectra[..., -1]) ** 2
    lags = np.arange(-transform.max_lag, transform.max_lag + 1)
    correlations = np.zeros((len(axis_pairs), len(lags)), np.float32)
    counts = np.zeros(len(axis_pairs), np.int64)
    for row, (a, b) in enumerate(axis_pairs):
        both = usable[a] & usable[b]
        scale = np.sqrt(energy[a, both].sum(dtype=float) * energy[b, both].sum(dtype=float))
        if scale > 0:
            # Unusable windows are zero, and add nothing.
            cross = (spectra[a].conj() * spectra[b]).sum(axis=0)
            correlations[row] = irfft(cross, transform.padded)[lags] * (transform.padded / scale)
            counts[row] = both.sum()
    return correlations, counts
