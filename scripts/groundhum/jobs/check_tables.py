"""The tables of the checks: the faults, each clock's offsets, and the shifts behind them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.archive.channels import site_of
from groundhum.checks.faults import Fault, Kind
from groundhum.jobs.array_survey import ArraySurvey
from groundhum.jobs.pair_columns import pair_columns
from groundhum.monitoring import clock_offsets, clock_shifts
from groundhum.monitoring.clock_offsets import Offsets
from groundhum.motion.clock import ClockHistory
from groundhum.store.tables import Coded, create_table, write_table


def write_faults(
    path: Path | str, faults: Sequence[Fault], survey: ArraySurvey, settings: Mapping[str, Any]
) -> None:
    period_s = settings["period_s"]
    edges = np.append(survey.times, survey.times[-1] + period_s) if period_s else settings["span"]
    rows = [
        vars(fault)
        | {"station": survey.stations.names[fault.station], "fault": str(fault.kind)}
        | {"component": survey.component, "action": str(fault.action)}
        | {"start": edges[fault.first] if edges is not None else np.nan}
        | {"end": edges[fault.stop] if edges is not None else np.nan}
        for fault in sorted(faults, key=lambda fault: (fault.station, fault.first, fault.kind))
    ]
    write_table(path, "checks", rows, {"checks": settings})


def write_clocks(
    path: Path | str,
    offsets: Offsets,
    faults: Sequence[Fault],
    survey: ArraySurvey,
    settings: Mapping[str, Any],
    applied: Mapping[str, Any],
) -> None:
    """The offsets from the reference, plus those that a clock had all along."""
    with create_table(path, "clock", {"checks": settings}) as append:
        if not (period_s := settings["period_s"]):
            return
        offset_s, error_s, faulty = (
            v.copy() for v in (offsets.offset_s, offsets.error_s, offsets.faulty)
        )
        for fault in faults:
            if fault.kind == Kind.CLOCK and fault.all_along:
                own = fault.station
                offset_s[own] += fault.offset_s
                error_s[own] = np.hypot(error_s[own], fault.error_s)
                # A change since the reference may have put the clock right.
                cancelled = faulty[own] & (np.abs(offset_s[own]) < 4 * error_s[own])
                faulty[own] = np.isfinite(offset_s[own]) & ~cancelled
        middles, names = survey.times + period_s / 2, survey.stations.names
        append(
            station=Coded(np.arange(len(names))[:, None], names),
            time=survey.times,
            end=survey.times + period_s,
            offset_s=offset_s,
            error_s=error_s,
            applied_s=[_applied(applied, name, middles) for name in survey.stations.long_names],
            faulty=faulty,
            pairs=offsets.pairs,
            reason=Coded(offsets.reason, clock_offsets.REASONS),
        )


def write_shifts(path: Path | str, survey: ArraySurvey, settings: Mapping[str, Any]) -> None:
    with create_table(path, "clock_pairs", {"checks": settings}) as append:
        if settings["period_s"] and len(survey.rows):
            names = "shift_s", "error_s", "coefficient", "sides", "reversed", "rigid", "period_s"
            append(
                **pair_columns(survey.rows),
                **{name: getattr(survey.shifts, name) for name in names},
                time=survey.times,
                reason=Coded(survey.shifts.reason, clock_shifts.REASONS),
            )


def _applied(clocks: Mapping[str, Any], sensor: str, times: NDArray[Any]) -> NDArray[np.float64]:
    """The correction that `preprocess.clock` has already made."""
    history = clocks.get(sensor) or clocks.get(site_of(sensor))
    return ClockHistory(**history).offset_at(times) if history else np.zeros(len(times))
