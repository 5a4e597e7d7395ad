"""The list of sites, merged from all metadata files. Light enough for Snakemake's main process."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.losses import Loss
from groundhum.stations.formats import KNOWN_FORMATS, read_records
from groundhum.stations.placement import Placement, mixed_coordinates, place
from groundhum.stations.records import Format, Position, StationRecord, digest_of


@dataclass(frozen=True)
class Site:
    """One NET.STA. Positions are (longitude, latitude) in degrees, or local (x, y) in m.

    `sensors` holds the location codes listed for the run's dates, and `has_response` says whether
    any channel states a response for them. `digest` covers the site's coordinates, epochs,
    orientations, rates and responses at all dates; file names and other stations do not enter.
    """

    code: str
    position: Position
    elevation_m: float
    sensors: dict[str, Position]
    has_response: bool
    digest: str


@dataclass(frozen=True)
class SiteList:
    """Sites sorted by code. Warnings are (station, message); the station is empty for all."""

    sites: list[Site]
    geographic: bool
    losses: list[Loss]
    warnings: list[tuple[str, str]]


def read_sites(paths: Sequence[Path], start: float, end: float) -> SiteList:
    """Merge the files into one list of sites, as they stood between `start` and `end`.

    Coordinates come from CSV first, then StationXML or SEED, then pole-zero files, then SAC.
    """
    losses: list[Loss] = []
    records = _records_by_site(paths, losses)
    placements = _place_sites(records, start, end, losses)
    if not placements:
        raise _nothing_found(paths, losses)
    kinds = {found.source.geographic: found.source for found in placements.values()}
    if len(kinds) > 1:
        raise mixed_coordinates(kinds[True], kinds[False])
    geographic = True in kinds
    sites = [_site(records[code], found, start, end) for code, found in placements.items()]
    warnings = [(code, text) for code, found in placements.items() for text in found.warnings]
    return SiteList(sites, geographic, losses, warnings + _spreadsheet_doubts(sites, geographic))


def _nothing_found(paths: Sequence[Path], losses: list[Loss]) -> GroundhumError:
    files = ", ".join(map(str, paths[:3])) or "data.stations"
    causes = "".join(f"\n  {loss.station or loss.file}: {loss.reason}" for loss in losses[:5])
    return GroundhumError(
        f"No station with coordinates was found in {files}. "
        f"Set data.stations to files that list some: {KNOWN_FORMATS}.{causes}"
    )


def _records_by_site(paths: Sequence[Path], losses: list[Loss]) -> dict[str, list[StationRecord]]:
    records = defaultdict(list)
    for record in read_records(paths, losses):
        if record.code.endswith("."):
            remedy = "; give it under data.responses" if record.format is Format.POLE_ZERO else ""
            losses.append(Loss("file", f"the file names no station{remedy}", file=record.file))
            continue
        # Responses are most of a file's bulk, and only their digests are needed here.
        channels = tuple(replace(channel, response=None) for channel in record.channels)
        records[record.code].append(replace(record, channels=channels))
    return records


def _place_sites(
    records: dict[str, list[StationRecord]], start: float, end: float, losses: list[Loss]
) -> dict[str, Placement]:
    found = {code: place(records[code], start, end) for code in sorted(records)}
    placements = {code: placement for code, placement in found.items() if placement}
    # Converters write zeros for unknown coordinates. One station could be there, but not two.
    at_zero = [
        code
        for code, placement in placements.items()
        if placement.position == (0, 0) and placement.source.geographic
    ]
    if len(at_zero) == 1:
        placements[at_zero[0]].warnings.append("it is at latitude 0, longitude 0: check that")
    else:
        for code in at_zero:
            del placements[code]
    for code in sorted(found.keys() - placements.keys()):
        zeros = " other than 0, 0" if code in at_zero else ""
        reason = f"no coordinates{zeros} in the metadata; add them in a CSV under data.stations"
        losses.append(Loss("unusable", reason, station=code, file=records[code][0].file))
    return placements


def _site(records: list[StationRecord], placement: Placement, start: float, end: float) -> Site:
    channels = [
        channel
        for record in records
        for channel in record.channels
        if channel.start < end and channel.end > start
    ]
    sensors = {channel.location: placement.position for channel in channels} | placement.sensors
    elevations = (record.elevation_m for record in (placement.source, *records))
    return Site(
        code=placement.source.code,
        position=placement.position,
        elevation_m=next((value for value in elevations if math.isfinite(value)), math.nan),
        sensors=dict(sorted(sensors.items())),
        has_response=any(channel.response_digest for channel in channels),
        digest=_digest(records),
    )


def _digest(records: list[StationRecord]) -> str:
    """A hash that ignores the order of files, epochs and channels, and any repeats."""
    facts = set()
    for record in records:
        station = record.start, record.end, record.position, record.geographic, record.elevation_m
        facts.add(repr((record.code, record.format.name, station)))
        facts.update(repr(tuple(vars(channel).values())) for channel in record.channels)
    return digest_of("\n".join(sorted(facts)))


def _spreadsheet_doubts(sites: list[Site], geographic: bool) -> list[tuple[str, str]]:
    """Values that are valid, but more often the work of a spreadsheet or a GIS export."""
    doubts = [
        (site.code, "its location code is 0; if the waveforms say 00, a spreadsheet cut it short")
        for site in sites
        if "0" in site.sensors
    ]
    xs, ys = zip(*(site.position for site in sites), strict=True)
    extent = max(max(xs) - min(xs), max(ys) - min(ys))
    fits_globe = max(map(abs, xs)) <= 180 and max(map(abs, ys)) <= 90
    if not geographic and fits_globe and 0 < extent < min(10, math.hypot(xs[0], ys[0]) / 2):
        message = (
            f"x and y are read as metres, so the array is {extent:.3g} m wide; if they are "
            "degrees, name the columns longitude and latitude"
        )
        doubts.append(("", message))
    return doubts
