"""The search for sources over the whole band of the stacks, and what it could not have seen."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from groundhum.interference.bands import Band
from groundhum.interference.dominant import dominant_source
from groundhum.interference.envelopes import Envelopes, gaussian_band
from groundhum.interference.geometry import Pairs
from groundhum.interference.humps import Hump
from groundhum.interference.location import Layout, Located
from groundhum.interference.search import FEWEST_PAIRS, Search, SearchMap
from groundhum.interference.velocity import measure_velocity

# Two finds are one source if their lags differ by under this many pulses at the median pair,
# or by this share of the direct wave's lag.
SAME_PULSES, SAME_SHARE = 0.5, 0.1
# A band holds a frequency of which its filter passes this share.
PASSED = 0.05


class Blindness(IntEnum):
    """Why a band could hide a source of any strength."""

    NONE = 0
    FEW_PAIRS = 1
    SHORT_PAIRS = 2
    TOO_WIDE = 3
    FULL = 4


BLINDNESS = (
    "",
    f"a search needs {FEWEST_PAIRS} or more pairs with positions",
    "too few pairs are long enough to show a source apart from the direct waves",
    "the array is too many wavelengths wide for waves this slow to be sought",
    "the search stopped at interference.max_sources",
)


@dataclass(frozen=True)
class BandSearch:
    """`velocity_m_s` is the waves' own, or NaN. `weakest_ratio` is over the direct wave."""

    band: Band
    found: list[Located]
    maps: list[SearchMap]
    velocity_m_s: float
    slowest_m_s: float
    pairs: int
    weakest_ratio: float
    blindness: Blindness


@dataclass(frozen=True)
class Find:
    """A source where it is best placed, and every band that showed it, the clearest first."""

    located: Located
    bands: dict[Band, Located]


class Survey:
    """Over stacks (pairs, lags) whose stations are at `a` and `b`, (pairs, 2) in m."""

    def __init__(
        self,
        stacks: np.ndarray,
        sampling_rate: float,
        ends: tuple[np.ndarray, np.ndarray],
        velocity_range: tuple[float, float],
        most: int,
    ) -> None:
        self._stacks, self._rate, self._ends = stacks, sampling_rate, ends
        self._layout, self._velocity_range, self._most = Layout.of(*ends), velocity_range, most

    def run(
        self, bands: Sequence[Band], humps: Sequence[Hump]
    ) -> tuple[list[Find], list[BandSearch]]:
        """Search these bands, and the humps of the stacks' spectrum."""
        searches = [self._search(band) for band in dict.fromkeys(bands)]
        sightings = [(search.band, source) for search in searches for source in search.found]
        for band in (hump.band for hump in humps):
            envelopes = Envelopes.of(self._stacks, self._rate, band)
            sightings += [(band, source) for source in self._dominant(envelopes, band)]
        finds = self._merged(sightings)
        for hump in humps:
            finds = _without_echoes(finds, hump) if hump.rings else finds
        return finds[: self._most], searches

    def _search(self, band: Band) -> BandSearch:
        envelopes = Envelopes.of(self._stacks, self._rate, band)
        search = Search(envelopes, *self._ends)
        found, maps = search.run(self._velocity_range, self._most)
        found = found or self._dominant(envelopes, band)
        if found:
            velocity = found[0].velocity_m_s
        else:
            pairs = Pairs.between(*self._ends, np.empty((0, 2)))
            velocity = measure_velocity(envelopes, pairs, self._velocity_range)
        slowest = search.slowest_sought(self._velocity_range)
        # Where no direct wave shows, the middle of the velocities stands for its own.
        usual = velocity if np.isfinite(velocity) else np.sqrt(np.prod(self._velocity_range))
        with_room, weakest = search.sensitivity(usual)
        faults = {
            Blindness.FEW_PAIRS: len(self._stacks) < FEWEST_PAIRS,
            Blindness.TOO_WIDE: slowest > usual,
            Blindness.SHORT_PAIRS: np.isnan(weakest),
            Blindness.FULL: len(found) == self._most,
        }
        blindness = next((code for code, holds in faults.items() if holds), Blindness.NONE)
        weakest = np.nan if blindness else weakest
        return BandSearch(band, found, maps, velocity, slowest, with_room, weakest, blindness)

    def _dominant(self, envelopes: Envelopes, band: Band) -> list[Located]:
        found = dominant_source(envelopes, self._layout, sum(band) / 2, self._velocity_range)
        return [found] if found else []

    def _merged(self, sightings: list[tuple[Band, Located]]) -> list[Find]:
        """One find for each source. The sighting with the least error for its range places it."""
        centre = self._layout.stations.mean(axis=0)

        def blur(source: Located) -> float:
            range_m = max(float(np.hypot(*source.xy - centre)), self._layout.aperture_m)
            return float(np.hypot(*source.error_xy)) / range_m / source.share**2

        finds: list[Find] = []
        for band, source in sorted(sightings, key=lambda sighting: blur(sighting[1])):
            # What one band's search has told apart stays apart.
            others = [find for find in finds if band not in find.bands]
            gaps = [self._gap(find.located, source, band) for find in others]
            if min(gaps, default=np.inf) < 1:
                others[int(np.argmin(gaps))].bands[band] = source
            else:
                finds.append(Find(source, {band: source}))
        return sorted(finds, key=lambda find: -sum(seen.share for seen in find.bands.values()))

    def _gap(self, known: Located, source: Located, band: Band) -> float:
        """How far their lags differ at the median pair, over what one source's may in this band."""
        offsets_m = self._layout.offsets_m(np.array([known.xy, source.xy]))
        pulse_m = source.velocity_m_s / max(band[1] - band[0], band[0] / 2)
        allowed_m = SAME_PULSES * pulse_m + SAME_SHARE * self._layout.distances_m
        return float(np.median(np.abs(offsets_m[:, 0] - offsets_m[:, 1]) / allowed_m))


def _without_echoes(finds: list[Find], hump: Hump) -> list[Find]:
    """One source for a hump that rings, and those that are also seen in bands clear of it.

    Ringing beats with the direct waves, and the peaks of those beats can fit other places.
    """
    centre = np.array(hump.centre_hz)
    within = [f for f in finds if all(gaussian_band(centre, band) > PASSED for band in f.bands)]
    own = next((find for find in finds if hump.band in find.bands), None)
    kept = own or next(iter(within), None)
    return [find for find in finds if find is kept or not any(find is one for one in within)]
