"""Cosine tapers in time and in frequency."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def cosine_ramp(x: ArrayLike, zero_at: float, one_at: float) -> NDArray[np.float64]:
    """Half a cosine from 0 at `zero_at` to 1 at `one_at`, level beyond. Either may be the lower."""
    along = np.clip((np.asarray(x, float) - zero_at) / (one_at - zero_at), 0, 1)
    return 0.5 - 0.5 * np.cos(np.pi * along)


def cosine_taper(length: int, fraction: float) -> NDArray[np.float32]:
    """A window that rises over `fraction` of its length at each end."""
    from_end = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    return cosine_ramp(from_end, 0, fraction * length).astype(np.float32)
