"""A station with itself. Whitening would leave only the filter, so there is none."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from groundhum.correlation.spectra import Transform
from groundhum.correlation.transients import mute_transients
from groundhum.fourier import irfft, rfft


def autocorrelate(
    samples: NDArray[np.float32],
    usable: NDArray[np.bool_],
    axis_pairs: Sequence[tuple[int, int]],
    transform: Transform,
    mute: bool = False,
) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
    """Correlations, (axis_pairs, lags), of windows (axes, windows, samples), and their counts.

    Each is divided by the energies of its two axes, so an autocorrelation is one at lag zero.
    `mute` turns down what stands out from the noise of these windows.
    """
    # Scaling first keeps the squares of both m/s and counts within single precision.
    peak = max(samples.max(), -samples.min()) or 1
    (prepared,) = transform.prepared(samples / peak)
    if mute:
        prepared = mute_transients(prepared, usable)
    energy = np.zeros(usable.shape)
    cross = np.zeros((len(axis_pairs), transform.padded // 2 + 1), np.complex64)
    for piece in transform.pieces(usable.shape[1]):
        tapered = prepared[:, piece]
        energy[:, piece] = np.vecdot(tapered, tapered)
        spectra = rfft(tapered, transform.padded)
        # Unusable windows are zero, and add nothing.
        for row, (a, b) in enumerate(axis_pairs):
            cross[row] += (spectra[a].conj() * spectra[b]).sum(axis=0)
    first, second = np.transpose(axis_pairs)
    both = usable[first] & usable[second]
    scales = np.sqrt((energy[first] * both).sum(axis=1) * (energy[second] * both).sum(axis=1))
    lags = np.arange(-transform.max_lag, transform.max_lag + 1)
    correlations = irfft(cross, transform.padded)[:, lags] / np.where(scales, scales, 1)[:, None]
    return correlations.astype(np.float32), both.sum(axis=1)
