"""Whether the removal of the sources has worked, for each pair at each frequency.

Where a source arrives apart from the direct waves, what is left of it can be seen. Where it lies
on a direct wave it cannot, but that wave must then equal its mirror image on the other side.
"""

import numpy as np

from groundhum.fourier import fast_length, rfft
from groundhum.imaging.filter_bank import duration_s, narrow_band
from groundhum.interference.envelopes import summit

# A removal that leaves this share of the direct wave has not done its job.
POOR_REMOVAL = 0.3
# The two sides agree if their envelopes peak within this share of the travel time, and their
# phases differ by no more than this share of it would make them.
SAME_TIME = 0.01
# Noise may add this many of its standard errors to that, up to this share of the time.
NOISE_ERRORS, MOST_DIFFERENCE = 1.5, 0.03
# A direct wave is sought within this share of its expected time, and a source within this.
DIRECT_SPREAD, SOURCE_SPREAD = 0.3, 0.15
# A source is apart from a direct wave at this many of the filter's durations.
APART_DURATIONS = 3.0


def removal_suffices(ratios_after: np.ndarray) -> bool:
    """Whether removal has worked in any band, so that single picks are worth testing."""
    return bool(np.any(ratios_after < POOR_REMOVAL))


def removal_evidence(
    stacks: np.ndarray,
    sampling_rate: float,
    frequencies: np.ndarray,
    alpha: float,
    expected_s: np.ndarray,
    source_lags_s: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """From cleaned stacks (n, lags), and the direct waves' times (n, frequencies).

    `source_lags_s` is (n, sources, frequencies). Returns the height at each of those lags over the
    stronger direct wave's, which is zero where the two are not apart; and, (n, frequencies),
    whether the causal and acausal direct waves agree.
    """
    middle = stacks.shape[1] // 2
    sides = np.nan_to_num(np.concatenate([stacks[:, middle:], stacks[:, middle::-1]]))
    peaks = np.tile(np.abs(sides).reshape(2, len(stacks), -1).max(axis=(0, 2)), 2)
    sides = (sides / np.where(peaks > 0, peaks, 1)[:, None]).astype(np.float32)
    sides[:, 0] /= 2
    length = fast_length(2 * sides.shape[1])
    spectra = rfft(sides, length)
    left, agree = np.zeros(source_lags_s.shape), np.zeros(expected_s.shape, bool)
    for column in np.flatnonzero(frequencies < sampling_rate / 2):
        frequency, lags_s = frequencies[column], source_lags_s[..., column]
        band = narrow_band(
            spectra, sampling_rate / length, frequency, alpha, middle / sampling_rate
        )
        envelopes, width_s = np.abs(band.signal), duration_s(frequency, alpha)
        times_s = band.step_s * np.arange(envelopes.shape[1])
        both_s = np.tile(expected_s[:, [column]], (2, 1))
        index = (envelopes * (np.abs(times_s - both_s) <= DIRECT_SPREAD * both_s)).argmax(axis=1)
        between, heights, is_summit = summit(envelopes, index[:, None])
        causal_s, acausal_s = (times_s[index] + between[:, 0] * band.step_s).reshape(2, -1)
        # Both sides are read at one time, so that the filter's carrier cancels.
        at_causal = band.signal[np.arange(len(index)), np.tile(index[: len(stacks)], 2)]
        causal, acausal = at_causal.reshape(2, -1)
        delay_s = np.angle(causal * acausal.conj()) / (2 * np.pi * frequency)
        differences_s = np.maximum(np.abs(causal_s - acausal_s), np.abs(delay_s))
        # Noise moves an envelope's peak by about its width over its signal-to-noise ratio.
        noise = np.median(envelopes, axis=1) / 1.177
        errors_s = np.hypot(*(width_s * noise / np.maximum(heights[:, 0], 1e-30)).reshape(2, -1))
        allowed_s = np.hypot(SAME_TIME * causal_s, NOISE_ERRORS * errors_s)
        agree[:, column] = is_summit.reshape(2, -1).all(axis=0)
        agree[:, column] &= differences_s < np.minimum(allowed_s, MOST_DIFFERENCE * causal_s)

        direct = np.maximum(heights.reshape(2, -1).max(axis=0), 1e-30)
        by_side = envelopes.reshape(2, len(stacks), -1)
        apart = times_s < np.minimum(causal_s, acausal_s)[:, None] - APART_DURATIONS * width_s
        for source, lag_s in enumerate(lags_s.T[..., None]):
            near = np.abs(times_s - np.abs(lag_s)) <= width_s + SOURCE_SPREAD * np.abs(lag_s)
            own_side = np.where(lag_s > 0, *by_side)
            left[:, source, column] = (own_side * (near & apart)).max(axis=1) / direct
    return left, agree
