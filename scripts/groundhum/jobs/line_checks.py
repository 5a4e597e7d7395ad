"""Each station's spectral lines, from the spectra that the tiles have summed over its pairs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from groundhum.checks.faults import Action, Fault, Kind
from groundhum.checks.lines import Line, LineSearch
from groundhum.jobs.array_survey import ArraySurvey
from groundhum.store.surveys import line_power

VALUES_AT_ONCE = 2**24


def find_lines(survey: ArraySurvey, settings: Mapping[str, Any]) -> list[Line]:
    """Pairs show the lines that stations share, and autocorrelations those of one station."""
    lines: list[Line] = []
    stations = len(survey.stations)
    for alone, band in (False, settings["signal_band"]), (True, settings["motion_band"]):
        parts = [
            p
            for p in survey.parts
            if len(p[1].rows) and (p[1].rows.a == p[1].rows.b).all() == alone
        ]
        search = LineSearch(len(survey.lags), survey.lags.sampling_rate, band)
        shape = len(survey.times) + 1, len(search.frequencies)
        step = max(1, VALUES_AT_ONCE // max(shape[0] * shape[1], 1))
        for first in range(0, stations if parts else 0, step):
            power = np.zeros((min(step, stations - first), *shape), np.float32)
            pairs = np.zeros(power.shape[:2])
            for path, part in parts:
                places = survey.station_numbers(part) - first
                own = np.flatnonzero((places >= 0) & (places < step) & part.line_pairs.any(axis=1))
                if len(own):
                    power[places[own]] += line_power(path, own.tolist())
                    pairs[places[own]] += part.line_pairs[own]
            for place in np.flatnonzero(pairs.any(axis=1)).tolist():
                found = _station_lines(search, first + place, power[place], pairs[place])
                lines += [replace(line, alone=alone) for line in found]
    return lines


def _station_lines(
    search: LineSearch, station: int, power: np.ndarray, pairs: np.ndarray
) -> list[Line]:
    """Those of single spans, and for all spans those that only the total stacks show."""
    spans = len(power) - 1
    dated = search.find(station, power[:-1], pairs[:-1]) if spans > 1 else []
    faint = [replace(line, stop=spans) for line in search.find(station, power[-1:], pairs[-1:])]
    return dated + [line for line in faint if not any(_overlap(line, own) for own in dated)]


def _overlap(one: Line, other: Line) -> bool:
    return one.low_hz <= other.high_hz and other.low_hz <= one.high_hz


def line_faults(lines: Sequence[Line]) -> Iterator[Fault]:
    """One for each station and each band over which its lines wander."""
    joined: dict[int, list[Line]] = defaultdict(list)
    for line in sorted(lines, key=lambda line: (line.station, line.low_hz)):
        own = joined[line.station]
        if own and _overlap(line, own[-1]):
            last = own.pop()
            spans = min(last.first, line.first), max(last.stop, line.stop)
            band = last.low_hz, max(last.high_hz, line.high_hz)
            line = Line(line.station, *spans, *band, max(last.over_level_db, line.over_level_db))
        own.append(line)
    for line in (line for own in joined.values() for line in own):
        where = line.station, Kind.LINE, line.first, line.stop, Action.CORRECTED
        yield Fault(
            *where,
            band_min_hz=line.low_hz,
            band_max_hz=line.high_hz,
            over_level_db=line.over_level_db,
        )
