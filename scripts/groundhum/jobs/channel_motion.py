"""One channel's ground motion over one span, with an account of all that was not used."""

import bisect
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from groundhum.archive.channels import split_code
from groundhum.archive.index import merged
from groundhum.losses import Loss
from groundhum.motion.assembly import assemble
from groundhum.motion.orientation import axis_of
from groundhum.motion.passband import HIGHEST_SHARE_OF_NYQUIST, Passband
from groundhum.motion.records import Record
from groundhum.motion.resampling import Resampler
from groundhum.stations.instruments import Epoch, Instruments
from groundhum.timeline import first_sample_from

# Past this many losses of one kind in a span, they are listed as one.
MOST_ROWS = 50
NO_DATA = "no data"
BRIDGED = "no data; the gap was short, and was bridged by a line"


@dataclass(frozen=True)
class MotionSettings:
    sampling_rate: float
    band: tuple[float, float]
    response: str
    max_gap: float
    axes: str


@dataclass
class ChannelMotion:
    """`samples` is NaN where there is none. `axes` holds (first, stop, unit vector) within it."""

    samples: NDArray[np.float32]
    axes: list[tuple[int, int, NDArray[np.float64]]] = field(default_factory=list)
    losses: list[Loss] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    recorded_s: float = 0.0
    used_s: float = 0.0


class ChannelProcessor:
    """Keeps one filter for each response and raw rate, as stations share them."""

    def __init__(self, settings: MotionSettings, instruments: Instruments) -> None:
        self._settings, self._instruments = settings, instruments
        self._passband = Passband.around(settings.band, settings.sampling_rate)
        self._resamplers: dict[tuple[float, int | None], Resampler] = {}

    def __call__(
        self,
        channel: str,
        records: Sequence[Record],
        first: int,
        stop: int,
        faults: Sequence[Loss] = (),
    ) -> ChannelMotion:
        """Samples first..stop of the common grid, from records that reach beyond them.

        `faults` are spans that were recorded but cannot be read: lost time, and not gaps.
        """
        rate = self._settings.sampling_rate
        start, end = first / rate, stop / rate
        continuous, losses = assemble(records, self._settings.max_gap)
        losses += faults
        motion = ChannelMotion(np.full(stop - first, np.nan, np.float32), losses=losses)
        for record in continuous:
            for epoch in self._instruments.epochs(channel, record.start, record.end):
                piece = record.between(epoch.start, epoch.end)
                if piece and piece.start < end and piece.end > start:
                    self._add_piece(motion, channel, piece, epoch, first)
        recorded = merged([(span.start, span.end) for spans in (records, faults) for span in spans])
        motion.recorded_s = sum(max(0, min(end, b) - max(start, a)) for a, b in recorded)
        interval = max((1 / record.sampling_rate for record in records), default=0)
        motion.losses += _gaps(recorded, continuous, start, end, interval)
        motion.losses = _within(motion.losses, start, end)
        return motion

    def _add_piece(
        self, motion: ChannelMotion, channel: str, piece: Record, epoch: Epoch, first: int
    ) -> None:
        rate = self._settings.sampling_rate
        axis = axis_of(split_code(channel)[1], epoch.azimuth, epoch.dip)
        fault = self._fault(piece, epoch)
        if fault or axis is None:
            reason = fault or "its azimuth is unknown; give StationXML or SEED in data.stations"
            motion.losses.append(Loss("unusable", reason, start=piece.start, end=piece.end))
            return
        # A record that starts less than a raw sample late still reaches the sample before it.
        begin = max(first, first_sample_from(piece.start - 1 / piece.sampling_rate, rate))
        stop = min(first + len(motion.samples), first_sample_from(piece.end, rate))
        if begin < stop:
            values = self._resampler(piece.sampling_rate, epoch)(piece, begin, stop)
            motion.samples[begin - first : stop - first] = values
            motion.axes.append((begin - first, stop - first, axis))
            motion.used_s += (stop - begin) / rate
        motion.warnings += self._doubts(channel, piece, epoch)

    def _fault(self, piece: Record, epoch: Epoch) -> str:
        if HIGHEST_SHARE_OF_NYQUIST * piece.sampling_rate / 2 < 0.999 * self._passband.high:
            return (
                f"its rate, {piece.sampling_rate:g} Hz, is too low for preprocess.band, which "
                f"reaches {self._passband.high:g} Hz; lower the band to use it"
            )
        if self._settings.response != "none" and epoch.response is None:
            return f"no valid response: {epoch.problem}"
        if piece.end - piece.start < self._passband.taper_s:
            return "a fragment shorter than the band's longest period"
        return ""

    def _doubts(self, channel: str, piece: Record, epoch: Epoch) -> list[str]:
        doubts = [f"{channel}: {epoch.warning}"] if epoch.warning else []
        if abs(epoch.sampling_rate / piece.sampling_rate - 1) > 0.01:
            doubts.append(
                f"{channel}: the metadata states {epoch.sampling_rate:g} Hz and the data has "
                f"{piece.sampling_rate:g} Hz. The response is used as stated."
            )
        if split_code(channel)[1] == "Z" and epoch.dip == 0:
            doubts.append(f"{channel}: the metadata gives a dip of 0. It is taken as pointing up.")
        return doubts

    def _resampler(self, raw_rate: float, epoch: Epoch) -> Resampler:
        settings = self._settings
        key = None if settings.response == "none" else epoch.response
        if (raw_rate, key) not in self._resamplers:
            response = None if key is None else partial(self._instruments.response, key)
            resampler = Resampler(raw_rate, settings.sampling_rate, settings.band, response)
            self._resamplers[raw_rate, key] = resampler
        return self._resamplers[raw_rate, key]


def _gaps(
    recorded: Sequence[tuple[float, float]],
    continuous: Sequence[Record],
    start: float,
    end: float,
    interval: float,
) -> list[Loss]:
    """The times in start..end that no file holds. Less than a sample is no gap."""
    edges = [-math.inf, *(time for span in recorded for time in span), math.inf]
    starts = [record.start for record in continuous]
    gaps = []
    for before, after in zip(edges[::2], edges[1::2], strict=True):
        inside = start < before and after < end
        if min(after, end) - max(before, start) > (0.5 if inside else 1.001) * interval:
            latest = bisect.bisect_left(starts, before) - 1
            bridged = latest >= 0 and after < continuous[latest].end
            gaps.append(Loss("gap", BRIDGED if bridged else NO_DATA, start=before, end=after))
    return gaps


def _within(losses: Sequence[Loss], start: float, end: float) -> list[Loss]:
    alike = defaultdict(list)
    for loss in losses:
        if loss.start < end and loss.end > start:
            clipped = replace(loss, start=max(start, loss.start), end=min(end, loss.end))
            alike[loss.reason].append(clipped)
    listed = []
    for reason, rows in alike.items():
        if len(rows) > MOST_ROWS:
            seconds = sum(row.end - row.start for row in rows)
            summary = f"{reason} ({len(rows)} times, {seconds:.6g} s in all)"
            first, last = min(row.start for row in rows), max(row.end for row in rows)
            file = rows[0].file if len({row.file for row in rows}) == 1 else ""
            summary += "" if file == rows[0].file else f", in {rows[0].file} and other files"
            rows = [replace(rows[0], reason=summary, file=file, start=first, end=last)]
        listed += rows
    return listed
