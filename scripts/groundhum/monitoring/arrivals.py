"""Where the direct waves of a stack end, and so where its coda can begin.

The direct waves move when the noise turns, and an autocorrelation's central peak rings with the
noise's own spectrum. Neither tells of the ground alone.
"""

import math

import numpy as np

from groundhum.fourier import fast_length, ifft_in_place, rfft

# An arrival is seen if it is this many times the median envelope. Noise is at 1 lag in 65,000.
SEEN = 4.0
# The direct waves last while the envelope comes back to this share of its peak.
DIRECT_SHARE = 0.5
# Where no arrival is seen: surface waves' usual group velocity (m/s) over paths of this length (m).
USUAL_VELOCITIES = {100.0: 300.0, 3000.0: 1000.0, 100_000.0: 3000.0}
# Anything over this many times slower is an echo, unless it is the highest peak.
SLOWEST_FACTOR = 4.0
# A central peak rings while its envelope falls to this share within so many inverse bandwidths.
RINGING_FALL = 0.97
RINGING_BANDWIDTHS = 1.5
# The envelope's filter makes even a spike ring for this many inverse bandwidths.
FILTER_RINGING = 3.5
# Ringing is no longer seen under this many times the median envelope of so many days.
OVER_FLOOR = 2.0
DAYS_SAMPLED = 24


def envelopes(stacks: np.ndarray, sampling_rate: float, band: tuple[float, float]) -> np.ndarray:
    """(rows, lags from zero on): the higher of the two sides' envelopes in the band, up to one."""
    half, length = stacks.shape[-1] // 2, fast_length(2 * stacks.shape[-1])
    frequencies = np.fft.rfftfreq(length, 1 / sampling_rate)
    # A flat top with soft edges, whose side lobes are too low to be taken for arrivals.
    off_centre = (2 * frequencies - sum(band)) / (band[1] - band[0])
    gain = 0.5 ** (off_centre**4)
    analytic = np.zeros((len(stacks), length), complex)
    analytic[:, : len(gain)] = rfft(np.nan_to_num(stacks).astype(float), length) * gain
    both = np.abs(ifft_in_place(analytic))
    folded = np.maximum(both[:, half : 2 * half + 1], both[:, half::-1])
    peaks = folded.max(axis=1, keepdims=True)
    return np.asarray(folded / np.where(peaks > 0, peaks, 1))


def direct_waves_end(
    envelope: np.ndarray, lags_s: np.ndarray, distance_m: np.ndarray
) -> np.ndarray:
    """The lag (s) of the last strong arrival of each row, or NaN where none stands out."""
    noise = SEEN * np.median(envelope, axis=1, keepdims=True)
    latest_s = np.maximum(
        SLOWEST_FACTOR * usual_travel_time(distance_m), lags_s[envelope.argmax(axis=1)]
    )
    is_peak = np.diff(envelope, axis=1, prepend=0) > 0
    is_peak &= np.diff(envelope, axis=1, append=0) <= 0
    strong = is_peak & (envelope > np.maximum(noise, DIRECT_SHARE)) & (lags_s <= latest_s[:, None])
    return np.where(strong.any(axis=1), (strong * lags_s).max(axis=1), np.nan)


def usual_travel_time(distance_m: np.ndarray) -> np.ndarray:
    lengths, velocities = np.log(list(USUAL_VELOCITIES.items())).T
    logarithm = np.interp(np.log(np.maximum(distance_m, 1)), lengths, velocities)
    return np.asarray(distance_m / np.exp(logarithm))


def daily_envelope(days: np.ndarray, sampling_rate: float, band: tuple[float, float]) -> np.ndarray:
    """(rows, lags from zero on): the rms envelope of autocorrelations (rows, times, lags).

    The noise rings at another frequency each day, so a stack shows less of it than its days hold.
    """
    some = days[:, :: math.ceil(days.shape[1] / DAYS_SAMPLED)]
    # The stack is one of them, in case none of those days has data.
    traces = np.concatenate([some, days.sum(axis=1, keepdims=True)], axis=1)
    each = envelopes(traces.reshape(-1, traces.shape[-1]), sampling_rate, band)
    return np.asarray(np.sqrt(np.square(each).reshape(*traces.shape[:2], -1).mean(axis=1)))


def ringing_end(envelope: np.ndarray, lags_s: np.ndarray, bandwidth: float) -> np.ndarray:
    """The lag (s) at which each `daily_envelope` stops falling, or sinks into its floor."""
    width = min(math.ceil(RINGING_BANDWIDTHS / bandwidth / lags_s[1]), len(lags_s) // 3)
    # The highest value of each stretch bridges the nulls between the ringing's beats.
    highest = np.lib.stride_tricks.sliding_window_view(envelope, width, axis=1).max(axis=-1)
    has_stopped = highest[:, width:] >= RINGING_FALL * highest[:, :-width]
    has_stopped |= highest[:, :-width] < OVER_FLOOR * np.median(envelope, axis=1, keepdims=True)
    has_stopped[:, -1] = True
    end_s = lags_s[has_stopped.argmax(axis=1)]
    # Longer ringing goes on under the echoes for a while.
    return np.where(end_s * bandwidth <= FILTER_RINGING, 1 / bandwidth, end_s + 1 / bandwidth)


def early_share(
    envelope: np.ndarray,
    lags_s: np.ndarray,
    early_s: np.ndarray,
    coda_s: tuple[np.ndarray, np.ndarray],
) -> np.ndarray:
    """The share of each row's dv/v that rests on lags before `early_s`. Arrays are (rows,)."""
    inside = (lags_s >= coda_s[0][:, None]) & (lags_s <= coda_s[1][:, None])
    floor = np.quantile(envelope, 0.1, axis=1, keepdims=True)
    # A stretch moves each lag in proportion to it.
    leverage = np.maximum(envelope**2 - floor**2, 0) * lags_s**2 * inside
    early = (leverage * (lags_s < early_s[:, None])).sum(axis=1)
    return np.asarray(early / np.maximum(leverage.sum(axis=1), 1e-300))
