"""Real Fourier transforms along the last axis, in the precision of their input."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

# SciPy transforms several rows at once in vector registers, which wins while they fit in the
# cache. FFTW wins on longer rows.
LONG_ROW = 100_000


def rfft(rows: NDArray[Any], length: int | None = None, bins: slice = slice(None)) -> NDArray[Any]:
    """These bins of the spectra of rows, zero-padded to `length`, with numpy's sign and scale."""
    length = length or rows.shape[-1]
    if length < LONG_ROW:
        return _scipy().rfft(rows, length)[..., bins]
    return _row_by_row(_plan("rfft", length, rows.dtype.str, threading.get_ident()), rows, bins)


def irfft(spectra: NDArray[Any], length: int) -> NDArray[Any]:
    """Rows of `length` samples. Bins beyond those given are zero."""
    if length < LONG_ROW:
        return _scipy().irfft(spectra, length)
    return _row_by_row(_plan("irfft", length, spectra.dtype.str, threading.get_ident()), spectra)


def fast_length(at_least: int) -> int:
    """A length that transforms quickly: a multiple of 16 with no prime factor over 5."""
    odd_parts = (3**threes * 5**fives for threes in range(10) for fives in range(8))
    return min(odd << max(4, (-(-at_least // odd) - 1).bit_length()) for odd in odd_parts)


def _scipy() -> Any:
    # The import costs more than some jobs' whole work, so those that transform nothing skip it.
    import scipy.fft

    return scipy.fft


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
