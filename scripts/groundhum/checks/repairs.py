"""Stations that were at fault in the reference itself, and then changed.

The dated checks count from the reference, and the standing ones find what was wrong with that. A
repair thus shows as two faults that cancel, neither of which is true as it stands.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from groundhum.checks.corrections import Corrections
from groundhum.checks.faults import Action, Fault, Kind
from groundhum.timeline import true_runs


def reconciled(
    faults: Sequence[Fault], corrections: Corrections, tolerance_s: float
) -> list[Fault]:
    """The faults against true time and polarity. A repaired sensor gets its other axes back."""
    merged = list(faults)
    for standing in (f for f in faults if f.all_along and f.action == Action.CORRECTED):
        own, kind = standing.station, standing.kind
        alike = [f for f in faults if (f.station, f.kind, f.action) == (own, kind, standing.action)]
        if len(alike) == 1:
            continue
        merged = [fault for fault in merged if not any(fault is other for other in alike)]
        offsets_s, is_wrong = corrections.offset_s[own], corrections.reversed[own]
        error_s = float(np.hypot.reduce(np.nan_to_num([fault.error_s for fault in alike])))
        if kind == Kind.CLOCK:
            is_wrong = np.abs(offsets_s) > max(tolerance_s, 3 * error_s)
        else:
            corrections.rewired[own] = is_wrong
        for first, stop in true_runs(is_wrong).tolist():
            fault = replace(standing, first=first, stop=stop, all_along=False)
            if kind == Kind.CLOCK:
                largest_s = max(offsets_s[first:stop], key=abs)
                fault = replace(fault, offset_s=largest_s, error_s=error_s)
            merged.append(fault)
    return merged
