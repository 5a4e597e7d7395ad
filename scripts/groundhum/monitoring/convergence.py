"""How fast the coda of a stack nears that of its season (Stehly et al., doi 10.5802/crgeos.241).

With M days of signal power S in independent noise of power n, N of them match the mean of all with
the coefficient sqrt((S + n / M) / (S + n / N)). That reaches one even with no signal, so stack
lengths are worked out from S / n instead.
"""

from dataclasses import dataclass

import numpy as np

from groundhum.monitoring.coda import CodaFilter

# The signal's power must be this many standard errors above zero.
SIGNIFICANCE = 3
# Under this coefficient, cycle skips make the scatter of dv/v larger than its formula says.
LEAST_COEFFICIENT = 0.7


@dataclass(frozen=True)
class Convergence:
    coefficient: np.ndarray  # (pairs, counts); NaN unless the pair has more days than the count
    signal_to_noise: np.ndarray  # (pairs,), of power, in one day; zero if no signal stands out
    days: np.ndarray  # (pairs,), those with data


def draw_orders(days: int, draws: int, seed: int) -> np.ndarray:
    """Random orders (draws, days). A draw of N days is the first N that have data."""
    return np.random.default_rng(seed).random((draws, days)).argsort(axis=1)


def measure_convergence(
    daily: np.ndarray,
    windows: np.ndarray,
    sampling_rate: float,
    band: tuple[float, float],
    coda: tuple[float, float],
    counts: np.ndarray,
    orders: np.ndarray,
    sides: np.ndarray | int = 2,
) -> Convergence:
    """The mean coefficient between stacks of `counts` drawn days and the stack of all.

    `daily` (pairs, days, lags) holds each day's sum over its `windows` (pairs, days). Both sides
    are used, and `sides` is 1 for the pairs in which they are copies.
    """
    codas = _codas(daily, sampling_rate, band, coda)
    present = (windows > 0) & codas.any(axis=-1)
    days, reference = present.sum(axis=1), codas.sum(axis=1, keepdims=True)
    total = np.zeros((len(codas), len(counts)))
    with np.errstate(invalid="ignore", divide="ignore"):
        for order in orders:
            rank = np.cumsum(present[:, order], axis=1)[:, order.argsort()]
            stacks = (rank[:, None] <= counts[:, None]).astype(np.float32) @ codas
            total += np.vecdot(stacks, reference) / np.sqrt(np.vecdot(stacks, stacks))
        mean = total / len(orders) / np.sqrt(np.vecdot(reference, reference))
    freedom = 2 * (band[1] - band[0]) * (coda[1] - coda[0]) * sides
    return Convergence(
        np.where(counts < days[:, None], np.minimum(mean, 1), np.nan),
        _signal_to_noise(codas, windows * present, freedom),
        days,
    )


def daily_error_percent(signal_to_noise: np.ndarray, error_scale: np.ndarray) -> np.ndarray:
    """The error of one day's dv/v against a clean reference. N days divide it by sqrt(N)."""
    return error_scale / (2 * np.sqrt(np.where(signal_to_noise > 0, signal_to_noise, np.nan)))


def days_for_precision(
    daily_error: np.ndarray, signal_to_noise: np.ndarray, precision_percent: float
) -> np.ndarray:
    """Days, not rounded, that bring the error down to this and the coefficient up to the least."""
    likeness = (
        1 / (LEAST_COEFFICIENT**-2 - 1) / np.where(signal_to_noise > 0, signal_to_noise, np.nan)
    )
    return np.maximum((daily_error / precision_percent) ** 2, likeness)


def days_for_coefficient(counts: np.ndarray, curves: np.ndarray, wanted: float) -> np.ndarray:
    """The fewest whole days at which curves (..., counts) reach a coefficient, or NaN.

    Between counts, 1 / C^2 is taken to be linear in 1 / N, as it is for independent noise.
    """
    reached = curves >= wanted
    after = reached.argmax(axis=-1)
    before = np.maximum(after - 1, 0)
    low, high = (
        np.maximum(np.take_along_axis(curves, index[..., None], -1)[..., 0], 1e-3) ** -2.0
        for index in (before, after)
    )
    way = np.divide(low - wanted**-2, low - high, out=np.ones_like(low), where=low > high)
    days = 1 / ((1 - way) / counts[before] + way / counts[after])
    return np.where(reached.any(axis=-1), np.ceil(days - 1e-9), np.nan)


def _codas(
    daily: np.ndarray, sampling_rate: float, band: tuple[float, float], coda: tuple[float, float]
) -> np.ndarray:
    """Band-passed codas, with each pair's days in their true proportions."""
    band_pass = CodaFilter.design(daily.shape[-1], sampling_rate, band, coda, (-1, 1))
    first, last = np.round(np.multiply(coda, sampling_rate)).astype(int)
    samples = np.concatenate([sign * np.arange(first, last + 1) for sign in (-1, 1)])
    scales = band_pass.scales(daily)
    largest = scales.max(axis=1, keepdims=True)
    scales = (scales / np.where(largest > 0, largest, 1)).astype(np.float32)
    return band_pass.apply(daily).take(band_pass.zero_lag + samples, axis=-1) * scales[..., None]


def _signal_to_noise(
    codas: np.ndarray, windows: np.ndarray, freedom: np.ndarray | float
) -> np.ndarray:
    """The signal's power is the mean product of two different days, in which noise has no part."""
    windows = windows.astype(float)
    days, summed = np.count_nonzero(windows, axis=1), codas.sum(axis=1, dtype=float)
    whole, singles = np.vecdot(summed, summed), np.vecdot(codas, codas).sum(axis=1, dtype=float)
    total = windows.sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        signal = (whole - singles) / (total**2 - np.vecdot(windows, windows))
        ratio = signal / np.maximum(days * (whole / total**2 - signal), 1e-5 * np.abs(signal))
        chance = 1 / np.sqrt(freedom * days * (days - 1) / 2)
    return np.where(days > 1, np.where(ratio > SIGNIFICANCE * chance, ratio, 0), np.nan)
