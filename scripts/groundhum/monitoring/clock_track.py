"""Following a correlation's shift through time, so that one poor span does not skip a cycle."""

import numpy as np
from numpy.typing import NDArray

# A span scores the logarithm of its fit, so a cycle that fits a little better earns little, while
# a match where there was none pays for a jump there and back. Fits under the floor are all alike.
FIT_FLOOR = 0.05
JUMP_COST = 1.1
# What a span earns for staying at zero, since most clocks are right.
AT_ZERO = 0.2


def best_track(fit: NDArray[np.float64], cycles: NDArray[np.float64]) -> NDArray[np.int64]:
    """The column for each row of `fit` (spans, shifts) that scores best, less its moves.

    An ordinary span's best fit is 1. `cycles` are the trial shifts in periods, rising. The track
    sets out from zero. A move costs in proportion to its size up to one period, and no more
    beyond, which keeps a jump sharp.
    """
    ramp = JUMP_COST * cycles
    # A span with no correlation has no say.
    bonus = AT_ZERO * (np.abs(cycles) < 0.25) * fit.any(axis=1, keepdims=True)
    totals = np.empty(fit.shape)
    arriving = -np.minimum(np.abs(ramp), JUMP_COST)
    for span, gain in enumerate(np.log(fit + FIT_FLOOR) + bonus):
        totals[span] = total = arriving + gain
        from_below = np.maximum.accumulate(total + ramp) - ramp
        from_above = np.maximum.accumulate((total - ramp)[::-1])[::-1] + ramp
        arriving = np.maximum(np.maximum(from_below, from_above), total.max() - JUMP_COST)
    track = np.empty(len(fit), np.int64)
    leaving = np.zeros(len(cycles))
    for span in reversed(range(len(fit))):
        track[span] = np.argmax(totals[span] - leaving)
        leaving = np.minimum(np.abs(ramp - ramp[track[span]]), JUMP_COST)
    return track
