"""Orientations and evaluated responses, looked up by channel and time. Needs only numpy."""

import json
import math
from collections.abc import Collection, Iterable
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from groundhum.stations.epochs import REMEDY, Epoch, cover, join, with_warning
from groundhum.stations.overrides import Override, choose_override
from groundhum.stations.records import standard_id

__all__ = ["Epoch", "Instruments", "SiteChannels"]


@dataclass(frozen=True)
class SiteChannels:
    """One site's channels, by NET.STA.LOC.CHA.

    `timelines` are ordered, disjoint epochs. `other_dates` says in words when those channels ran
    that have no epoch within the run.
    """

    timelines: dict[str, list[Epoch]] = field(default_factory=dict)
    other_dates: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Instruments:
    """Each of `curves` has shape (2, frequencies): ln(counts per m/s) and unwrapped phase (rad)."""

    sites: dict[str, SiteChannels]
    overrides: list[Override]
    frequencies_hz: NDArray[np.float64]
    curves: dict[int, NDArray[np.float32]]

    def epochs(self, channel_id: str, start: float, end: float) -> list[Epoch]:
        """Ordered epochs of NET.STA.LOC.CHA that cover exactly start..end, with no overlap."""
        channel_id = standard_id(channel_id)
        timeline, problem, warning = self._find_channel(channel_id)
        epochs = cover([with_warning(epoch, warning) for epoch in timeline], start, end, problem)
        if override := choose_override(self.overrides, channel_id):
            epochs = _overridden(epochs, override.epochs(channel_id, start, end))
        return join(epochs)

    def response(self, key: int, frequencies_hz: ArrayLike) -> NDArray[np.complex128]:
        """Counts per m/s, with numpy's FFT sign: velocity spectrum = counts spectrum / response.

        Outside the band that was evaluated the edge values are held. They are finite, so safe to
        divide by under a band-pass, but they are not the instrument's response.
        """
        grid = self.frequencies_hz
        wanted = np.log(np.clip(np.asarray(frequencies_hz, float), grid[0], grid[-1]))
        log_amplitude, phase = self.curves[key].astype(float)
        return np.exp(np.interp(wanted, np.log(grid), log_amplitude + 1j * phase))

    def _find_channel(self, channel_id: str) -> tuple[list[Epoch], str, str]:
        """The channel's epochs, the problem of times outside them, and a warning for all."""
        code, location, channel = channel_id.rsplit(".", 2)
        site = self.sites.get(code, SiteChannels())
        uncovered = f"no epoch of {channel_id} in the metadata covers this time; {REMEDY}"
        if channel_id in site.timelines:
            return site.timelines[channel_id], uncovered, ""
        if channel_id in site.other_dates:
            dates = site.other_dates[channel_id]
            return [], f"the metadata has {channel_id} only for {dates}; {REMEDY}", ""
        namesakes = [name for name in site.timelines if name.endswith(f".{channel}")]
        if len(namesakes) == 1 and "" in (location, namesakes[0].split(".")[-2]):
            warning = f"the location codes differ: the metadata of {namesakes[0]} is used"
            return site.timelines[namesakes[0]], uncovered, warning
        listed = ", ".join(namesakes or sorted([*site.timelines, *site.other_dates])[:9])
        others = f", only {listed}" if listed else ""
        return [], f"the metadata has no channel {channel_id}{others}; {REMEDY}", ""

    def save(self, path: Path) -> None:
        """Write one .npz file to exactly this path.

        Each site and each curve is a member of its own, so a job reads only those that it needs.
        """
        members: dict[str, Any] = {"frequencies_hz": self.frequencies_hz}
        members["overrides"] = _to_json([astuple(override) for override in self.overrides])
        members |= {f"site_{code}": _to_json(astuple(site)) for code, site in self.sites.items()}
        members |= {f"curve_{key}": curve for key, curve in self.curves.items()}
        with Path(path).open("wb") as stream:
            np.savez(stream, **members)

    @classmethod
    def load(cls, path: Path, sites: Collection[str] | None = None) -> "Instruments":
        """Read what `save` wrote, for all sites or for the given ones (NET.STA)."""
        with np.load(path, allow_pickle=False) as stored:
            codes = {name[5:] for name in stored.files if name.startswith("site_")}
            loaded = {}
            for code in sorted(codes if sites is None else codes.intersection(sites)):
                timelines, other_dates = json.loads(stored[f"site_{code}"].tobytes())
                loaded[code] = SiteChannels(_to_timelines(timelines), other_dates)
            overrides = [
                Override(pattern, file, _to_timelines(timelines))
                for pattern, file, timelines in json.loads(stored["overrides"].tobytes())
            ]
            keys = _response_keys([*loaded.values(), *overrides])
            curves = {key: stored[f"curve_{key}"] for key in keys}
            return cls(loaded, overrides, stored["frequencies_hz"], curves)


def _overridden(stated: list[Epoch], given: list[Epoch]) -> list[Epoch]:
    """The given responses, with the stated orientations wherever those are known."""
    return [
        replace(
            new,
            start=max(old.start, new.start),
            end=min(old.end, new.end),
            azimuth=new.azimuth if math.isnan(old.azimuth) else old.azimuth,
            dip=new.dip if math.isnan(old.dip) else old.dip,
        )
        for old in stated
        for new in given
        if max(old.start, new.start) < min(old.end, new.end)
    ]


def _to_json(value: object) -> NDArray[np.uint8]:
    return np.frombuffer(json.dumps(value).encode(), np.uint8)


def _to_timelines(stored: dict[str, list[list[Any]]]) -> dict[str, list[Epoch]]:
    return {name: [Epoch(*values) for values in epochs] for name, epochs in stored.items()}


def _response_keys(owners: Iterable[SiteChannels | Override]) -> set[int]:
    return {
        epoch.response
        for owner in owners
        for timeline in owner.timelines.values()
        for epoch in timeline
        if epoch.response is not None
    }
