"""Build `Instruments` from metadata files, evaluating each distinct response once."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from groundhum.errors import GroundhumError
from groundhum.stations.epochs import LARGEST_HOLE_S, REMEDY, Epoch, join, with_warning
from groundhum.stations.evaluation import evaluate
from groundhum.stations.formats import read_records
from groundhum.stations.instruments import Instruments, SiteChannels
from groundhum.stations.overrides import Override, unmatched_patterns
from groundhum.stations.records import ChannelRecord, digest_of
from groundhum.times import format_day

_GRID_POINTS = 2000
_LOWEST_AMPLITUDE = 1e-15  # of the peak; keeps the logarithm finite at a filter's zeros
_SAME_RESPONSE = 0.01  # formats round differently


@dataclass(frozen=True)
class _Statement:
    """One file's word on one epoch. `detail` ranks its response: 0 if unusable, -1 if none."""

    epoch: Epoch
    detail: int
    file: str


class _Curves:
    """The distinct responses met so far, on one grid of frequencies (none: orientations only)."""

    def __init__(self, frequencies_hz: NDArray[np.float64]) -> None:
        self.frequencies_hz = frequencies_hz
        self.by_key: dict[int, NDArray[np.float32]] = {}
        self._keys_by_values: dict[str, int] = {}
        self._outcomes: dict[str, tuple[int | None, int, str]] = {}

    def statement(self, channel: ChannelRecord, file: str) -> _Statement:
        """The channel's epoch with its response, or with the reason why it has none."""
        epoch = Epoch(
            channel.start, channel.end, channel.azimuth, channel.dip, channel.sampling_rate
        )
        if not self.frequencies_hz.size:
            return _Statement(epoch, -1, file)
        if not channel.response_digest:
            problem = f"{file} holds no response for this channel; {REMEDY}"
            return _Statement(replace(epoch, problem=problem), -1, file)
        if channel.response_digest not in self._outcomes:
            self._outcomes[channel.response_digest] = self._evaluate(channel)
        key, detail, remark = self._outcomes[channel.response_digest]
        if key is None:
            problem = f"the response in {file} cannot be used: {remark}; {REMEDY}"
            return _Statement(replace(epoch, problem=problem), detail, file)
        return _Statement(replace(epoch, response=key, warning=remark), detail, file)

    def agree(self, a: int | None, b: int | None) -> bool:
        """Whether two responses are the same but for rounding, leaving stop bands aside."""
        if a is None or b is None or a == b:
            return a == b
        first, second = (np.exp(self.by_key[key].T @ [1, 1j]) for key in (a, b))
        floor = 1e-3 * _SAME_RESPONSE * np.abs(first).max()
        return bool(np.allclose(first, second, rtol=_SAME_RESPONSE, atol=floor))

    def _evaluate(self, channel: ChannelRecord) -> tuple[int | None, int, str]:
        try:
            evaluated = evaluate(channel.response, self.frequencies_hz)
        except ValueError as fault:
            return None, 0, str(fault)
        amplitude = np.abs(evaluated.values)
        amplitude = np.maximum(amplitude, _LOWEST_AMPLITUDE * amplitude.max())
        curve = np.array([np.log(amplitude), np.unwrap(np.angle(evaluated.values))], np.float32)
        # Responses that differ only in wording share a key, so that their epochs can be joined.
        key = self._keys_by_values.setdefault(digest_of(curve.tobytes()), len(self.by_key))
        self.by_key[key] = curve
        return key, evaluated.detail, "; ".join(evaluated.warnings)


def build_instruments(
    paths: Sequence[Path],
    overrides: Mapping[str, Path],
    sites: Collection[str],
    band: tuple[float, float] | None,
    start: float,
    end: float,
) -> Instruments:
    """The epochs of `sites` (NET.STA) that overlap start..end, with responses over `band` (Hz).

    `overrides` maps patterns on NET.STA, NET.STA.LOC or NET.STA.LOC.CHA to files that replace the
    stated responses. With no `band`, only orientations are read: epochs have no response, and a
    problem only where there is no metadata.
    """
    curves = _Curves(np.empty(0) if band is None else _frequency_grid(*band))
    wanted = set(sites)
    statements, outside = defaultdict(list), defaultdict(list)
    for record in read_records(paths, losses=[]):  # `read_sites` reports those
        if record.code not in wanted:
            continue
        for channel in (channel for channel in record.channels if channel.channel):
            name = record.code, f"{record.code}.{channel.location}.{channel.channel}"
            if channel.start < end and channel.end + LARGEST_HOLE_S > start:
                statements[name].append(curves.statement(channel, record.file))
            else:
                outside[name].append((channel.start, channel.end))
    found: dict[str, SiteChannels] = defaultdict(SiteChannels)
    for (code, channel_id), stated in statements.items():
        found[code].timelines[channel_id] = _timeline(stated, curves)
    for (code, channel_id), spans in outside.items():
        if (code, channel_id) not in statements:
            found[code].other_dates[channel_id] = _describe_spans(spans)
    unused = unmatched_patterns(overrides, wanted)
    used = {pattern: path for pattern, path in overrides.items() if pattern not in unused}
    files = {path: _read_override(path, curves) for path in dict.fromkeys(used.values())}
    given = [Override(pattern, str(path), files[path]) for pattern, path in used.items()]
    return Instruments(dict(found), given, curves.frequencies_hz, curves.by_key)


