"""The bias that isolated sources put on group velocity picked at the envelope's peak.

Inside this module, times are in periods of the wavelet.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from groundhum.errors import GroundhumError
from groundhum.interference.ricker import analytic_ricker, arrivals

STRATEGIES = ("none", "side", "window", "both")
# A pick at zero lag is an infinite velocity. The bias stops here.
MAX_BIAS_PERCENT = 1000.0

BATCH_ARRIVALS = 2**14
# The envelope is sampled for one period each way around every arrival. Around the direct waves,
# that is also the window of the "window" strategy.
STEP = 1 / 16
AROUND = np.arange(-16, 17) * STEP
# The wavelet is tabulated at this spacing, out to where it is under 1e-4 of its height.
TABLE_STEP = 1 / 1024
TABLE_ROWS_EACH_WAY = 7 * 1024


class Reason(IntEnum):
    """Why there is no prediction."""

    PREDICTED = 0
    NO_GEOMETRY = 1
    TOO_CLOSE = 2
    NO_VELOCITY = 3
    NO_STRENGTH = 4


REASONS = (
    "",
    "a position is unknown",
    "the receiver is too few wavelengths from the master",
    "the velocity is unknown",
    "the strength of a source is unknown",
)


@dataclass(frozen=True)
class Bias:
    """Arrays (n,)."""

    percent: dict[str, np.ndarray]  # by strategy, 100 (measured / true - 1); NaN with a reason
    reason: np.ndarray  # an index into REASONS; 0 is predicted


def predict_bias(
    direct_m: np.ndarray,
    source_offsets_m: np.ndarray,
    amplitude_ratios: np.ndarray,
    velocity_m_s: float,
    frequency_hz: float,
    min_wavelengths: float = 2.0,
    causal: np.ndarray | None = None,
) -> Bias:
    """The bias for receivers R of a master M, with sources N, under each strategy.

    `direct_m` (n,) is |R - M|, `source_offsets_m` (n, sources) is |R - N| - |M - N|, and
    `amplitude_ratios` (sources,) is each source's height over the direct wave's. `causal` (n,)
    overrides the side that `causal_is_cleaner` chooses, for instance with `perpendicular_rule`.
    """
    direct_m, source_offsets_m = np.asarray(direct_m), np.asarray(source_offsets_m)
    ratios = np.asarray(amplitude_ratios, dtype=float)
    _check(direct_m, source_offsets_m, ratios, velocity_m_s, frequency_hz)
    wavelength_m = velocity_m_s / frequency_hz
    faults = {
        Reason.NO_GEOMETRY: ~np.isfinite(direct_m) | ~np.isfinite(source_offsets_m).all(axis=1),
        Reason.TOO_CLOSE: (direct_m < min_wavelengths * wavelength_m) | (direct_m <= 0),
        Reason.NO_VELOCITY: ~np.isfinite(velocity_m_s),
        Reason.NO_STRENGTH: ~np.isfinite(ratios).all(),
    }
    reason = np.select(list(faults.values()), [np.uint8(code) for code in faults])
    percent = {strategy: np.full(len(direct_m), np.nan) for strategy in STRATEGIES}
    batch = max(BATCH_ARRIVALS // (2 + ratios.size), 1)
    for start in range(0, len(direct_m), batch):
        rows = start + np.flatnonzero(reason[start : start + batch] == Reason.PREDICTED)
        if rows.size == 0:
            continue
        times, heights = arrivals(direct_m[rows], source_offsets_m[rows], ratios, wavelength_m)
        picks = _pick(times, heights, None if causal is None else np.asarray(causal, bool)[rows])
        earliest = times[:, 0] / (1 + MAX_BIAS_PERCENT / 100)
        for strategy, pick in picks.items():
            percent[strategy][rows] = 100 * (times[:, 0] / np.maximum(np.abs(pick), earliest) - 1)
    return Bias(percent, reason)


def causal_is_cleaner(times: np.ndarray, heights: np.ndarray, windowed: bool) -> np.ndarray:
    """Whether to measure on the causal side (n,), for `ricker.arrivals` with lags in periods.

    With one source, this is the side opposite to its arrival. With several, it is the side whose
    direct wave they crowd less. Without a window, a source higher than the direct wave takes the
    pick from anywhere on its side, which is worse than any crowding.
    """
    sources, ratios = times[:, 2:], heights[2:]
    threats = []
    for direct in (times[:, :1], times[:, 1:2]):
        threat = ratios / (1 + (sources - direct) ** 2) ** 2
        if not windowed:
            threat += ratios * (ratios >= 1) * (sources * direct > 0)
        threats.append(threat.sum(axis=1))
    return threats[0] <= threats[1]


def perpendicular_rule(
    direct_m: np.ndarray, source_offset_m: np.ndarray, master_to_source_m: float | np.ndarray
) -> np.ndarray:
    """Causal (n,) for receivers on one source's side of the perpendicular through the master."""
    receiver_to_source_m = source_offset_m + master_to_source_m
    return receiver_to_source_m**2 < np.square(master_to_source_m) + direct_m**2


