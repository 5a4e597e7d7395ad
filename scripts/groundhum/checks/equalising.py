"""Giving every lag of a correlation an equal say, so that no one arrival decides a check."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Lags this much weaker than a trace's mean hold rounding or padding, and are not raised further.
LEAST_POWER_SHARE = 1e-5


def smoothed(values: NDArray[Any], samples: float) -> NDArray[np.float64]:
    """The running mean along the last axis, under a triangle about `samples` wide."""
    means, width = np.asarray(values, float), max(round(samples), 1) | 1
    ends = np.abs(np.arange(-(width // 2 + 1), means.shape[-1] + width // 2))
    mirrored = np.abs(np.minimum(ends, 2 * (means.shape[-1] - 1) - ends)) % means.shape[-1]
    for _ in range(2):
        total = np.cumsum(means.take(mirrored, axis=-1), axis=-1)
        means = (total[..., width:] - total[..., :-width]) / width
    return means


def local_power(traces: NDArray[Any], samples: float) -> NDArray[np.float64]:
    """The running mean square of traces (..., lags). It is never zero."""
    power = smoothed(np.abs(traces).astype(float) ** 2, samples)
    return np.asarray(power + LEAST_POWER_SHARE * power.mean(axis=-1, keepdims=True) + 1e-300)


def equalised(traces: NDArray[Any], samples: float) -> NDArray[Any]:
    """Automatic gain control: each trace over its own running rms. It commutes with a shift."""
    return np.asarray(traces / np.sqrt(local_power(traces, samples)))