def _frequency_grid(low: float, high: float) -> NDArray[np.float64]:
    """Logarithmic steps follow a sensor's corners; even ones follow the anti-alias filters."""
    low = low if low > 0 else high * 1e-6
    evenly = np.linspace(low, high, _GRID_POINTS // 2)[1:-1]
    return np.union1d(np.geomspace(low, high, _GRID_POINTS // 2), evenly)


def _read_override(path: Path, curves: _Curves) -> dict[str, list[Epoch]]:
    statements = defaultdict(list)
    for record in read_records([path], losses=[]):
        for channel in (channel for channel in record.channels if channel.response_digest):
            if channel.end <= channel.start:  # dates count only to tell several epochs apart
                channel = replace(channel, start=-math.inf, end=math.inf)
            name = f"{record.code}.{channel.location}.{channel.channel}"
            statements[name].append(curves.statement(channel, record.file))
    if not statements:
        raise GroundhumError(
            f"data.responses names {path}, which holds no response. Give StationXML with "
            "responses, dataless SEED, RESP or a SAC pole-zero file."
        )
    stated = [statement for channel in statements.values() for statement in channel]
    if all(statement.epoch.problem for statement in stated):
        raise GroundhumError(f"data.responses: {stated[0].epoch.problem}.")
    return {name: _timeline(channel, curves) for name, channel in statements.items()}


def _timeline(statements: list[_Statement], curves: _Curves) -> list[Epoch]:
    """Ordered, disjoint epochs from statements that may overlap."""
    limits = {time for stated in statements for time in (stated.epoch.start, stated.epoch.end)}
    pieces = []
    for start, end in pairwise(sorted(limits)):
        rivals = [s for s in statements if s.epoch.start <= start and s.epoch.end >= end]
        if rivals:
            settled = _settle(rivals, curves, quietly=end - start <= LARGEST_HOLE_S)
            pieces.append(replace(settled, start=start, end=end))
    return join(pieces)


def _settle(rivals: list[_Statement], curves: _Curves, quietly: bool) -> Epoch:
    """The fullest response wins, then the latest epoch: the one before was not closed."""
    rivals = sorted(rivals, key=lambda s: (-s.detail, -s.epoch.start, s.file))
    best = rivals[0]
    epoch = best.epoch
    for name in ("azimuth", "dip", "sampling_rate"):
        known = (value for s in rivals if not math.isnan(value := getattr(s.epoch, name)))
        epoch = replace(epoch, **{name: next(known, math.nan)})  # type: ignore[arg-type]
    for other in [] if quietly else rivals[1:]:
        files = " and ".join(dict.fromkeys([best.file, other.file]))
        turn = abs((other.epoch.azimuth - epoch.azimuth + 180) % 360 - 180)
        if abs(other.epoch.dip - epoch.dip) > 1 or (turn > 1 and abs(epoch.dip) != 90):
            epoch = with_warning(epoch, f"overlapping epochs in {files} differ in orientation")
        if other.detail < best.detail or curves.agree(best.epoch.response, other.epoch.response):
            continue
        conflict = f"overlapping epochs in {files} have different responses"
        if other.epoch.start == best.epoch.start:
            return replace(epoch, response=None, problem=f"{conflict}; {REMEDY}")
        epoch = with_warning(epoch, f"{conflict}; the one that starts later is used")
    return epoch


def _describe_spans(spans: list[tuple[float, float]]) -> str:
    def day(time: float) -> str:
        return format_day(time) if math.isfinite(time) else "open"

    words = [f"{day(start)} to {day(end)}" for start, end in sorted(set(spans))]
    return ", ".join(words if len(words) <= 3 else [words[0], "...", words[-1]])
