"""Find samples that record no ground motion: NaNs, and flat or zero-filled stretches."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.timeline import true_runs

FLAT_SECONDS = 1.0
FLAT_SAMPLES = 20
# Sign-bit and low-gain records repeat values by nature, so only a far longer run counts there.
COARSE_SHARE_OF_REPEATS = 0.1
COARSE_FACTOR = 30
# No digitiser gives such a value, and its square would overflow single precision.
LARGEST_SAMPLE = 1e15


def invalid_stretches(samples: NDArray[Any]) -> NDArray[np.int64]:
    """(first, stop) of each run of NaN, infinite or absurd values, shape (runs, 2)."""
    if samples.dtype.kind != "f":
        return np.empty((0, 2), np.int64)
    return true_runs(~(np.abs(samples) < LARGEST_SAMPLE))


def flat_stretches(samples: NDArray[Any], sampling_rate: float) -> NDArray[np.int64]:
    """(first, stop) of each run of equal samples too long to be ground motion."""
    shortest = max(FLAT_SAMPLES, round(FLAT_SECONDS * sampling_rate))
    if not _has_flat_block(samples, shortest // 2):
        return np.empty((0, 2), np.int64)
    runs = true_runs(samples[1:] == samples[:-1]) + np.array([0, 1])
    lengths = runs[:, 1] - runs[:, 0]
    long = lengths >= shortest
    if (lengths[~long] - 1).sum() > COARSE_SHARE_OF_REPEATS * (len(samples) - lengths[long].sum()):
        long = lengths >= shortest * COARSE_FACTOR
    return runs[long]


def _has_flat_block(samples: NDArray[Any], block: int) -> bool:
    """A run of twice `block` samples covers a whole block, so sound data is dismissed cheaply."""
    blocks = samples[: len(samples) // block * block].reshape(-1, block)
    suspects = blocks[blocks[:, 0] == blocks[:, -1]]
    return bool((suspects == suspects[:, :1]).all(axis=1).any())
