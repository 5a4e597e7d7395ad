"""From a sample of the stacks to the sources, their models and the rows of their tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from groundhum.arrays.response import along_line
from groundhum.geometry import MapPlane
from groundhum.interference.envelopes import Envelopes
from groundhum.interference.geometry import Pairs
from groundhum.interference.medium import Medium, measure_medium
from groundhum.interference.model import WaveModel, band_passed, likeness
from groundhum.interference.search import FURTHEST, Located, Search, SearchMap
from groundhum.interference.strength import fit_model, usual_ratios, with_ratios
from groundhum.interference.velocity import measure_velocity
from groundhum.jobs.stack_sample import StackSample
from groundhum.store.places import place_columns, positions_given
from groundhum.store.sources import Sources

Band = tuple[float, float]
# The strength's error is the scatter between this many parts of the sample.
PARTS = 5
PAIRS_FITTED = 300
NO_VELOCITY = "no direct wave shows; give interference.velocity"
NO_STRENGTH = "no pair shows it apart from a clear direct wave; give its amplitude_ratio"
NO_SEARCH = (
    "no search was possible: it needs 8 or more pairs that are long enough to show a source apart "
    "from the direct waves, in an array under 100 wavelengths wide"
)


@dataclass(frozen=True)
class BandFit:
    """`measured` holds what the stacks show; `used` also what the config lays down."""

    measured: WaveModel
    used: WaveModel
    dispersive: bool
    ratios: np.ndarray
    ratio_errors: np.ndarray


class SourceDescription:
    def __init__(
        self, sample: StackSample | None, plane: MapPlane, settings: Mapping[str, Any]
    ) -> None:
        self._sample, self._plane, self._settings = sample, plane, settings
        self._bands: list[Band] = [tuple(band) for band in settings["band"]]
        self._envelopes = {
            band: Envelopes.of(sample.stacks, sample.sampling_rate, band)
            for band in (self._bands if sample else ())
            if sample
        }
        self._located: list[Located] = []
        self._velocities: dict[Band, float] = {}
        self.maps: dict[Band, list[SearchMap]] = {}
        self._slowest_sought: dict[Band, float] = {}
        self._searched = settings["sources"] == "auto"
        self._given = [] if self._searched else settings["sources"]
        self._positions = (
            self._search() if self._searched else positions_given(self._given, plane.geographic)
        )
        self._pairs = sample.pairs(self._positions) if sample else None
        self._fits = [self._fit(band) for band in self._bands]

    @property
    def sources(self) -> Sources:
        given = [source["name"] for source in self._given] or [""] * len(self._positions)
        names = [name or f"source {number}" for number, name in enumerate(given, 1)]
        best = max(self._fits, key=lambda fit: (fit.dispersive, fit.measured.velocity_m_s > 0))
        component = self._sample.component if self._sample else "ZZ"
        models, geographic = [fit.used for fit in self._fits], self._plane.geographic
        return Sources(names, self._positions, geographic, component, models, best.measured.medium)

    def source_rows(self) -> Iterator[dict[str, Any]]:
        places = place_columns(self._positions, self._plane)
        for number, name in enumerate(self.sources.names):
            found = self._located[number] if self._searched else None
            for band, fit in zip(self._bands, self._fits, strict=True):
                velocity, ratio = (
                    self._settings["velocity"] or fit.used.velocity_m_s,
                    fit.ratios[number],
                )
                remarks = (
                    [NO_VELOCITY] if np.isnan(velocity) else [NO_STRENGTH][: np.isnan(ratio).sum()]
                )
                yield {
                    "name": name,
                    **{column: values[number] for column, values in places.items()},
                    "band_min_hz": band[0],
                    "band_max_hz": band[1],
                    "velocity_m_s": velocity,
                    "amplitude_ratio": ratio,
                    "x_error_m": found.error_xy[0] if found else np.nan,
                    "y_error_m": found.error_xy[1] if found else np.nan,
                    "velocity_error_m_s": found.error_m_s if found else np.nan,
                    "amplitude_ratio_error": fit.ratio_errors[number],
                    "share_of_pairs": found.share if found else np.nan,
                    "reason": "; ".join([*remarks, *self._doubts(found, fit)]),
                }

    def model_rows(self) -> Iterator[dict[str, Any]]:
        for band, fit in zip(self._bands, self._fits, strict=True) if self._wanted else ():
            model = fit.used
            phase = 2 * np.pi * model.centre_hz / model.medium.wavenumber(model.centre_hz)
            without, whole = self._likeness(model)
            yield {
                "band_min_hz": band[0],
                "band_max_hz": band[1],
                "wavelet": self._settings["wavelet"],
                "group_velocity_m_s": model.velocity_m_s,
                "phase_velocity_m_s": phase if fit.dispersive else np.nan,
                "spreading": model.decay.spreading,
                "attenuation_per_m": model.decay.attenuation_per_m,
                "fit": whole,
                "fit_without_sources": without,
                "reason": self._limit_of_search(band) if self._searched else "",
            }

    def _limit_of_search(self, band: Band) -> str:
        if not self.maps.get(band):
            return NO_SEARCH
        if (slowest := self._slowest_sought[band]) > self._settings["velocity_range"][0]:
            return (
                f"waves under {slowest:.0f} m/s were not sought from {band[0]:g} to {band[1]:g} "
                "Hz, as the array is too wide for that; a narrower band reaches slower ones"
            )
        return ""

    @property
    def _wanted(self) -> bool:
        return self._searched or bool(self._given)

    def _search(self) -> np.ndarray:
        """In each band. What is found again within a wavelength is the same source."""
        for band, envelopes in self._envelopes.items():
            assert self._sample
            xy = self._plane.to_xy(self._sample.positions)
            search = Search(envelopes, xy[self._sample.a], xy[self._sample.b])
            limits = tuple(self._settings["velocity_range"])
            found, self.maps[band] = search.run(limits, self._settings["max_sources"])
            self._slowest_sought[band] = search.slowest_sought(limits)
            for source in found:
                self._velocities.setdefault(band, source.velocity_m_s)
                near_m = source.velocity_m_s / np.mean(band) + 3 * np.hypot(*source.error_xy)
                if all(np.hypot(*source.xy - other.xy) > near_m for other in self._located):
                    self._located.append(source)
        return self._plane.from_xy(np.array([s.xy for s in self._located]).reshape(-1, 2))

    def _fit(self, band: Band) -> BandFit:
        sample, pairs, settings = self._sample, self._pairs, self._settings
        count, velocity = len(self._positions), self._velocities.get(band, np.nan)
        given = np.array([s["amplitude_ratio"] for s in self._given] or [None] * count, float)
        unknown = np.full(count, np.nan)
        if sample and pairs and count and np.isnan(velocity):
            limits = tuple(settings["velocity_range"])
            velocity = measure_velocity(self._envelopes[band], pairs, limits)
        velocity = velocity if np.isfinite(velocity) else settings["velocity"] or np.nan
        if not (sample and pairs and count and np.isfinite(velocity)):
            model = WaveModel.ricker(band, velocity, given)
            return BandFit(model, model, False, given, unknown)
        observed = sample.stacks, sample.sampling_rate, pairs
        medium = measure_medium(*observed, tuple(settings["signal_band"]), sum(band) / 2, velocity)
        measured = fit_model(*observed, band, medium or Medium.uniform(velocity))
        used = with_ratios(measured, pairs, given) if np.isfinite(given).any() else measured
        ratios = np.where(np.isnan(given), usual_ratios(used, pairs), given)
        velocity = settings["velocity"] or measured.velocity_m_s
        slowness = used.medium.slowness_s_m * used.velocity_m_s / velocity
        used = replace(used, medium=replace(used.medium, slowness_s_m=slowness))
        if settings["wavelet"] == "ricker":
            used = WaveModel.ricker(band, velocity, ratios)
        errors = np.where(np.isnan(given), _ratio_errors(sample, pairs, measured), np.nan)
        return BandFit(measured, used, medium is not None, ratios, errors)

    def _likeness(self, model: WaveModel) -> tuple[float, float]:
        """The model's fit to the sample, without the sources and with them."""
        sample, pairs = self._sample, self._pairs
        if not (sample and pairs and np.isfinite([model.velocity_m_s, *model.strengths]).all()):
            return np.nan, np.nan
        lags_s = (
            np.arange(sample.stacks.shape[1]) - sample.stacks.shape[1] // 2
        ) / sample.sampling_rate
        observed = band_passed(sample.stacks[:PAIRS_FITTED], sample.sampling_rate, model.band)
        signals = model.signals(pairs[:PAIRS_FITTED], lags_s).real
        return likeness(observed, signals[:, :2].sum(axis=1)), likeness(
            observed, signals.sum(axis=1)
        )

    def _doubts(self, found: Located | None, fit: BandFit) -> Iterator[str]:
        if abs(fit.used.velocity_m_s / fit.measured.velocity_m_s - 1) > 0.1:
            yield f"the stacks show {fit.measured.velocity_m_s:.0f} m/s, not interference.velocity"
        if not (found and self._sample):
            return
        xy = self._plane.to_xy(self._sample.positions)
        range_m, aperture_m = np.hypot(*found.xy - xy.mean(axis=0)), np.ptp(xy, axis=0).max()
        far = range_m > aperture_m and np.hypot(*found.error_xy) > 0.2 * range_m
        if far or range_m > FURTHEST / 2 * aperture_m:
            yield "it is too far to range, so only its direction holds"
        if along_line(xy) is not None:
            yield "the stations are in a line, so it may as well lie on the other side"


def _ratio_errors(sample: StackSample, pairs: Pairs, model: WaveModel) -> np.ndarray:
    parts = [slice(first, None, PARTS) for first in range(min(PARTS, len(pairs)))]
    shared = model.band, model.medium
    models = [fit_model(sample.stacks[p], sample.sampling_rate, pairs[p], *shared) for p in parts]
    ratios = np.array([usual_ratios(part, pairs) for part in models])
    return ratios.std(axis=0) / np.sqrt(max(len(parts) - 1, 1) if len(parts) > 1 else np.nan)
