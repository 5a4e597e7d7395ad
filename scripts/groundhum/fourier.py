"""Fourier transforms along the last axis, in the precision of their input.

ducc transforms several rows at once in vector registers, which wins while they fit in the cache.
FFTW wins on longer rows. Importing it, or SciPy, costs more than some jobs' whole work. ducc
refuses an array with no rows, so numpy takes those.
"""

import threading
from functools import lru_cache
from typing import Any

import ducc0
import numpy as np
from numpy.typing import NDArray

LONG_ROW = 200_000
SAMPLES_AT_ONCE = 2**18
_OVER_LENGTH = 2  # ducc's code for the scale of an inverse transform


def rfft(rows: NDArray[Any], length: int | None = None, bins: slice = slice(None)) -> NDArray[Any]:
    """These bins of the spectra of rows, zero-padded to `length`, with numpy's sign and scale."""
    length = length or rows.shape[-1]
    if not rows.size:
        return np.fft.rfft(rows, length)[..., bins]
    if length < LONG_ROW:
        return ducc0.fft.r2c(_padded(rows, length), [rows.ndim - 1])[..., bins]
    return _row_by_row(_plan("rfft", length, rows.dtype.str, threading.get_ident()), rows, bins)


def irfft(spectra: NDArray[Any], length: int) -> NDArray[Any]:
    """Rows of `length` samples. Bins beyond those given are zero."""
    if not spectra.size:
        return np.fft.irfft(spectra, length)
    if length < LONG_ROW:
        whole = _padded(spectra, length // 2 + 1)
        return ducc0.fft.c2r(whole, [whole.ndim - 1], length, forward=False, inorm=_OVER_LENGTH)
    return _row_by_row(_plan("irfft", length, spectra.dtype.str, threading.get_ident()), spectra)


def ifft_in_place(spectra: NDArray[Any]) -> NDArray[Any]:
    """The inverse transform of complex rows, which it overwrites."""
    if not spectra.size:
        return spectra
    last = [spectra.ndim - 1]
    return ducc0.fft.c2c(spectra, last, forward=False, inorm=_OVER_LENGTH, out=spectra)


def rows_at_once(length: int) -> int:
    """How many rows of this length fill the vector registers, and yet stay in the cache."""
    if length >= LONG_ROW // 2:
        return 1 if length >= LONG_ROW else 4
    return 8 * max(1, SAMPLES_AT_ONCE // (8 * length))


def fast_length(at_least: int) -> int:
    """A length that transforms quickly: a multiple of 16 with no prime factor over 5."""
    odd_parts = (3**threes * 5**fives for threes in range(10) for fives in range(8))
    return min(odd << max(4, (-(-at_least // odd) - 1).bit_length()) for odd in odd_parts)


def _padded(rows: NDArray[Any], length: int) -> NDArray[Any]:
    given = rows.shape[-1]
    if given == length:
        return rows
    padded = np.empty((*rows.shape[:-1], length), rows.dtype)
    padded[..., :given], padded[..., given:] = rows, 0
    return padded


@lru_cache(maxsize=16)
def _plan(kind: str, length: int, dtype: str, thread: int) -> Any:
    """A plan owns its buffers, so each thread has its own."""
    import pyfftw

    row = pyfftw.empty_aligned(length if kind == "rfft" else length // 2 + 1, dtype)
    # Measuring a plan takes seconds, more than it saves in one job.
    return getattr(pyfftw.builders, kind)(row, length, planner_effort="FFTW_ESTIMATE", threads=1)


def _row_by_row(plan: Any, rows: NDArray[Any], kept: slice = slice(None)) -> NDArray[Any]:
    result = np.empty(rows.shape[:-1] + plan.output_array[kept].shape, plan.output_dtype)
    given = rows.shape[-1]
    for index in np.ndindex(rows.shape[:-1]):
        plan.input_array[:given] = rows[index]
        plan.input_array[given:] = 0
        result[index] = plan()[kept]
    return result
