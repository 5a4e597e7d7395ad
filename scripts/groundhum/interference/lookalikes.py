"""Arrivals that fit a place and a velocity, and yet come from no isolated source."""

import numpy as np

from groundhum.interference.envelopes import Envelopes
from groundhum.interference.location import Layout

# A lobe's arrival on the widest third of the pairs is under this share of that on the narrowest.
LOBE_FADING = 0.5
# A source's arrival is sought within this share of its lag.
SPREAD = 0.15
# Arrivals whose lags over their pairs' lengths agree this well could be direct waves.
SAME_SPEED = 0.08
# Direct waves are there if this share of the pairs peak at their lags.
SHOWN = 0.35


def is_lobe(
    envelopes: Envelopes, layout: Layout, chosen: np.ndarray, xy: np.ndarray, slowness_s_m: float
) -> bool:
    """Whether the pairs `chosen` show a lobe of distant noise, and not a source at `xy`.

    A point source is as coherent across its rays as along them. Noise from a range of directions
    loses its coherence with the pair's width across them (the van Cittert-Zernike theorem).
    """
    if np.hypot(*xy - layout.stations.mean(axis=0)) < layout.aperture_m:
        return False
    offsets_m = layout.offsets_m(xy[None])
    # The noise is a measure that no scaling of single stacks changes.
    snr = (envelopes.peak_near(offsets_m * slowness_s_m, SPREAD)[1] / envelopes.noise)[chosen, 0]
    across_m2 = (layout.distances_m**2 - offsets_m[:, 0] ** 2)[chosen]
    narrowest, _, widest = np.array_split(snr[np.argsort(across_m2)], 3)
    return bool(np.median(widest) < LOBE_FADING * np.median(narrowest))


def are_direct_waves(
    envelopes: Envelopes, peaks: np.ndarray, lags_s: np.ndarray, direct_s: np.ndarray
) -> bool:
    """Whether arrivals at `lags_s` (pairs,) are better taken for a direct wave of any mode.

    Along a line of stations, a direct wave has the lags of a slower wave that comes at an angle.
    But a source shows on one side only, and the direct waves come after it, at `direct_s`.
    `peaks` (pairs, lags) is near one at the envelopes' clear peaks.
    """
    shares = np.abs(lags_s) / direct_s
    if np.median(np.abs(shares - np.median(shares))) > SAME_SPEED * np.median(shares):
        return False
    index = envelopes.index_of(np.column_stack([-lags_s, direct_s, -direct_s]))
    mirrored, causal, acausal = np.take_along_axis(peaks, index, axis=1).T
    return bool(mirrored.mean() > 0.5 or np.maximum(causal, acausal).mean() < SHOWN)
