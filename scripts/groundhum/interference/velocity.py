"""A band's group velocity, from the envelopes of a few hundred stacks."""

import numpy as np

from groundhum.interference.envelopes import SIDE_LOBE, Envelopes
from groundhum.interference.geometry import Pairs

MIN_SNR = 4.0
# A pair's own travel time may differ by this share from that at the array's velocity.
TIME_SPREAD = 0.3
# A velocity is credible when this share of the pairs that could show the direct wave do.
MIN_SHARE_OF_PAIRS = 0.2
SCAN_STEP = 0.01


def measure_velocity(
    envelopes: Envelopes, pairs: Pairs, velocity_range: tuple[float, float]
) -> float:
    """In m/s, or NaN when too few pairs show a direct wave.

    A scan finds the velocity that best explains the direct waves and the sources together. The
    result is the median over the direct waves near it that no source overlaps, on either side.
    """
    slowest, fastest = velocity_range
    rough = _scan(envelopes, pairs, np.exp(np.arange(np.log(slowest), np.log(fastest), SCAN_STEP)))
    direct_m = pairs.paths_m[:, :2]
    expected_s, source_s = direct_m / rough, pairs.offsets_m / rough
    lag_s, height, is_summit = envelopes.peak_near(expected_s, TIME_SPREAD)
    testable = envelopes.resolves(expected_s) & envelopes.apart(expected_s, source_s).all(axis=2)
    found = testable & is_summit & (height >= np.maximum(MIN_SNR * envelopes.noise, SIDE_LOBE))
    found &= envelopes.apart(lag_s, source_s).all(axis=2)
    needed = max(MIN_SHARE_OF_PAIRS * testable.any(axis=1).sum(), min(2, len(found)))
    if found.any(axis=1).sum() < needed:
        return np.nan
    velocity = float(np.median(direct_m[found] / lag_s[found]))
    return velocity if slowest <= velocity <= fastest else np.nan


def _scan(envelopes: Envelopes, pairs: Pairs, velocities: np.ndarray) -> float:
    """The velocity at which the expected arrivals gather the most envelope."""
    # Heights saturate, so that a strong arrival counts for little more than a clear one.
    knee = np.maximum(MIN_SNR * envelopes.noise, 0.2)
    background = np.mean(envelopes.values / (envelopes.values + knee), axis=1, keepdims=True)

    def gathered(lags_s: np.ndarray, counts: np.ndarray) -> float:
        height = envelopes.at(lags_s)
        return float(np.sum(counts * (height / (height + knee) - background)))

    scores, paths_m = [], pairs.paths_m
    for velocity in velocities:
        direct_s, source_s = np.hsplit(paths_m / velocity, [2])
        resolved = envelopes.resolves(direct_s)
        distinct = resolved[:, :1] & envelopes.apart(source_s, direct_s).all(axis=2)
        scores.append(gathered(direct_s, resolved) + gathered(source_s, distinct))
    return float(velocities[np.argmax(scores)])
