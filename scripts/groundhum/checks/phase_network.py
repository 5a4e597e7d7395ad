"""Which stations have turned their phase, from the turns of their pairs: B's less A's.

A turn by half a cycle is a reversed polarity. Angles cannot be solved for by least squares, so the
station that explains the most is moved, again and again, starting from the span before.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.checks.pair_network import Flags, Floats, PairNetwork

Indices = NDArray[np.int64]

# No pair is trusted to better than this (rad), and none counts for more than this chi-square.
LEAST_ERROR, MOST_MISFIT = 0.3, 16.0
# The fall of chi-square that a change must bring, and that which a return to zero must.
CHANGE_GAIN, RETURN_GAIN = 14.0, 2.0


def solve_turns(network: PairNetwork, turns: Floats, errors: Floats) -> tuple[Floats, Flags]:
    """Each station's turn (rad), (stations, spans), and where its partner's would do as well.

    `turns` and `errors` are (pairs, spans), and NaN where they were not measured.
    """
    stations, a, b = network.stations, network.a, network.b
    found, ambiguous = np.zeros((stations, turns.shape[1])), np.zeros(stations, bool)
    doubts, current = np.zeros(found.shape, bool), np.zeros(stations)
    for span, (turn, error) in enumerate(zip(turns.T, errors.T, strict=True)):
        known = np.isfinite(turn)
        # Each pair is listed from both its ends, as the turn of the near station less the far one.
        near, far = np.r_[b[known], a[known]], np.r_[a[known], b[known]]
        seen = np.r_[turn[known], -turn[known]]
        weights = np.tile(np.maximum(error[known], LEAST_ERROR) ** -2.0, 2)
        for _ in range(stations):
            if not _move_one(current, ambiguous, near, far, seen, weights):
                break
        found[:, span], doubts[:, span] = current, ambiguous
    return found, doubts


def wrapped(angles: Floats) -> Floats:
    return np.asarray((angles + np.pi) % (2 * np.pi) - np.pi)


def _move_one(
    current: Floats,
    ambiguous: Flags,
    near: Indices,
    far: Indices,
    seen: Floats,
    weights: Floats,
) -> bool:
    """Change the station that gains the most, in place. False if none gains enough."""
    wanted = seen + current[far]

    def misfits(turns: Floats) -> Floats:
        return np.minimum(weights * wrapped(wanted - turns[near]) ** 2, MOST_MISFIT)

    def total(values: NDArray[Any]) -> Floats:
        return np.bincount(near, values, len(current)).astype(float)

    best = np.arctan2(total(weights * np.sin(wanted)), total(weights * np.cos(wanted)))
    now, pairs = total(misfits(current)), total(np.ones(len(near)))
    # Most of a station's pairs must ask for a change, and not one that is far out.
    asking = total(misfits(best) < misfits(current))
    changing = (now - total(misfits(best)) - CHANGE_GAIN) * (asking > 0.6 * pairs)
    returning = now - total(misfits(0 * current)) - RETURN_GAIN
    gains = np.maximum(changing, returning)
    station = int(gains.argmax())
    if gains[station] <= 0:
        return False
    returns = returning[station] >= changing[station]
    current[station] = 0 if returns else best[station]
    rivals = far[near == station]
    ambiguous[station] = not returns and np.isclose(gains[rivals], gains[station]).any()
    return True
