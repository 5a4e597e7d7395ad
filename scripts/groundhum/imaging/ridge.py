"""Follow one arrival through the filters of an FTAN bank.

From one filter to the next, an arrival moves by at most half of its envelope's width, however
strong the dispersion. A step of more than a whole width is therefore a jump to another arrival.
"""

import numpy as np

from groundhum.imaging.filter_bank import TINY, Peaks

# A clear filter's highest peak scores one, so a jump must gain as much as this many filters give.
JUMP_COST = 3.0
DRIFT_COST = 0.2
CLEAR_SNR = 8.0
# The flank of energy outside the window lies on its edge in every filter, a ridge too smooth to
# lose on equal terms. It has to be this much higher than a true peak.
EDGE_HANDICAP = 2.0
# A fundamental mode is followed until the overtone is this many times higher.
SHUNNED_HANDICAP = 50.0


def follow_ridge(peaks: Peaks, shunned: np.ndarray) -> tuple[Peaks, np.ndarray]:
    """From peaks (pairs, filters, peaks), the path (pairs, filters) that is high and smooth.

    It keeps off the `shunned` peaks if it can. Also returned is where it lies on one.
    """
    pairs, filters, _ = peaks.time_s.shape
    # Filters that hold only noise have little say, and the path may jump cheaply among them.
    say = np.minimum(peaks.snr.max(axis=2) / CLEAR_SNR, 1) ** 2
    height = peaks.amplitude / np.where(peaks.on_edge, EDGE_HANDICAP, 1)
    height /= np.where(shunned, SHUNNED_HANDICAP, 1)
    height /= np.maximum(height.max(axis=2, keepdims=True), TINY)
    score = np.where(peaks.amplitude > 0, say[..., None] * height, -2 * JUMP_COST)

    total = score[:, 0]
    came_from = np.zeros(score.shape, dtype=np.intp)
    for k in range(1, filters):
        step = np.abs(peaks.time_s[:, k, :, None] - peaks.time_s[:, k - 1, None, :])
        step /= np.minimum(peaks.width_s[:, k, :, None], peaks.width_s[:, k - 1, None, :])
        cost = np.where(step > 1, JUMP_COST, DRIFT_COST * step**2)
        options = total[:, None, :] - cost * np.minimum(say[:, k], say[:, k - 1])[:, None, None]
        came_from[:, k] = options.argmax(axis=2)
        total = options.max(axis=2) + score[:, k]

    path = np.empty((pairs, filters), dtype=np.intp)
    path[:, -1] = total.argmax(axis=1)
    for k in range(filters - 1, 0, -1):
        path[:, k - 1] = came_from[np.arange(pairs), k, path[:, k]]
    *ridge, on_shunned = (
        np.take_along_axis(values, path[..., None], axis=2)[..., 0]
        for values in (*peaks.arrays(), shunned)
    )
    return Peaks(*ridge), on_shunned


def find_jumps(ridge: Peaks) -> np.ndarray:
    """Whether the path changes arrival between neighbouring filters, (pairs, filters - 1)."""
    return np.abs(np.diff(ridge.time_s)) > np.minimum(ridge.width_s[:, 1:], ridge.width_s[:, :-1])


def joined_to(anchors: np.ndarray, links: np.ndarray) -> np.ndarray:
    """Which points (pairs, n) are anchors, or tied to one by unbroken links (pairs, n - 1)."""
    joined = anchors.copy()
    for k in range(links.shape[1]):
        joined[:, k + 1] |= joined[:, k] & links[:, k]
    for k in reversed(range(links.shape[1])):
        joined[:, k] |= joined[:, k + 1] & links[:, k]
    return joined


def find_strays(ridge: Peaks, usable: np.ndarray) -> np.ndarray:
    """Usable picks (pairs, filters) that do not join up with the longest unbroken run of them.

    A run beyond a stretch of unusable filters joins up if one arrival could have drifted that far.
    """
    pairs, filters = usable.shape
    continues = usable[:, 1:] & usable[:, :-1] & ~find_jumps(ridge)
    run = usable.astype(np.intp)
    for k in range(1, filters):
        run[:, k] += run[:, k - 1] * continues[:, k - 1]
    anchor = run.argmax(axis=1)

    rows = np.arange(pairs)
    strays = np.zeros_like(usable)
    for direction in (1, -1):
        joined = anchor.copy()
        skipped = np.zeros(pairs)
        for k in range(filters)[::direction]:
            ahead = (k - anchor) * direction > 0
            reach = np.minimum(ridge.width_s[:, k], ridge.width_s[rows, joined]) * (1 + skipped / 2)
            near = np.abs(ridge.time_s[:, k] - ridge.time_s[rows, joined]) <= reach
            joins = ahead & usable[:, k] & near
            strays[:, k] |= ahead & usable[:, k] & ~near
            joined[joins] = k
            skipped = np.where(joins, 0, skipped + (ahead & ~usable[:, k]))
    return strays
