"""The dates that an archive covers, judged from its headers."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from groundhum.archive.index import merged
from groundhum.archive.listing import Stamp
from groundhum.errors import GroundhumError
from groundhum.formats.waveforms import peek_file, scan_file
from groundhum.times import DAY, format_day, format_time

MOST_FILES = 5000
MOST_BYTES_SCANNED = 2e9
# Day files often begin a little before midnight, or end a little after it.
SLIVER_S = 600
# Data this far from the rest are another deployment, or were stamped by a clock with no fix.
LONGEST_PAUSE_S = 366 * DAY


@dataclass(frozen=True)
class RecordedSpan:
    """`start` and `end` are as the config has them. `notes` are what the user should check."""

    start: str
    end: str
    notes: list[str]


def recorded_span(files: Mapping[str, Stamp], wanted: Callable[[str], bool]) -> RecordedSpan:
    """The span of the wanted channels (NET.STA.LOC.CHA): days, or times if it is under a day."""
    # At random, as even steps through folders of equal length would always meet the same day.
    sample = random.Random(0).sample(sorted(files), min(len(files), MOST_FILES))
    spans = _spans(sample, files, wanted)
    periods = merged(spans, LONGEST_PAUSE_S)
    main = max(periods, key=lambda period: sum(period[0] <= s <= period[1] for s, _ in spans))
    notes = [
        f"Some data are dated {format_day(start)} to {format_day(end)}, and are left out."
        for start, end in periods
        if (start, end) != main
    ]
    if len(sample) < len(files):
        notes.append(f"Judged from {len(sample)} of {len(files)} files, so check both dates.")
    start, end = main
    if end - start < DAY - SLIVER_S:
        return RecordedSpan(format_time(start), format_time(end), notes)
    return RecordedSpan(format_day(start + SLIVER_S), format_day(end - SLIVER_S), notes)


def _spans(
    sample: list[str], files: Mapping[str, Stamp], wanted: Callable[[str], bool]
) -> list[tuple[float, float]]:
    """Every file's first header gives a start. Ends take a scan, so late files go first."""
    first_headers = {path: extents for path in sample if (extents := peek_file(path))}
    extents, scanned = [], 0
    for path in sorted(first_headers, key=lambda path: -first_headers[path][0].start):
        found = first_headers[path]
        if scanned < MOST_BYTES_SCANNED:
            found = scan_file(path)[0]
            scanned += files[path][0] * any(wanted(extent.channel) for extent in found)
        extents += found
    if not extents:
        causes = [
            f"\n  {path}: {loss.reason}" for path in sample[:3] for loss in scan_file(path)[1]
        ]
        raise GroundhumError(f"No file of --waveforms holds usable waveforms.{''.join(causes)}")
    spans = [(extent.start, extent.end) for extent in extents if wanted(extent.channel)]
    if not spans:
        held = ", ".join(sorted({extent.channel for extent in extents})[:5])
        raise GroundhumError(
            f"--waveforms holds no seismic channel of a station in --stations. It holds {held}. "
            "Check that both use the same network and station codes."
        )
    return spans
