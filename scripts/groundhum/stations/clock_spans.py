"""A clock's course from its mean offsets over spans of time: drift is smooth, and jumps sharp."""

from collections.abc import Sequence

import numpy as np


def join_spans(spans: Sequence[tuple[float, float, float]]) -> tuple[list[float], list[float]]:
    """The times and offsets of a history, from spans of (start, end, offset) in order of time.

    Within a span the offset drifts at the lesser of the rates towards its two neighbours, if
    these agree in sign. So a steady drift is followed, and a jump stays at the span's edge.
    Time between spans is shared equally between them.
    """
    starts, ends, offsets = np.array(spans, float).T
    # With rounding, a table that is written from this history reads back as the same history.
    offsets = offsets.round(6)
    middles = (starts + ends) / 2
    rates = np.pad(np.diff(offsets) / np.diff(middles), 1)
    slopes = np.median([rates[:-1], rates[1:], np.zeros(len(offsets))], axis=0)
    edges = np.concatenate([starts[:1], (ends[:-1] + starts[1:]) / 2, ends[-1:]])
    times = np.column_stack([edges[:-1], edges[1:]])
    values = (offsets[:, None] + slopes[:, None] * (times - middles[:, None])).ravel()
    # Each point left in would cut the records, so none is kept where the offset holds still.
    changes = np.diff(values) != 0
    needed = np.append(changes, False) | np.append(False, changes)
    needed[0] |= not needed.any()
    points = dict.fromkeys(
        zip(times.ravel()[needed].tolist(), values[needed].tolist(), strict=True)
    )
    return [time for time, _ in points], [value for _, value in points]