def _pick(
    times: np.ndarray, heights: np.ndarray, causal: np.ndarray | None
) -> dict[str, np.ndarray]:
    """The lag (n,) of the envelope's highest point under each strategy."""
    power = _power_around_arrivals(times, heights)
    lag, height = _summits(times, power, power)
    picks = {"none": _highest(lag, height), "window": _highest(lag[:, :2], height[:, :2])}

    windowed = causal_is_cleaner(times, heights, windowed=True) if causal is None else causal
    picks["both"] = np.where(windowed, lag[:, 0], lag[:, 1])

    bare = causal_is_cleaner(times, heights, windowed=False) if causal is None else causal
    sign = np.where(bare, 1, -1)[:, None, None]
    lag, height = _summits(times, power, power * (sign * (times[..., None] + AROUND) >= 0))
    # The flank of an arrival just across zero lag can be the highest point of a side.
    at_zero = np.abs((analytic_ricker(-times) * heights).sum(axis=1)) ** 2
    picks["side"] = np.where(at_zero > height.max(axis=1), 0, _highest(lag, height))
    return picks


@cache
def _wavelet_table() -> np.ndarray:
    """The analytic wavelet at AROUND plus each tabulated shift; zero at the two far ends."""
    shifts = np.arange(-TABLE_ROWS_EACH_WAY, TABLE_ROWS_EACH_WAY + 1) * TABLE_STEP
    table = analytic_ricker(shifts[:, None] + AROUND).astype(np.complex64)
    table[[0, -1]] = 0
    return table


def _power_around_arrivals(times: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The squared envelope (n, arrivals, samples) at AROUND from each arrival."""
    total = np.zeros((*times.shape, AROUND.size), dtype=np.complex64)
    for time, height in zip(times.T, heights, strict=True):
        rows = np.rint((times - time[:, None]) / TABLE_STEP).astype(np.intp) + TABLE_ROWS_EACH_WAY
        total += np.float32(height) * _wavelet_table().take(rows, axis=0, mode="clip")
    return total.real**2 + total.imag**2


def _summits(
    times: np.ndarray, power: np.ndarray, allowed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Lag and power (n, arrivals) of the highest allowed point near each arrival."""
    best = allowed.argmax(axis=2)[..., None]
    middle = np.clip(best, 1, AROUND.size - 2)
    before, at, after = (np.take_along_axis(power, middle + i, axis=2) for i in (-1, 0, 1))
    height = np.take_along_axis(allowed, best, axis=2)
    bend = 2 * at - before - after
    is_summit = (best == middle) & (height >= before) & (height >= after) & (bend > 0)
    offset = np.divide(after - before, 2 * bend, out=np.zeros_like(at), where=is_summit)
    lag = times + (AROUND[best] + STEP * offset)[..., 0]
    return lag, (height + offset * (after - before) / 4)[..., 0]


def _highest(lag: np.ndarray, height: np.ndarray) -> np.ndarray:
    return np.take_along_axis(lag, height.argmax(axis=1)[:, None], axis=1)[:, 0]


def _check(
    direct_m: np.ndarray,
    offsets_m: np.ndarray,
    ratios: np.ndarray,
    velocity_m_s: float,
    frequency_hz: float,
) -> None:
    if direct_m.ndim != 1 or ratios.ndim != 1 or offsets_m.shape != (direct_m.size, ratios.size):
        raise GroundhumError(
            f"The bias model got distances {direct_m.shape}, source offsets {offsets_m.shape} and "
            f"amplitude ratios {ratios.shape}. Give (n,), (n, sources) and (sources,)."
        )
    if velocity_m_s <= 0 or not frequency_hz > 0 or (ratios < 0).any():
        raise GroundhumError(
            f"The bias model got {velocity_m_s:g} m/s, {frequency_hz:g} Hz and amplitude ratios "
            f"{ratios.tolist()}. Give a positive velocity and frequency, and no negative ratio."
        )
