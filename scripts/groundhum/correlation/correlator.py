"""Correlations of all pairs between two sets of channels, as matrix products.

At each frequency, the sum over windows of conj(A) B for all pairs is one matrix product. The
resulting cross-spectrum is far finer than the few wanted lags need, so it is thinned at once, while
it is still in the cache: smoothed with a short kernel and kept on a coarse grid. That multiplies
the correlation by the kernel's transform, which is divided out after one short inverse transform.
The kernel is the "exponential of semicircle" of Barnett, Magland and af Klinteberg (2019).
"""

import math
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from groundhum.fourier import fast_length, irfft

# At twice the lags wanted, a kernel this many coarse bins wide is as exact as single precision.
OVERSAMPLING = 2
KERNEL_WIDTH = 8
KERNEL_SHARPNESS = 2.3 * KERNEL_WIDTH
# The products of one slab of frequencies should stay in the cache.
SLAB_BYTES = 2**18
USUAL_WINDOWS = 24
CACHE_LINE_BYTES = 64


class LagGrid:
    """The way from `bins` of a transform of `padded` samples to the lags within `max_lag`."""

    def __init__(self, padded: int, bins: slice, max_lag: int) -> None:
        self.max_lag = max_lag
        self.length = fast_length(OVERSAMPLING * (2 * max_lag + 1))
        self.centres = np.arange(bins.start, bins.stop) * (self.length / padded)
        # Each bin stands for itself and its mirror image, except the two that are their own.
        own_mirror = np.isin(np.arange(bins.start, bins.stop), [0, padded / 2])
        self._shares = np.where(own_mirror, 0.5, 1.0) * self.length / padded
        self.first = int(self.centres[0]) - KERNEL_WIDTH // 2
        self.size = int(self.centres[-1]) + KERNEL_WIDTH // 2 + 1 - self.first
        self._slabs: dict[tuple[int, int], tuple[slice, NDArray[np.float32]]] = {}
        nodes, weights = np.polynomial.legendre.leggauss(8 * KERNEL_WIDTH)
        offsets = nodes * KERNEL_WIDTH / 2
        angles = 2 * np.pi * np.arange(-max_lag, max_lag + 1) / self.length
        smoothing = np.cos(angles[:, None] * offsets) @ (_kernel(offsets) * weights)
        self._correction = (2 / KERNEL_WIDTH / smoothing).astype(np.float32)

    def thinning(self, first: int, stop: int) -> tuple[slice, NDArray[np.float32]]:
        """The coarse bins that bins first..stop feed, and the matrix (coarse, fine) for that."""
        if (first, stop) not in self._slabs:
            centres = self.centres[first:stop]
            reach = KERNEL_WIDTH // 2
            coarse = np.arange(int(centres[0]) - reach + 1, int(centres[-1]) + reach + 1)
            matrix = _kernel(coarse[:, None] - centres) * self._shares[first:stop]
            rows = slice(coarse[0] - self.first, coarse[-1] + 1 - self.first)
            self._slabs[first, stop] = rows, matrix.astype(np.float32)
        return self._slabs[first, stop]

    def to_lags(self, thinned: NDArray[np.complex64]) -> NDArray[np.float32]:
        """Correlations, (pairs, lags), from thinned cross-spectra, (pairs, size)."""
        half = self.length // 2
        spectra = np.zeros((len(thinned), half + 1), np.complex64)
        first, stop = max(self.first, 0), min(self.first + self.size, half + 1)
        spectra[:, first:stop] = thinned[:, first - self.first : stop - self.first]
        # What the kernel spilt up to or past zero and Nyquist returns as its mirror image.
        coarse = self.first + np.arange(self.size)
        spilt = np.flatnonzero((coarse <= 0) | (coarse >= half))
        spectra[:, -coarse[spilt] % self.length] += thinned[:, spilt].conj()
        circular = irfft(spectra, self.length)
        lags = np.concatenate(
            [circular[:, self.length - self.max_lag :], circular[:, : self.max_lag + 1]], axis=1
        )
        lags *= self._correction
        return lags


