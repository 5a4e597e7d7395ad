"""The systematic parts of a pick's error that its own stack shows.

A second arrival of relative height e, a time d from the first, multiplies the spectrum by
1 + e exp(i w d). That moves the group time by e d cos(w d) and the phase by e sin(w d), and changes
the pulse's squared duration by e (d / s)^2 cos(w d) of the filter's own, s^2. The duration is
measured, so it tells the size of the other two, whatever the second arrival is. The edge of the
band changes it too.
"""

import numpy as np

from groundhum.imaging.filter_bank import duration_s, relative_sigma
from groundhum.imaging.ftan import Ridge
from groundhum.imaging.mean_curve import MeanCurve

# Over this many filters each way, cos(w d) passes through its values.
NEIGHBOURING_FILTERS = 1.5
# For arrivals that overlap, d is about 1.5 s. The shifts are then these times the distortion.
TIME_PER_DISTORTION, PHASE_PER_DISTORTION = 0.6, 0.4
# Outside these ratios of its squared duration to the usual one, a pulse is only known to be spoilt.
DURATION_RATIOS = (0.4, 3.0)
# A curved spectrum that all stacks share, as at the band's edge, only narrows the filter. This
# part of its distortion counts.
SHARED_PART = 0.15
# Random noise has an error of its own. Its mean square distortion, times the squared SNR, is
# seldom over this.
DISTORTION_OF_NOISE = 2.5
# What is left on exact Bessel functions: a share of the group time, and rad.
LEAST_GROUP_SHIFT, LEAST_PHASE_SHIFT = 0.001, 0.008


def distortion_shifts(
    ridge: Ridge, frequencies: np.ndarray, alpha: float, usual: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rms shifts of group time (s) and phase (rad), each (pairs, frequencies).

    `usual` is each filter's distortion by the spectrum that all stacks share.
    """
    peaks, filters = ridge.peaks, np.arange(len(ridge.centres_hz))
    near = np.exp(-0.5 * ((filters[:, None] - filters) / NEIGHBOURING_FILTERS) ** 2)
    # The first-order theory overstates the shift of a flat or split envelope. A logarithm does not.
    own = np.log(np.clip((1 + peaks.distortion) / np.maximum(1 + usual, 0.1), *DURATION_RATIOS))
    of_noise = DISTORTION_OF_NOISE / np.maximum(peaks.snr, 1) ** 2
    excess = own**2 + (SHARED_PART * usual) ** 2 - of_noise
    weights = np.where(ridge.clear, 1, 1e-3)
    mean_square = (excess * weights) @ near / (weights @ near)
    distortion = np.sqrt(np.maximum(ridge.between.interpolate(mean_square), 0))
    time_s = TIME_PER_DISTORTION * distortion * duration_s(1.0, alpha) / frequencies
    return time_s, np.hypot(PHASE_PER_DISTORTION * distortion, LEAST_PHASE_SHIFT)


def smoothing_shift(curve: MeanCurve, frequencies: np.ndarray, alpha: float) -> np.ndarray:
    """The share by which a filter's width moves the group time on a curved dispersion curve.

    It is half the curve's second derivative times the filter's variance.
    """
    known = np.isfinite(curve.group_m_s)
    if known.sum() < 5:
        return np.full(len(frequencies), LEAST_GROUP_SHIFT)
    nodes, slowness = curve.frequencies[known], 1 / curve.group_m_s[known]
    curvature = np.gradient(np.gradient(slowness, nodes), nodes)
    shift = curvature * (relative_sigma(alpha) * nodes) ** 2 / 2 / slowness
    near = (
        np.exp(-0.5 * (np.log(frequencies[:, None] / nodes) / relative_sigma(alpha)) ** 2) + 1e-30
    )
    return np.sqrt(near @ shift**2 / near.sum(axis=1) + LEAST_GROUP_SHIFT**2)
