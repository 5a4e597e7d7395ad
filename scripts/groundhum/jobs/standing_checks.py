"""What was wrong at the stations all along, from the total stacks of neighbouring pairs."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from groundhum.checks.arrivals import find_arrivals
from groundhum.checks.corrections import Corrections, advanced
from groundhum.checks.faults import Action, Fault, Kind
from groundhum.checks.line_removal import subtract_lines
from groundhum.checks.lines import Line
from groundhum.checks.standing import find_always_dead, find_always_reversed
from groundhum.checks.symmetry import find_standing_offsets
from groundhum.jobs.array_survey import ArraySurvey

# Fewer pairs cannot show that one station differs from the others.
FEWEST_PAIRS = 3


def standing_checks(
    survey: ArraySurvey, settings: Mapping[str, Any], corrections: Corrections
) -> list[Fault]:
    """Add the corrections of the checks that are on, and return what they found.

    A wrong clock is returned even if its check is off, as the table of clocks needs it.
    """
    on, spans, found = settings["on"], len(survey.times), list[Fault]()
    usable = survey.stacks.any(axis=1) & (survey.rows.distance_m > 0)
    if usable.sum() < FEWEST_PAIRS:
        return found
    rows, rate = survey.rows[usable], survey.lags.sampling_rate
    arrivals = find_arrivals(
        _without_lines(survey, corrections)[usable], rate, settings["signal_band"]
    )
    dead = find_always_dead(
        arrivals.prominence, survey.windows[usable], rows.a, rows.b, rows.distance_m
    )
    for station in dead if on["sensors"] else []:
        corrections.left_out[station] = True
        found.append(Fault(station, Kind.DEAD, 0, spans, Action.LEFT_OUT, True))
    # Only a component with itself is symmetric, and alike from path to path.
    if survey.component[0] != survey.component[1]:
        return found
    alive = ~np.isin(rows.a, dead) & ~np.isin(rows.b, dead)
    rows, arrivals = rows[alive], arrivals.only(alive)

    offsets_s = np.zeros(len(survey.stations))
    action = Action.CORRECTED if on["clock"] else Action.NONE
    for own in find_standing_offsets(arrivals, rows.a, rows.b, settings["max_offset"]):
        size: dict[str, Any] = {"offset_s": own.offset_s, "error_s": own.error_s}
        if not own.stepped:
            offsets_s[own.station] = own.offset_s
            found.append(Fault(own.station, Kind.CLOCK, 0, spans, action, True, **size))
        elif on["clock"]:
            # When it stepped is not known, so no part of its stacks can be put right.
            corrections.left_out[own.station] = True
            found.append(Fault(own.station, Kind.CLOCK, 0, spans, Action.LEFT_OUT, **size))
    if on["clock"]:
        corrections.offset_s += offsets_s[:, None]
    if on["polarity"]:
        late_s = offsets_s[rows.b] - offsets_s[rows.a]
        arrivals.traces[late_s != 0] = advanced(
            arrivals.traces[late_s != 0], rate * late_s[late_s != 0]
        )
        for station in find_always_reversed(arrivals, rows.a, rows.b, rows.distance_m):
            corrections.reversed[station] ^= True
            found.append(Fault(station, Kind.POLARITY, 0, spans, Action.CORRECTED, True))
    return found


def _without_lines(survey: ArraySurvey, corrections: Corrections) -> np.ndarray:
    """The stacks. Where no spans were compared, they still hold lines that bury the arrivals."""
    lines: dict[int, list[Line]] = defaultdict(list)
    for line in corrections.lines:
        if len(survey.times) == 1 and not line.alone:
            lines[line.station].append(line)
    for stack, a, b in zip(survey.stacks, survey.rows.a, survey.rows.b, strict=True):
        subtract_lines(stack[None], survey.lags.sampling_rate, lines[a] + lines[b])
    return survey.stacks
