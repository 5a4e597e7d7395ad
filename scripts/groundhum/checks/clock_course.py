"""From one clock's measured offsets to the correction of every span."""

import numpy as np
from numpy.typing import NDArray

from groundhum.timeline import true_runs

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# A gap is bridged if the offsets on its two sides are within this many periods.
BRIDGED_CYCLES = 0.3
# A span beside a jump holds both offsets if it keeps under this share of the usual coefficient.
MIXED_LIKENESS = 0.75


def clock_course(
    offset_s: Floats, error_s: Floats, faulty: Flags, coefficient: Floats, period_s: float
) -> tuple[Floats, Flags]:
    """The correction of each span, and the spans for which none is known. All are (spans,).

    Noise in the offsets of a right clock is no correction. A fault is followed back to where it
    grew out of that noise, so that a drift leaves no step. `coefficient` is the mean of the
    station's pairs with their references.
    """
    spans, measured = np.arange(len(offset_s)), np.flatnonzero(np.isfinite(offset_s))
    values = offset_s[measured]
    wrong = np.zeros(len(measured), bool)
    for first, stop in true_runs(np.abs(values) > 2 * error_s[measured]):
        wrong[first:stop] = faulty[measured[first:stop]].any()
    values = np.where(wrong, values, 0)
    unknown = np.zeros(len(spans), bool)
    unknown[: measured[0]], unknown[measured[-1] + 1 :] = wrong[0], wrong[-1]

    steps = np.diff(values)
    drift = np.median(steps[wrong[1:]] / np.diff(measured)[wrong[1:]]) if wrong[1:].any() else 0
    surprises = np.minimum(np.abs(steps), np.abs(steps - drift * np.diff(measured)))
    for jump in np.flatnonzero(surprises > BRIDGED_CYCLES * period_s):
        before, after = measured[jump], measured[jump + 1]
        unknown[before + 1 : after] = True
        for span, beyond in (before, measured[: jump + 1][-8:]), (after, measured[jump + 1 :][:8]):
            unknown[span] |= coefficient[span] < MIXED_LIKENESS * np.median(coefficient[beyond])
    return np.where(unknown, 0, np.interp(spans, measured, values)), unknown
