"""The forward model: Ricker wavelets for the direct waves and for each isolated source.

For a master M, a receiver R and a source N, the direct waves arrive at plus and minus |R - M| / c
and the source's wave at (|R - N| - |M - N|) / c.
"""

import numpy as np
from scipy.special import dawsn


def analytic_ricker(periods: np.ndarray) -> np.ndarray:
    """A Ricker wavelet of unit height plus i times its Hilbert transform.

    `periods` is the time from its centre, multiplied by its peak frequency.
    """
    x = np.pi * periods
    shape = 1 - 2 * x**2
    return shape * np.exp(-(x**2)) + 2j / np.sqrt(np.pi) * (x + shape * dawsn(x))


def arrivals(
    direct_m: np.ndarray,
    source_offsets_m: np.ndarray,
    amplitude_ratios: np.ndarray,
    velocity_m_s: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Lags (n, 2 + sources) in s and heights (2 + sources,): causal, acausal, then each source."""
    paths_m = np.column_stack([direct_m, np.negative(direct_m), source_offsets_m])
    return paths_m / velocity_m_s, np.concatenate([[1.0, 1.0], amplitude_ratios])


def model_correlations(
    lags_s: np.ndarray,
    direct_m: np.ndarray,
    source_offsets_m: np.ndarray,
    amplitude_ratios: np.ndarray,
    velocity_m_s: float,
    frequency_hz: float,
) -> np.ndarray:
    """Analytic correlations (n, lags): the real part is the trace, the modulus its envelope."""
    times_s, heights = arrivals(direct_m, source_offsets_m, amplitude_ratios, velocity_m_s)
    total = np.zeros((len(times_s), len(lags_s)), dtype=complex)
    for time_s, height in zip(times_s.T, heights, strict=True):
        total += height * analytic_ricker((lags_s - time_s[:, None]) * frequency_hz)
    return total
