"""The part of each stack that stands over its noise, for the checks that need no dates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.checks.equalising import local_power, smoothed
from groundhum.fourier import fast_length, irfft, rfft
from groundhum.tapers import cosine_ramp

Floats = NDArray[np.float64]

# The array's mean spectrum is flattened, but no frequency is raised by more than this in power.
MOST_GAIN = 30.0
ENVELOPE_PERIODS = 2
# Noise seldom has more than this many times its median power, once smoothed as above.
NOISE_CEILING = 3.0
PAIRS_AT_ONCE = 64


@dataclass(frozen=True)
class Arrivals:
    """`traces` (pairs, lags) are band-passed and silent where there is only noise.

    The rest is brought to one amplitude, so that a weak side counts as much as a strong one.
    `prominence` is each stack's highest power over its median, and `signal_samples` the number of
    lags over which its energy is in effect spread.
    """

    traces: NDArray[np.float32]
    sampling_rate: float
    period_s: float
    highest_hz: float
    prominence: Floats
    signal_samples: Floats

    def only(self, chosen: NDArray[np.bool_]) -> "Arrivals":
        names = "traces", "prominence", "signal_samples"
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})


def find_arrivals(stacks: NDArray[Any], rate: float, band: Sequence[float]) -> Arrivals:
    """From finite stacks (pairs, lags) that hold signal within `band` (Hz)."""
    lags, (low, high) = stacks.shape[1], band
    length = fast_length(lags * 5 // 4)
    frequencies = np.fft.rfftfreq(length, 1 / rate)
    scaled = (stacks / np.maximum(np.abs(stacks).max(axis=1, keepdims=True), 1e-37)).astype("f4")
    sample = rfft(scaled[:: max(1, len(scaled) // PAIRS_AT_ONCE)], length)
    taper = cosine_ramp(frequencies, low, 1.5 * low) * cosine_ramp(frequencies, high, 0.8 * high)
    power = smoothed((np.abs(sample) ** 2).mean(axis=0), 0.1 * high * length / rate) + 1e-30
    gain = taper / np.sqrt(np.maximum(power, (power * taper).max() / MOST_GAIN))
    period_s = 1 / np.average(frequencies, weights=power * gain**2 + 1e-300)

    traces, prominence = np.empty(stacks.shape, np.float32), np.empty(len(stacks))
    signal_samples, stride = np.empty(len(stacks)), max(1, round(period_s * rate))
    for first in range(0, len(stacks), PAIRS_AT_ONCE):
        own = slice(first, first + PAIRS_AT_ONCE)
        filtered = irfft(rfft(scaled[own], length) * gain.astype("f4"), length)[:, :lags]
        envelope = local_power(filtered, ENVELOPE_PERIODS * period_s * rate)
        over_noise = envelope / np.median(envelope[:, ::stride], axis=1, keepdims=True)
        signal_share = np.maximum(1 - NOISE_CEILING / over_noise, 0)
        weights = signal_share / np.sqrt(over_noise)
        traces[own], prominence[own] = filtered * weights, over_noise.max(axis=1)
        kept = over_noise * weights**2 + 1e-30
        signal_samples[own] = kept.sum(axis=1) ** 2 / (kept**2).sum(axis=1)
    return Arrivals(traces, rate, float(period_s), high, prominence, signal_samples)
