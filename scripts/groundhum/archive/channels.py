"""Which of a site's channels are used, and what its sensors are called."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

# SEED's instrument letters for seismometers, geophones and derived channels, then accelerometers.
_SEISMOMETERS, _ACCELEROMETERS = "HLPX", "NG"
# A better band is passed over on a day when it holds less than this share of another's data.
_ENOUGH_COVERAGE = 0.9


@dataclass(frozen=True)
class Holding:
    """A continuous run of one channel (NET.STA.LOC.CHA) in one file."""

    channel: str
    file: str
    start: float
    end: float
    sampling_rate: float


def site_of(name: str) -> str:
    """NET.STA of a station's or a channel's name."""
    return ".".join(name.split(".")[:2])


def sensor_of(channel: str) -> str:
    """NET.STA.LOC."""
    return channel.rpartition(".")[0]


def split_code(channel: str) -> tuple[str, str]:
    """A channel's band and orientation letter: HHZ is (HH, Z), HH is (HH, ""), Z is ("", Z)."""
    code = channel.rpartition(".")[2].upper()
    oriented = len(code) > 2 or code[-1:] in tuple("ZNE123")
    return (code[:-1], code[-1]) if oriented else (code, "")


def sensor_names(site: str, channels: Iterable[str]) -> dict[str, str]:
    """Names by long name. A site's only sensor goes by the site's name, with data or without."""
    sensors = sorted({sensor_of(channel) for channel in channels}) or [f"{site}."]
    return {sensor: site if len(sensors) == 1 else sensor for sensor in sensors}


@dataclass(frozen=True)
class Selection:
    """The config's `select`, `exclude` and `channels`."""

    select: Sequence[str] = ("*",)
    exclude: Sequence[str] = ()
    channels: Sequence[str] = ()

    def may_want_site(self, site: str) -> bool:
        wanted = any(_concerns(site, pattern) for pattern in self.select)
        return wanted and not any(_matches(site, pattern) for pattern in self.exclude)

    def may_want_sensor(self, name: str) -> bool:
        """For NET.STA or NET.STA.LOC, where no channel is known."""
        sensor = name if name.count(".") > 1 else f"{name}."
        wanted = any(_matches(sensor, ".".join(p.split(".")[:3])) for p in self.select)
        return wanted and not any(_matches(sensor, pattern) for pattern in self.exclude)

    def wants(self, channel: str) -> bool:
        wanted = any(_matches(channel, pattern) for pattern in self.select)
        excluded = any(_matches(channel, pattern) for pattern in self.exclude)
        return wanted and not excluded and self._rank(channel) is not None

    def best_band(self, holdings: Collection[Holding], start: float, end: float) -> set[str]:
        """The channels of the one band to use between these times.

        A band's vertical speaks for it, so that live horizontals do not hide a dead one.
        """
        seconds: dict[str, float] = defaultdict(float)
        ranks = {}
        for holding in holdings:
            if (overlap := min(end, holding.end) - max(start, holding.start)) > 0:
                seconds[holding.channel] += overlap
                band = split_code(holding.channel)[0]
                ranks[band] = self._rank(holding.channel), -round(holding.sampling_rate, 2), band
        codes = [split_code(channel) for channel in seconds]
        counts = Counter(band for band, _ in codes)
        verticals = {band for band, letter in codes if letter == "Z"}
        coverage: dict[str, float] = defaultdict(float)
        for channel, held in seconds.items():
            band, letter = split_code(channel)
            # Three channels without a Z may be an oblique sensor, which gives the vertical too.
            if letter in ("Z", "") or (band not in verticals and counts[band] >= 3):
                coverage[band] = max(coverage[band], min(held, end - start))
        enough = _ENOUGH_COVERAGE * max(coverage.values(), default=0)
        best = min(
            (band for band in ranks if coverage[band] >= enough), key=ranks.__getitem__, default=""
        )
        return {channel for channel in seconds if split_code(channel)[0] == best}

    def at(self, sites: Collection[str]) -> "Selection":
        """The same choice at these sites, without the patterns that concern only others."""
        select, exclude = (
            [pattern for pattern in patterns if any(_concerns(site, pattern) for site in sites)]
            for patterns in (self.select, self.exclude)
        )
        return Selection(select, exclude, self.channels)

    def _rank(self, channel: str) -> int | None:
        """0 for the best band; None for one that is not to be used."""
        band, letter = split_code(channel)
        if self.channels:
            matching = (
                rank
                for rank, pattern in enumerate(self.channels)
                if fnmatchcase(band, pattern) or fnmatchcase(band + letter, pattern)
            )
            return next(matching, None)
        if len(band) != 2 or not letter or band[1] in _SEISMOMETERS:
            return 0
        return 1 if band[1] in _ACCELEROMETERS else None


def _concerns(site: str, pattern: str) -> bool:
    return _matches(site, site_of(pattern))


def _matches(name: str, pattern: str) -> bool:
    """Compare code by code, as far as the pattern goes. A lone code is a station's."""
    wanted = pattern.split(".") if "." in pattern else ["*", pattern]
    codes = name.split(".")
    return len(wanted) <= len(codes) and all(
        fnmatchcase(code, "" if part == "--" else part)
        for code, part in zip(codes, wanted, strict=False)
    )
