"""One sensor's ground motion, a day at a time: choose channels, read, process and orient them."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.archive.channels import Holding, Selection, sensor_names, sensor_of, split_code
from groundhum.formats.segments import TraceMapping
from groundhum.formats.waveforms import read_file
from groundhum.jobs.channel_motion import NO_DATA, ChannelMotion, ChannelProcessor, MotionSettings
from groundhum.losses import Loss
from groundhum.motion.clock import ClockHistory, correct_clock
from groundhum.motion.orientation import axis_of, unmixing
from groundhum.motion.passband import raw_margin
from groundhum.motion.records import Record
from groundhum.stations.instruments import Instruments
from groundhum.store.accounts import Account, StationUse
from groundhum.times import DAY

_NO_AXIS = {
    "Z": "no vertical motion: no channel is vertical, and there are not three of known direction",
    "N": "no horizontal motion: it needs two level channels of known azimuth, or any three",
}


@dataclass(frozen=True)
class Sensor:
    """One location at a site, with what the archive holds of its selected channels."""

    name: str
    long_name: str
    position: tuple[float, float]
    holdings: list[Holding]
    clock: ClockHistory | None


def sensors_at(
    site: Mapping[str, Any],
    holdings: Sequence[Holding],
    selection: Selection,
    clocks: Mapping[str, ClockHistory],
) -> list[Sensor]:
    """`site` has a code, a position, and by location code those of sensors that stand apart."""
    wanted = set(filter(selection.wants, {holding.channel for holding in holdings}))
    return [
        Sensor(
            name,
            long_name,
            site["sensors"].get(long_name.rpartition(".")[2], site["position"]),
            [h for h in holdings if h.channel in wanted and sensor_of(h.channel) == long_name],
            clocks.get(long_name) or clocks.get(site["code"]),
        )
        for long_name, name in sensor_names(site["code"], wanted).items()
    ]


class SensorProcessor:
    def __init__(
        self,
        settings: MotionSettings,
        selection: Selection,
        instruments: Instruments,
        mapping: TraceMapping,
    ) -> None:
        self._settings, self._selection = settings, selection
        self._instruments, self._mapping = instruments, mapping
        self._process = ChannelProcessor(settings, instruments)
        self._margin = raw_margin(settings.band, settings.sampling_rate, settings.max_gap)

    def __call__(
        self, sensor: Sensor, first: int, stop: int
    ) -> tuple[NDArray[np.float32] | None, Account]:
        """Motion, (axes, samples), over first..stop within one day; None if there is none."""
        start, end = first / self._settings.sampling_rate, stop / self._settings.sampling_rate
        use = StationUse(sensor.long_name, sensor.position)
        account = Account(stations={sensor.name: use})
        motions = {}
        for channel in self._choose_channels(sensor, start, end, account):
            records, faults = self._read(sensor, channel, start, end)
            motions[channel] = motion = self._process(channel, records, first, stop, faults)
            use.recorded_s += motion.recorded_s
            use.used_s += min(motion.used_s, motion.recorded_s)
            for warning in motion.warnings:
                account.warn(sensor.name, warning)
        account.losses += (
            _label(motions) if motions else [Loss("gap", NO_DATA, start=start, end=end)]
        )
        oriented = self._orient(list(motions.values()), start, account)
        if oriented is None:
            use.used_s = 0
        account.losses = [replace(loss, station=sensor.name) for loss in account.losses]
        return oriented, account

    def _choose_channels(
        self, sensor: Sensor, start: float, end: float, account: Account
    ) -> list[str]:
        # The whole day decides, so that the choice is the same for any part of it.
        midnight = start - start % DAY
        day = _stamped(sensor, midnight, midnight + DAY)
        today = [h for h in sensor.holdings if h.start < day[1] and h.end > day[0]]
        channels = sorted(self._selection.best_band(today, *day))
        if others := sorted(
            {h.channel.rpartition(".")[2] for h in today if h.channel not in channels}
        ):
            used = split_code(channels[0])[0]
            account.warn(sensor.name, f"{used} is used in preference to {', '.join(others)}.")
        lettered = [channel for channel in channels if split_code(channel)[1]]
        if channels and not lettered:
            warning = f"{channels[0]} has no orientation letter. It is taken as vertical."
            account.warn(sensor.name, warning)
        channels = lettered or channels
        if self._settings.axes == "Z":
            return [c for c in channels if self._is_vertical(c, start, end)][:1] or channels
        return channels

    def _is_vertical(self, channel: str, start: float, end: float) -> bool:
        epochs = self._instruments.epochs(channel, start, end)
        axes = (axis_of(split_code(channel)[1], epoch.azimuth, epoch.dip) for epoch in epochs)
        return all(axis is not None and abs(axis[0]) == 1 for axis in axes)

    def _read(
        self, sensor: Sensor, channel: str, start: float, end: float
    ) -> tuple[list[Record], list[Loss]]:
        """The records in true time, and what the index promised but cannot be decoded."""
        early, late = _stamped(sensor, start - self._margin, end + self._margin)
        held = [
            h for h in sensor.holdings if h.channel == channel and h.start < late and h.end > early
        ]
        records, faults = [], []
        for file in sorted({h.file for h in held}):
            segments, losses = read_file(file, [channel], early, late, self._mapping)
            faults += [fault for loss in losses for fault in _timed(loss, held, sensor.clock)]
            records += [
                Record.from_stamps(s.samples, s.sampling_rate, s.start, s.last, s.file)
                for s in segments
                if len(s.samples)
            ]
        if sensor.clock is None:
            return records, faults
        return [piece for r in records for piece in correct_clock(r, sensor.clock)], faults

    def _orient(
        self, motions: Sequence[ChannelMotion], start: float, account: Account
    ) -> NDArray[np.float32] | None:
        axes, rate = self._settings.axes, self._settings.sampling_rate
        edges = sorted({edge for motion in motions for span in motion.axes for edge in span[:2]})
        if not edges:
            return None
        oriented = np.full((len(axes), len(motions[0].samples)), np.nan, np.float32)
        whole = all(motion.axes for motion in motions)
        made_any = False
        for first, stop in pairwise(edges):
            present = [
                (motion.samples[first:stop], vectors[-1])
                for motion in motions
                if (vectors := [vector for a, b, vector in motion.axes if a <= first < b])
            ]
            weights = unmixing([vector for _, vector in present])
            for row, axis in enumerate(axes):
                if present and not np.isnan(weights[row]).any():
                    parts = zip(weights[row].tolist(), present, strict=True)
                    terms = [s if weight == 1 else weight * s for weight, (s, _) in parts if weight]
                    oriented[row, first:stop] = sum(terms[1:], terms[0])
                    made_any = True
                elif axis in _NO_AXIS and whole and len(present) == len(motions):
                    begin, end = start + first / rate, start + stop / rate
                    account.losses.append(Loss("unusable", _NO_AXIS[axis], start=begin, end=end))
        return oriented if made_any else None


def _stamped(sensor: Sensor, start: float, end: float) -> tuple[float, float]:
    """The span of the sensor's own clock that holds this span of true time."""
    if sensor.clock is None:
        return start, end
    return start + min(sensor.clock.offsets_s), end + max(sensor.clock.offsets_s)


def _timed(loss: Loss, held: Sequence[Holding], clock: ClockHistory | None) -> Iterator[Loss]:
    """The loss in true time. That of a whole file covers what the index lists for the file."""
    listed = [(h.start, h.end) for h in held if h.file == loss.file]
    for span in listed if math.isnan(loss.start) else [(loss.start, loss.end)]:
        start, end = np.subtract(span, clock.offset_at(span) if clock else 0).tolist()
        yield replace(loss, start=start, end=end)


def _label(motions: Mapping[str, ChannelMotion]) -> list[Loss]:
    """The channels' losses. One that all of them share is the station's, and is listed once."""
    counts = Counter(loss for motion in motions.values() for loss in motion.losses)
    labelled = (
        loss if counts[loss] == len(motions) else replace(loss, channel=channel)
        for channel, motion in motions.items()
        for loss in motion.losses
    )
    return list(dict.fromkeys(labelled))
