"""Correlations of all pairs between two sets of channels, as matrix products.

At each frequency, the sum over windows of conj(A) B for all pairs is one matrix product. The
resulting cross-spectrum is far finer than the few wanted lags need, so it is thinned at once, while
it is still in the cache: smoothed with a short kernel and kept on a coarse grid. That multiplies
the correlation by the kernel's transform, which is divided out after one short inverse transform.
The kernel is the "exponential of semicircle" of Barnett, Magland and af Klinteberg (2019).
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from groundhum.fourier import fast_length, irfft

Spectra = NDArray[np.complex64]
Sums = NDArray[np.float32]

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

    Read as real vectors, A . B is the real part of conj(A) B and iA . B its imaginary part. At
    these sizes BLAS's real products outrun its complex ones.
    """

    _ROWS_PER_CHANNEL = 2

    def __init__(self, grid: LagGrid, channels_a: int, channels_b: int) -> None:
        self._grid = grid
        height, width = self._ROWS_PER_CHANNEL * channels_a, channels_b
        self._sums = _aligned(height, grid.size, width)
        slab = np.clip(SLAB_BYTES // (4 * (height + 2 * USUAL_WINDOWS) * width), 16, 256)
        self._products = _aligned(int(slab), height, width)
        self._by_pair = False
        self.clear()

    def add(self, first_bin: int, a: Sequence[Spectra], b: Sequence[Spectra]) -> None:
        """Add sets of windows, each (channels, bins, windows), from the grid's `first_bin` on."""
        assert not self._by_pair, "the sums were read, and must be cleared first"
        step, height, width = self._products.shape
        count, depth = a[0].shape[1], 2 * sum(spectra.shape[2] for spectra in a)
        left, right = _aligned(height, step, depth), _aligned(width, step, depth)
        for first in range(0, count, step):
            slab, bins = slice(first, first + step), min(step, count - first)
            # Copying reads straight along memory, and leaves in the cache what BLAS reads across.
            joined = right[:, :bins].view(np.complex64)
            np.concatenate([spectra[:, slab] for spectra in b], axis=2, out=joined)
            self._turn([spectra[:, slab] for spectra in a], joined, left[:, :bins].view("c8"))
            products = self._products[:bins]
            np.matmul(left[:, :bins].swapaxes(0, 1), right[:, :bins].transpose(1, 2, 0), products)
            coarse, matrix = self._grid.thinning(first_bin + first, first_bin + first + bins)
            # Row by row, the products are small enough for the kernels of BLAS that copy nothing.
            self._sums[:, coarse] += matrix @ products.swapaxes(0, 1)

    def correlations(self, a: NDArray[np.int64], b: NDArray[np.int64]) -> NDArray[np.float32]:
        """The sums for these pairs of channels, (pairs, lags). Nothing can be added after this."""
        height, size, width = self._sums.shape
        by_pair = self._sums.reshape(height, width, size)
        if not self._by_pair:
            # In place and a row at a time, which stays in the cache and needs no second copy.
            for row, sums in zip(by_pair, self._sums, strict=True):
                row[:] = sums.T.copy()
            self._by_pair = True
        thinned = np.empty((len(a), size), np.complex64)
        thinned.real, thinned.imag = self._parts(by_pair, a, b)
        return self._grid.to_lags(thinned)

    def clear(self) -> None:
        self._sums[:], self._by_pair = 0, False

    def _turn(self, a: Sequence[Spectra], joined_b: Spectra, left: Spectra) -> None:
        plain, turned = np.split(left, 2)
        np.concatenate(a, axis=2, out=plain)
        np.multiply(plain, np.complex64(1j), out=turned)

    def _parts(self, sums: Sums, a: NDArray[np.int64], b: NDArray[np.int64]) -> tuple[Sums, Sums]:
        return sums[a, b], sums[a + len(sums) // 2, b]


class SelfCorrelator(Correlator):
    """The same for a set of channels with itself, in half the work.

    The matrix's real part is symmetric and its imaginary part antisymmetric, so their mean, one
    real matrix, holds both.
    """

    _ROWS_PER_CHANNEL = 1

    def _turn(self, a: Sequence[Spectra], joined_b: Spectra, left: Spectra) -> None:
        np.multiply(joined_b, np.complex64(0.5 + 0.5j), out=left)

    def _parts(self, sums: Sums, a: NDArray[np.int64], b: NDArray[np.int64]) -> tuple[Sums, Sums]:
        forth, back = sums[a, b], sums[b, a]
        return forth + back, forth - back


def _aligned(*shape: int) -> NDArray[np.float32]:
    """Empty, and starting on a cache line, which numpy's own arrays do not: a quarter faster."""
    size = 4 * math.prod(shape)
    spare = np.empty(size + CACHE_LINE_BYTES, np.uint8)
    first = -spare.ctypes.data % CACHE_LINE_BYTES
    return spare[first : first + size].view(np.float32).reshape(shape)


def _kernel(offsets: NDArray[np.float64]) -> NDArray[np.float64]:
    inside = 1 - (2 * offsets / KERNEL_WIDTH) ** 2
    return np.exp(KERNEL_SHARPNESS * (np.sqrt(np.maximum(inside, 0)) - 1)) * (inside > 0)