class Correlator:
    """Sums a(t) b(t + lag) over windows, for every channel of A with every channel of B.

    Read as real vectors, A . B is the real part of conj(A) B and iA . B its imaginary part. BLAS
    has kernels for small real matrices that copy nothing, and outrun its complex ones.
    """

    _TURNS: ClassVar[tuple[complex, ...]] = (1, 1j)

    def __init__(self, grid: LagGrid, channels_a: int, channels_b: int) -> None:
        self._grid = grid
        shape = len(self._TURNS) * channels_a, channels_b
        self._sums = _aligned(grid.size, *shape)
        slab = np.clip(SLAB_BYTES // (4 * (shape[0] + 2 * USUAL_WINDOWS) * shape[1]), 16, 256)
        self._products = _aligned(int(slab), *shape)
        self.clear()

    def add(self, first_bin: int, a: NDArray[np.complex64], b: NDArray[np.complex64]) -> None:
        """Add spectra of shape (channels, bins, windows) that begin at the grid's `first_bin`."""
        sums = self._sums.reshape(self._grid.size, -1)
        step, height, width = self._products.shape
        left, right = _aligned(height, step, 2 * a.shape[2]), _aligned(step, 2 * a.shape[2], width)
        turned = np.split(left.view(np.complex64), len(self._TURNS))
        for first in range(0, a.shape[1], step):
            slab, bins = slice(first, first + step), min(step, a.shape[1] - first)
            for turn, rows in zip(self._TURNS, turned, strict=True):
                np.multiply(a[:, slab], np.complex64(turn), out=rows[:, :bins])
            # Read straight, and not across, so that the processor can fetch ahead.
            right[:bins] = b[:, slab].copy().view(np.float32).transpose(1, 2, 0)
            products = self._products[:bins]
            np.matmul(left.swapaxes(0, 1)[:bins], right[:bins], out=products)
            coarse, matrix = self._grid.thinning(first_bin + first, first_bin + first + bins)
            sums[coarse] += matrix @ products.reshape(bins, -1)

    def correlations(self, a: NDArray[np.int64], b: NDArray[np.int64]) -> NDArray[np.float32]:
        """The sums so far for these pairs of channels, (pairs, lags)."""
        thinned = np.empty((len(a), self._grid.size), np.complex64)
        thinned.real, thinned.imag = self._parts(a, b)
        return self._grid.to_lags(thinned)

    def clear(self) -> None:
        self._sums[:] = 0

    def _parts(self, a: NDArray[np.int64], b: NDArray[np.int64]) -> list[NDArray[np.float32]]:
        return [self._elements(rows, b) for rows in (a, a + self._sums.shape[1] // 2)]

    def _elements(self, rows: NDArray[np.int64], columns: NDArray[np.int64]) -> NDArray[np.float32]:
        flat = self._sums.reshape(self._grid.size, -1)
        return flat.take(rows * self._sums.shape[2] + columns, axis=1).T


class SelfCorrelator(Correlator):
    """The same for a set of channels with itself, in half the work.

    The matrix's real part is symmetric and its imaginary part antisymmetric, so their mean, one
    real matrix, holds both.
    """

    _TURNS = (0.5 + 0.5j,)

    def _parts(self, a: NDArray[np.int64], b: NDArray[np.int64]) -> list[NDArray[np.float32]]:
        forth, back = self._elements(a, b), self._elements(b, a)
        return [forth + back, forth - back]


def _aligned(*shape: int) -> NDArray[np.float32]:
    """Empty, and starting on a cache line, which numpy's own arrays do not: a quarter faster."""
    size = 4 * math.prod(shape)
    spare = np.empty(size + CACHE_LINE_BYTES, np.uint8)
    first = -spare.ctypes.data % CACHE_LINE_BYTES
    return spare[first : first + size].view(np.float32).reshape(shape)


def _kernel(offsets: NDArray[np.float64]) -> NDArray[np.float64]:
    inside = 1 - (2 * offsets / KERNEL_WIDTH) ** 2
    return np.exp(KERNEL_SHARPNESS * (np.sqrt(np.maximum(inside, 0)) - 1)) * (inside > 0)
