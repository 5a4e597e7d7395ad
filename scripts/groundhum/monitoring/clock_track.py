"""Following a correlation's shift through time, so that one poor span does not skip a cycle."""

import numpy as np
from numpy.typing import NDArray

# A span scores the logarithm of its fit, so a cycle that fits a little better earns little, while
# a match where there was none pays for a jump there and back. Fits under the floor are all alike.
FIT_FLOOR = 0.05
JUMP_COST = 1.1
# A reversal looks much like a move of half a period, so it costs the same and the fit decides.
REVERSAL_COST = JUMP_COST / 2
# What a span earns for staying at zero, since most clocks are right.
AT_ZERO = 0.2


def best_track(
    fit: NDArray[np.float64], cycles: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The polarity and the shift of each span that score best, less their moves (Viterbi).

    `fit` is (spans, 2 polarities, shifts), the normal polarity first, and an ordinary span's best
    fit is 1. `cycles` are the trial shifts in periods, rising. The track sets out from zero. A move
    costs in proportion to its size up to one period, and no more beyond, which keeps a jump sharp.
    """
    ramp, reversal = JUMP_COST * cycles, np.array([[0], [REVERSAL_COST]])
    # A span with no correlation has no say.
    bonus = AT_ZERO * (np.abs(cycles) < 0.2) * fit.any(axis=(1, 2), keepdims=True)
    totals = np.empty(fit.shape)
    arriving = -np.minimum(np.abs(ramp), JUMP_COST) - reversal
    for span, gain in enumerate(np.log(fit + FIT_FLOOR) + bonus):
        totals[span] = total = arriving + gain
        from_below = np.maximum.accumulate(total + ramp, axis=1) - ramp
        from_above = np.maximum.accumulate((total - ramp)[:, ::-1], axis=1)[:, ::-1] + ramp
        jumped = total.max(axis=1, keepdims=True) - JUMP_COST
        moved = np.maximum(np.maximum(from_below, from_above), jumped)
        arriving = np.maximum(moved, moved[::-1] - REVERSAL_COST)
    polarity, track = np.empty((2, len(fit)), np.int64)
    leaving = np.zeros(fit.shape[1:])
    for span in reversed(range(len(fit))):
        polarity[span], track[span] = divmod(int(np.argmax(totals[span] - leaving)), len(cycles))
        leaving = np.minimum(np.abs(ramp - ramp[track[span]]), JUMP_COST)
        leaving = leaving + np.roll(reversal, polarity[span])
    return polarity, track
