"""The bias that isolated sources put on group velocity picked at the envelope's peak."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy import fft

from groundhum.interference.envelopes import summit
from groundhum.interference.geometry import Pairs
from groundhum.interference.model import WaveModel

STRATEGIES = ("none", "side", "window", "both")
# A pick at zero lag is an infinite velocity. The bias stops here.
MAX_BIAS_PERCENT = 1000.0
MIN_WAVELENGTHS = 2.0
SAMPLES_PER_PERIOD = 10
BATCH_SAMPLES = 2**17


class Reason(IntEnum):
    """Why there is no prediction."""

    PREDICTED = 0
    NO_GEOMETRY = 1
    NO_VELOCITY = 2
    TOO_CLOSE = 3
    NO_STRENGTH = 4


REASONS = (
    "",
    "a position is unknown",
    "the velocity is unknown",
    "the receiver is too few wavelengths from the master",
    "the strength of a source is unknown",
)


@dataclass(frozen=True)
class Bias:
    """Arrays (n,), and by strategy. What is NaN has a reason, an index into REASONS."""

    percent: dict[str, np.ndarray]  # 100 (measured / true - 1)
    picked_s: dict[str, np.ndarray]  # signed
    true_s: np.ndarray  # the pick on the direct wave alone
    reason: np.ndarray


def predict_bias(model: WaveModel, pairs: Pairs, causal: np.ndarray | None = None) -> Bias:
    """The bias of each pair under each strategy.

    `causal` (n,) overrides the side that is chosen, for instance with `perpendicular_rule`.
    """
    periods = pairs.distance_m * model.centre_hz / model.velocity_m_s
    faults = {
        Reason.NO_GEOMETRY: ~np.isfinite(pairs.paths_m).all(axis=1),
        Reason.NO_VELOCITY: ~np.isfinite(model.velocity_m_s),
        Reason.TOO_CLOSE: periods < MIN_WAVELENGTHS,
        Reason.NO_STRENGTH: ~np.isfinite(model.strengths).all(),
    }
    reason = np.select(list(faults.values()), [np.uint8(code) for code in faults])
    picks = np.full((1 + len(STRATEGIES), len(pairs)), np.nan)
    # A pair's transform is as long as its own distance needs, whichever others are asked for.
    octaves = np.ceil(np.log2(3 * np.where(reason == Reason.PREDICTED, periods, 0) + 16))
    for octave in np.unique(octaves[reason == Reason.PREDICTED]):
        alike = np.flatnonzero((octaves == octave) & (reason == Reason.PREDICTED))
        length = SAMPLES_PER_PERIOD * 2 ** int(octave)
        for rows in np.array_split(alike, 1 + (len(alike) - 1) * length // BATCH_SAMPLES):
            side = None if causal is None else np.asarray(causal, bool)[rows]
            picks[:, rows] = _picks(model, pairs[rows], length, side)
    true_s, picked = picks[0], dict(zip(STRATEGIES, picks[1:], strict=True))
    earliest = true_s / (1 + MAX_BIAS_PERCENT / 100)
    percent = {
        name: 100 * (true_s / np.maximum(np.abs(pick), earliest) - 1)
        for name, pick in picked.items()
    }
    return Bias(percent, picked, true_s, reason)


def causal_is_cleaner(periods: np.ndarray, heights: np.ndarray, windowed: bool) -> np.ndarray:
    """Whether to measure on the causal side (n,), from all arrivals' lags and heights.

    With one source, this is the side opposite to its arrival. With several, it is the side whose
    direct wave they crowd less. Without a window, a source higher than the direct wave takes the
    pick from anywhere on its side, which is worse than any crowding.
    """
    sources, ratios = periods[:, 2:], heights[:, 2:] / heights[:, :2].mean(axis=1, keepdims=True)
    threats = []
    for direct in (periods[:, :1], periods[:, 1:2]):
        threat = ratios / (1 + (sources - direct) ** 2) ** 2
        if not windowed:
            threat += ratios * (ratios >= 1) * (sources * direct > 0)
        threats.append(threat.sum(axis=1))
    return threats[0] <= threats[1]


def perpendicular_rule(pairs: Pairs) -> np.ndarray:
    """Causal (n,) for each B on the first source's side of the perpendicular through A."""
    return pairs.range_b_m[:, 0] ** 2 < pairs.range_a_m[:, 0] ** 2 + pairs.distance_m**2


def _picks(model: WaveModel, pairs: Pairs, length: int, causal: np.ndarray | None) -> np.ndarray:
    """The lags (5, n) of the envelope's top: for the causal wave alone, then by strategy."""
    step_s = 1 / (SAMPLES_PER_PERIOD * model.centre_hz)
    lags_s = (np.arange(length) - length // 2) * step_s
    frequencies = np.arange(model.frequencies[0], model.frequencies[-1], 1 / (length * step_s))
    arrivals = model.arrivals(pairs, frequencies)
    alone, every = (
        fft.fftshift(np.abs(fft.ifft(spectra, length)), axes=1)
        for spectra in (arrivals[:, 0], arrivals.sum(axis=1))
    )

    def top(envelope: np.ndarray, first_s: np.ndarray, last_s: np.ndarray) -> np.ndarray:
        """The lag and height, (2, n), of the highest point between these lags, ends included."""
        ends_s = np.column_stack([first_s, last_s])
        inside = envelope * ((lags_s >= ends_s[:, :1]) & (lags_s <= ends_s[:, 1:]))
        offset, height, is_summit = summit(envelope, index := inside.argmax(axis=1)[:, None])
        lag_s = np.clip(lags_s[index] + step_s * offset, ends_s[:, :1], ends_s[:, 1:])
        left, share = np.divmod((ends_s - lags_s[0]) / step_s, 1)
        below, above = (np.take_along_axis(envelope, left.astype(int) + i, 1) for i in (0, 1))
        ends = below + share * (above - below)
        options = np.array([np.hstack([lag_s, ends_s]), np.hstack([height * is_summit, ends])])
        return options[:, np.arange(len(envelope)), options[1].argmax(axis=1)]

    end_s, period_s = np.full(len(pairs), lags_s[-3]), 1 / model.centre_hz
    true_s = top(alone, -end_s, end_s)[0]
    sides = top(every, 0 * end_s, end_s), top(every, -end_s, 0 * end_s)
    windows = [top(every, middle - period_s, middle + period_s) for middle in (true_s, -true_s)]
    periods, heights = pairs.paths_m / period_s / model.velocity_m_s, model.heights(pairs)
    bare, windowed = (
        causal_is_cleaner(periods, heights, flag) if causal is None else causal
        for flag in (False, True)
    )
    choices = [
        (sides[0][1] >= sides[1][1], sides),
        (bare, sides),
        (windows[0][1] >= windows[1][1], windows),
        (windowed, windows),
    ]
    return np.array(
        [true_s, *(np.where(first, one[0], other[0]) for first, (one, other) in choices)]
    )
