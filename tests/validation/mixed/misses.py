"""Each measured value of a run beside its truth.

Every function gives rows of `measure`, `selected`, `miss` and `error`, beside the columns that
say which value it is. Velocities' misses and errors are shares of the truth, those of dv/v are
in percent, and those of clocks are in central periods, so that draws of all scales can be pooled.
"""

import numpy as np
import pandas as pd

from validation.mixed.blame import blamed
from validation.mixed.recording_draws import FIRST_DAY
from validation.mixed.stack_simulator import pair_lengths

SERIES = ["correlations", "station_a", "station_b", "component", "method", "side"]
SERIES += ["band_min_hz", "coda_number"]


def misses(draw, results):
    if draw.kind == "stacks":
        parts = [pick_misses(draw, results), map_misses(draw, results)]
    else:
        parts = [dvv_misses(draw, results), clock_misses(draw, results)]
    return pd.concat(parts, ignore_index=True)


def pick_misses(draw, results):
    picks = results.table("dispersion")
    lengths = pair_lengths(draw)[_numbers(picks.station_a), _numbers(picks.station_b)]
    true = _reference_velocity(draw, picks) * picks.distance_m / lengths
    return picks.assign(
        measure=picks.kind.astype(str) + " velocity",
        selected=_selected(picks, "velocity_m_s"),
        miss=picks.velocity_m_s / true - 1,
        error=picks.error_m_s / true,
    )


def map_misses(draw, results):
    """The truth of a cell is the velocity at its centre."""
    cells = results.table("tomography")
    true = _reference_velocity(draw, cells) * draw.factor(cells.x_m + 1j * cells.y_m)
    return cells.assign(
        measure="maps: " + cells.method.astype(str),
        selected=_selected(cells, "velocity_m_s"),
        miss=cells.velocity_m_s / true - 1,
        error=cells.error_m_s / true,
    )


def dvv_misses(draw, results):
    pairs, means = results.table("dvv"), results.table("dvv_mean")
    single = pairs.station_a.astype(str) == pairs.station_b.astype(str)
    tables = [
        pairs.assign(measure=np.where(single, "dv/v: autocorrelations", "dv/v: pairs")),
        means.assign(measure="dv/v: means"),
    ]
    scored = []
    for table in tables:
        table = table.assign(selected=_selected(table, "dvv_percent"), error=table.error_percent)
        keys = [key for key in SERIES if key in table]
        for _, series in table.groupby(keys, observed=True, dropna=False):
            scored.append(series.assign(miss=_series_misses(draw, series)))
    return pd.concat(scored) if scored else pd.DataFrame()


def _series_misses(draw, series):
    """Stretches multiply, so they are compared as logarithms."""
    truth = 100 * np.log1p(np.array(draw.dvv_percent) / 100)
    zeros = truth[_days(series.time)] - 100 * np.log1p(series.dvv_percent / 100)
    if not series.selected.any():
        return np.nan
    stations = range(len(draw.places))
    if "station_a" in series:
        stations = {*_numbers(series.station_a), *_numbers(series.station_b)}
    return np.clip(zeros[series.selected].median(), *zero_range(draw, truth, stations)) - zeros


def zero_range(draw, truth, stations):
    """The least and the greatest true change that the reference of these stations may stand for.

    It is the mean of all days, unless some may rightly be left out of it. The stack of days that
    differ by a cycle is like none of them, so then its zero is a convention.
    """
    if "large change" in draw.conditions:
        return truth.min(), truth.max()
    days = np.arange(draw.days)
    references = [days >= 0]
    for fault in draw.faults:
        if fault.station in stations and fault.day > 0:
            references += [days < int(fault.day), days >= fault.day]
    if draw.swarm:
        references.append(~np.isin(days, draw.swarm.days))
    zeros = [truth[reference].mean() for reference in references]
    return min(zeros), max(zeros)


def clock_misses(draw, results):
    """A day's truth is the offset at noon, or on the day of a jump, that of either part.

    A clock that was wrong all along is held to true time if it was named, and otherwise to the
    reference, in which it was just as wrong.
    """
    rows = results.table("clock")
    named = {station for station, fault in blamed(results) if fault == "clock"}
    stations, days = _numbers(rows.station), _days(rows.time)
    miss = np.full(len(rows), np.nan)
    for row, (station, day, offset) in enumerate(zip(stations, days, rows.offset_s, strict=True)):
        jumps = any(f.station == station and day < f.day < day + 1 for f in draw.faults)
        true = draw.clock_offsets(station, day + np.array([0, 0.999] if jumps else [0.5]))
        if station not in named:
            true -= draw.clock_offsets(station, 0.0)
        miss[row] = min(offset - true, key=abs)
    per_second = draw.dispersion.frequency
    return rows.assign(
        measure="clocks",
        selected=_selected(rows, "offset_s"),
        miss=miss * per_second,
        error=rows.error_s * per_second,
    )


def _reference_velocity(draw, rows):
    phase, group = draw.dispersion.phase, draw.dispersion.group
    return np.where(rows.kind == "phase", phase(rows.frequency_hz), group(rows.frequency_hz))


def _selected(table, column):
    """Tables that have no verdict offer every finite value that has no reason."""
    if "selected" in table:
        return table.selected.astype(bool)
    unexplained = table.reason.astype(object).fillna("") == "" if "reason" in table else True
    return np.isfinite(table[column]) & unexplained


def _numbers(stations):
    return np.array([int(name[-2:]) for name in stations], int)


def _days(times):
    return (times - pd.Timestamp(FIRST_DAY)).dt.days.to_numpy()
