"""Correlations as SAC files: A in the event header, B in the station header.

Positive lag is travel from A to B. Beyond SAC's own fields, `user0` is the number of windows.
In files written here `kuser0` tells the kind of position, `user1` to `user4` hold a local array's
x and y of A and of B (m), and `user5` to `user8` what float32 rounds off the four coordinates.
"""

import math
import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from groundhum.correlation.components import seen_from_b
from groundhum.errors import GroundhumError
from groundhum.formats import sac
from groundhum.formats.contents import Contents, open_contents
from groundhum.formats.sac_stack_names import component_of, stations_of
from groundhum.formats.segments import REFETCH
from groundhum.formats.stored_traces import read_samples
from groundhum.geometry import paths_between

Position = tuple[float, float]

_MARKS = {True: "lonlat", False: "localxy"}
_COORDINATES = {True: ("evlo", "evla", "stlo", "stla"), False: ("user1", "user2", "user3", "user4")}
_REMAINDERS = ("user5", "user6", "user7", "user8")
_ORIGIN_IS_REFERENCE = 11


class NotSac(GroundhumError):
    """A file of another kind, which is no lost stack."""


@dataclass(frozen=True, eq=False)
class SacStack:
    """A correlation on a symmetric lag axis, whose middle sample is lag 0.

    Positions are (longitude, latitude) when `geographic`, else (x, y) in m. `one_sided` says that
    the file began at lag 0 and was mirrored. `windows` is 0 if unknown. `max_lag_s` follows from
    the samples, unless only the header was read.
    """

    station_a: str
    station_b: str
    component: str
    position_a: Position | None
    position_b: Position | None
    distance_m: float
    sampling_rate: float
    samples: NDArray[np.float32] = field(repr=False)
    one_sided: bool = False
    windows: int = 0
    geographic: bool = True
    max_lag_s: float = math.nan

    def __post_init__(self) -> None:
        if len(self.samples):
            object.__setattr__(self, "max_lag_s", len(self.samples) // 2 / self.sampling_rate)

    @property
    def ends(self) -> dict[str, Position | None]:
        return {self.station_a: self.position_a, self.station_b: self.position_b}

    def seen_from(self, station: str) -> "SacStack":
        """The same correlation with this one of its two stations as A."""
        if station == self.station_a:
            return self
        component, sign = seen_from_b(self.component)
        return replace(
            self,
            station_a=self.station_b,
            station_b=self.station_a,
            position_a=self.position_b,
            position_b=self.position_a,
            component=component,
            samples=sign * self.samples[::-1],
        )


def read_sac_stack(path: str | Path, headers_only: bool = False) -> SacStack:
    """Read a correlation. Unequal sides are cut to the shorter; `headers_only` gives no samples."""
    try:
        with open_contents(path) as contents:
            return _read(contents, headers_only)
    except (OSError, zlib.error) as error:
        raise GroundhumError(f"{path}: cannot be read ({error}); {REFETCH}") from error


def write_sac_stack(path: str | Path, stack: SacStack) -> None:
    """Write a correlation with full headers. A one-sided one is written from lag 0 again."""
    if len(stack.samples) % 2 == 0:
        raise ValueError("a symmetric lag axis that holds zero has an odd number of samples")
    half = len(stack.samples) // 2
    samples = np.asarray(stack.samples[half if stack.one_sided else 0 :], "<f4")
    numbers = {
        "delta": 1 / stack.sampling_rate, "npts": len(samples), "o": 0, "e": stack.max_lag_s,
        "b": 0 if stack.one_sided else -stack.max_lag_s, "user0": stack.windows or math.nan,
        "depmin": samples.min(), "depmax": samples.max(), "depmen": samples.mean(),
        "nzyear": 1970, "nzjday": 1, "nzhour": 0, "nzmin": 0, "nzsec": 0, "nzmsec": 0,
        "nvhdr": 6, "iftype": sac.TIME_SERIES, "iztype": _ORIGIN_IS_REFERENCE,
        "leven": 1, "lpspol": 1, "lovrok": 1, "lcalda": 0,
    }  # fmt: skip
    network, station, location = [*stack.station_b.split(".", 2), "", ""][:3]
    texts = {
        "kevnm": stack.station_a, "knetwk": network, "kstnm": station, "khole": location,
        "kcmpnm": stack.component, "kuser0": _MARKS[stack.geographic],
    }  # fmt: skip
    try:
        header = sac.pack_header(numbers | _geometry_fields(stack), texts)
    except ValueError as error:
        raise GroundhumError(f"{path}: in SAC, {error}; shorten the station's code") from error
    Path(path).write_bytes(header + samples.tobytes())


def _read(contents: Contents, headers_only: bool) -> SacStack:
    file = contents.name
    if (header := sac.read_header(contents)) is None:
        if not contents.available(0, 1):
            raise GroundhumError(f"{file}: the file is empty; {REFETCH}")
        raise NotSac(f"{file}: not a binary SAC file; leave it out of data.correlations")
    if header.fault:
        raise GroundhumError(f"{file}: {header.fault}")
    trace = header.trace("", 0)
    if (present := contents.available(trace.offset) // 4) < trace.count:
        raise GroundhumError(f"{file}: cut off after {present} of {trace.count} samples; {REFETCH}")
    zero, half = _lag_axis(file, header)
    samples = np.empty(0, np.float32)
    if not headers_only:
        samples = read_samples(contents, trace, range(trace.count))
        if not np.isfinite(samples).all():
            raise GroundhumError(
                f"{file}: holds NaN or infinite samples; remake it or leave it out"
            )
        samples = _centred(samples, zero, half)
    numbers, mark = header.numbers, header.texts["kuser0"]
    geographic, is_ours = mark != _MARKS[False], mark in _MARKS.values()
    position_a, position_b = _positions(file, numbers, geographic, is_ours)
    station_a, station_b = stations_of(file, header.texts, keep_location=is_ours)
    windows = numbers["user0"]
    return SacStack(
        station_a, station_b, component_of(file, header.texts), position_a, position_b,
        distance_m=1000 * numbers["dist"] if numbers["dist"] >= 0 else math.nan,
        sampling_rate=header.sampling_rate, samples=samples, one_sided=zero == 0,
        windows=int(windows) if windows > 0 and windows.is_integer() else 0,
        geographic=geographic, max_lag_s=half / header.sampling_rate,
    )  # fmt: skip


def _lag_axis(file: str, header: sac.SacHeader) -> tuple[float, int]:
    """The index of lag 0, which may lie between samples, and the samples on each side of it."""
    numbers = header.numbers
    first_lag = numbers["b"] - (0 if math.isnan(numbers["o"]) else numbers["o"])
    zero, last = -first_lag * header.sampling_rate, int(numbers["npts"]) - 1
    # Both b and delta are float32, each good to about 1e-7 of its size.
    if math.isfinite(zero) and abs(zero - round(zero)) < 1e-3 + 3e-7 * abs(zero):
        zero = round(zero)
    half = last if zero == 0 else min(zero, last - zero)
    if not half >= 1:
        raise GroundhumError(
            f"{file}: its lags run from {first_lag:g} to "
            f"{first_lag + last / header.sampling_rate:g} s, but must begin at 0 or lie on both "
            "sides of it; set b to the lag of the first sample"
        )
    return zero, math.floor(half)


def _centred(samples: NDArray[np.float32], zero: float, half: int) -> NDArray[np.float32]:
    if zero == 0:
        return np.concatenate([samples[:0:-1], samples])
    middle = math.floor(zero)
    if zero != middle:
        # Mirroring makes the series periodic with no jump, which would ring.
        periodic = np.concatenate([samples, samples[::-1]]).astype(float)
        advance = np.exp(2j * np.pi * np.fft.rfftfreq(len(periodic)) * (zero - middle))
        samples = np.fft.irfft(np.fft.rfft(periodic) * advance).astype(np.float32)
    return samples[middle - half : middle + half + 1]


def _positions(
    file: str, numbers: dict[str, float], geographic: bool, is_ours: bool
) -> list[Position | None]:
    values = np.array([numbers[name] for name in _COORDINATES[geographic]])
    if is_ours:
        values += np.nan_to_num([numbers[name] for name in _REMAINDERS])
    if geographic and (np.abs(values) > [360, 90, 360, 90]).any():
        raise GroundhumError(
            f"{file}: evlo, evla, stlo and stla are {values.tolist()}, which are not degrees; "
            "correct them, or unset them and give dist in km"
        )
    return [(x, y) if math.isfinite(x + y) else None for x, y in values.reshape(2, 2).tolist()]


def _geometry_fields(stack: SacStack) -> dict[str, float]:
    unknown = (math.nan, math.nan)
    a, b = (unknown if p is None else p for p in (stack.position_a, stack.position_b))
    values = np.array([*a, *b], float)
    fields = dict(zip(_COORDINATES[stack.geographic], values, strict=True))
    fields |= zip(_REMAINDERS, values - values.astype(np.float32), strict=True)
    fields["dist"] = stack.distance_m / 1000
    if np.isfinite(values).all():
        path = paths_between(a, b, stack.geographic)
        fields["az"], fields["baz"] = path.azimuth_at_a, (path.azimuth_at_b + 180) % 360
        if math.isnan(stack.distance_m):
            fields["dist"] = path.distance_m / 1000
    return fields
