"""Where a site and its sensors stand, when several files and epochs have a say."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from groundhum.errors import GroundhumError
from groundhum.stations.records import Format, Position, StationRecord

# Only the best kind of source that a site has is heard. SAC's single precision comes last.
_PRECEDENCE = {Format.CSV: 0, Format.STATIONXML: 1, Format.SEED: 1, Format.POLE_ZERO: 2}
_METRES_PER_DEGREE = 111_195.0
_MOVED_M = 1.0
_CONFLICT_M = 20.0  # coordinates rounded to four decimals differ by less


@dataclass(frozen=True)
class Placement:
    """A site's position, those of the locations that have their own, and any doubts."""

    position: Position
    sensors: dict[str, Position]
    source: StationRecord
    warnings: list[str]


@dataclass(frozen=True)
class _Claim:
    """A position for a span of time, of one location or (None) of the site as a whole."""

    location: str | None
    start: float
    end: float
    position: Position
    source: StationRecord


def place(records: Sequence[StationRecord], start: float, end: float) -> Placement | None:
    """Settle one site's coordinates for start..end. None if no record has any."""
    claims = [claim for record in records for claim in _claims(record)]
    if not claims:
        return None
    best = min(map(_precedence, claims))
    claims = [claim for claim in claims if _precedence(claim) == best]
    warnings = []
    current = [claim for claim in claims if _overlap(claim, start, end) > 0]
    if not current:
        nearest = max(_overlap(claim, start, end) for claim in claims)
        current = [claim for claim in claims if _overlap(claim, start, end) == nearest]
        warnings.append(
            f"{current[0].source.file} has no epoch within the dates; "
            "the position is that of the nearest epoch"
        )
    by_location = defaultdict(list)
    for claim in current:
        by_location[claim.location].append(claim)
    chosen = {name: _settle(rivals, start, end) for name, rivals in by_location.items()}
    moved = max(_distance_m(claim, chosen[claim.location]) for claim in current)
    if moved > _MOVED_M:
        warnings.append(
            f"it moved by {moved:.0f} m within the dates, or its metadata disagrees by that much; "
            "the position held longest is used throughout. Run each span apart if that matters"
        )
    sensors = {name: _wrapped(claim) for name, claim in chosen.items() if name is not None}
    site = chosen.get(None) or chosen[min(sensors)]
    if sensors and None in chosen and site.source.format is Format.CSV:
        sensors[""] = _wrapped(site)  # among rows with locations, a blank one is a location too
    return Placement(_wrapped(site), sensors, site.source, warnings)


def _claims(record: StationRecord) -> Iterator[_Claim]:
    if record.position is not None:
        yield _Claim(None, record.start, record.end, record.position, record)
    for channel in record.channels:
        # Writers fill in zeros for a channel that has no coordinates of its own.
        position = channel.position
        if position is None or (position == (0, 0) and record.position is not None):
            continue
        yield _Claim(channel.location, channel.start, channel.end, position, record)


def _precedence(claim: _Claim) -> int:
    return _PRECEDENCE.get(claim.source.format, len(_PRECEDENCE))


def _overlap(claim: _Claim, start: float, end: float) -> float:
    """Seconds in common with start..end; negative by the distance if there are none."""
    return min(claim.end, end) - max(claim.start, start)


def _settle(rivals: list[_Claim], start: float, end: float) -> _Claim:
    """The claim whose position holds longest, unless another file contradicts it."""
    held: dict[Position, float] = defaultdict(float)
    for claim in rivals:
        _check_range(claim)
        held[claim.position] += _overlap(claim, start, end)
    chosen = max(rivals, key=lambda claim: (held[claim.position], claim.start, claim.position))
    ours = chosen.source
    tolerance = 0.001 if ours.format is Format.CSV else _CONFLICT_M
    for claim in rivals:
        theirs = claim.source
        if theirs.geographic != ours.geographic:
            raise mixed_coordinates(*((ours, theirs) if ours.geographic else (theirs, ours)))
        at_once = theirs.file != ours.file and _overlap(claim, chosen.start, chosen.end) > 1
        if at_once and _distance_m(claim, chosen) > tolerance:
            remedy = "" if ours.format is Format.CSV else ", or add a CSV, whose coordinates win"
            raise GroundhumError(
                f"{ours.code} is at {chosen.position} in {ours.file} but at {claim.position} in "
                f"{theirs.file}. Remove the wrong entry{remedy}."
            )
    return chosen


def mixed_coordinates(geographic: StationRecord, local: StationRecord) -> GroundhumError:
    """The error for an array that is partly on the globe and partly on a local grid."""
    return GroundhumError(
        f"{geographic.code} has latitude and longitude in {geographic.file}, but {local.code} has "
        f"local x and y in {local.file}. Give every station the same kind, in one CSV."
    )


def _check_range(claim: _Claim) -> None:
    longitude, latitude = claim.position
    if claim.source.geographic and not (abs(latitude) <= 90 and -180 <= longitude <= 360):
        raise GroundhumError(
            f"{claim.source.file} puts {claim.source.code} at latitude {latitude:g}, longitude "
            f"{longitude:g}, which is out of range. Correct it, or add a CSV with the coordinates."
        )


def _wrapped(claim: _Claim) -> Position:
    east, north = claim.position
    return (east - 360 if claim.source.geographic and east > 180 else east), north


def _distance_m(a: _Claim, b: _Claim) -> float:
    """Good for short distances, and needs no projection library in the main process."""
    east, north = b.position[0] - a.position[0], b.position[1] - a.position[1]
    if not a.source.geographic:
        return math.hypot(east, north)
    east = ((east + 180) % 360 - 180) * math.cos(math.radians(a.position[1]))
    return math.hypot(east, north) * _METRES_PER_DEGREE
