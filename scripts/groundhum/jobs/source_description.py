"""From a sample of the stacks to the sources, their spectra and their models."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from groundhum.geometry import MapPlane
from groundhum.imaging.branch import geometric_series
from groundhum.interference.bands import Band, octaves
from groundhum.interference.envelopes import Envelopes
from groundhum.interference.geometry import Pairs
from groundhum.interference.humps import Hump, find_humps
from groundhum.interference.medium import Medium, measure_medium
from groundhum.interference.model import WaveModel
from groundhum.interference.search import FEWEST_PAIRS
from groundhum.interference.spectrum import (
    FREQUENCY_STEP,
    RATIO_ERROR,
    SourceSpectrum,
    measure_spectrum,
)
from groundhum.interference.strength import fit_model, usual_ratios, with_ratios
from groundhum.interference.survey import BandSearch, Find, Survey
from groundhum.interference.velocity import measure_velocity
from groundhum.jobs.stack_sample import StackSample
from groundhum.store.places import positions_given
from groundhum.store.sources import Sources

# The strength's error is the scatter between this many parts of the sample.
PARTS = 5


@dataclass(frozen=True)
class BandFit:
    """`measured` holds what the stacks show; `used` also what the config lays down."""

    measured: WaveModel
    used: WaveModel
    dispersive: bool
    ratios: np.ndarray
    ratio_errors: np.ndarray


class SourceDescription:
    """`finds` and `searches` are empty unless the sources were sought. `fits` is by band."""

    def __init__(
        self, sample: StackSample | None, plane: MapPlane, settings: Mapping[str, Any]
    ) -> None:
        self.sample, self.plane, self.settings = sample, plane, settings
        self.searched = settings["sources"] == "auto"
        self._given = [] if self.searched else settings["sources"]
        self._signal_band: Band = tuple(settings["signal_band"])
        self._velocity_range = tuple(settings["velocity_range"])
        self._humps: list[Hump] = []
        if self.searched and sample and len(sample.stacks) >= FEWEST_PAIRS:
            self._humps = find_humps(sample.stacks, sample.sampling_rate, self._signal_band)
        self.finds, self.searches = self._survey()
        if self.searched:
            places = np.reshape([find.located.xy for find in self.finds], (-1, 2))
            self._positions = plane.from_xy(places)
        else:
            self._positions = positions_given(self._given, plane.geographic)
        self.pairs = sample.pairs(self._positions) if sample else None
        self.fits = {band: self._fit(band) for band in self._modelled_bands()}
        self.sources = self._sources()

    def _survey(self) -> tuple[list[Find], list[BandSearch]]:
        if not (self.searched and (sample := self.sample)):
            return [], []
        xy, most = self.plane.to_xy(sample.positions), self.settings["max_sources"]
        ends = xy[sample.a], xy[sample.b]
        survey = Survey(sample.stacks, sample.sampling_rate, ends, self._velocity_range, most)
        configured = [tuple(band) for band in self.settings["band"]]
        return survey.run([*configured, *octaves(self._signal_band)], self._humps)

    def _modelled_bands(self) -> list[Band]:
        """Those of the config, and an octave for each source that was found only outside them.

        A default band in which nothing was found gives way to those.
        """
        configured: list[Band] = [tuple(band) for band in self.settings["band"]]
        bands = [band for band in configured if any(band in find.bands for find in self.finds)]
        for find in self.finds:
            if not set(bands) & set(find.bands):
                middle = np.mean(next(iter(find.bands)))
                choice = octaves(self._signal_band)
                bands.append(min(choice, key=lambda band: abs(np.log(np.mean(band) / middle))))
        if not (bands and self.settings["band_is_default"]):
            bands += configured
        return list(dict.fromkeys(bands))

    def _sources(self) -> Sources:
        given = [source["name"] for source in self._given] or [""] * len(self._positions)
        names = [name or f"source {number}" for number, name in enumerate(given, 1)]
        fits = list(self.fits.values())
        best = max(fits, key=lambda fit: (fit.dispersive, fit.measured.velocity_m_s > 0))
        component = self.sample.component if self.sample else "ZZ"
        facts = names, self._positions, self.plane.geographic, component
        models = [fit.used for fit in fits]
        spectrum = self._spectrum(best)
        unplaced = [hump for hump in self._humps if hump.rings and not _explains(spectrum, hump)]
        return Sources(*facts, models, best.measured.medium, spectrum, unplaced)

    def _spectrum(self, best: BandFit) -> SourceSpectrum | None:
        sample, pairs, medium = self.sample, self.pairs, best.measured.medium
        if not (sample and pairs and len(self._positions) and best.measured.velocity_m_s > 0):
            return None
        frequencies = geometric_series(self._signal_band, FREQUENCY_STEP)
        group_m_s = 1 / medium.group_slowness(frequencies)
        if not best.dispersive:
            bands = octaves(self._signal_band)
            velocities = np.array([self._velocity(band) for band in bands])
            if (known := np.isfinite(velocities)).any():
                group_m_s = np.interp(frequencies, np.mean(bands, axis=1)[known], velocities[known])
        observed = sample.stacks, sample.sampling_rate, pairs
        spectrum = measure_spectrum(*observed, medium, frequencies, group_m_s)
        # A ratio in the config holds in the config's bands, and wherever none can be measured.
        given = self._given_ratios()[:, None]
        in_bands = np.any(
            [(frequencies >= low) & (frequencies <= high) for low, high in self.fits], 0
        )
        laid_down = np.isfinite(given) & (in_bands | np.isnan(spectrum.ratios))
        return replace(
            spectrum,
            ratios=np.where(laid_down, given, spectrum.ratios),
            errors=np.where(laid_down, np.nan, spectrum.errors),
        )

    def _given_ratios(self) -> np.ndarray:
        given = [source["amplitude_ratio"] for source in self._given]
        return np.array(given or [None] * len(self._positions), float)

    def _velocity(self, band: Band) -> float:
        """The group velocity in m/s: that of a source found in it, or of the direct waves."""
        if found := [find.bands[band] for find in self.finds if band in find.bands]:
            return found[0].velocity_m_s
        if not (self.sample and self.pairs and len(self._positions)):
            return np.nan
        envelopes = Envelopes.of(self.sample.stacks, self.sample.sampling_rate, band)
        return measure_velocity(envelopes, self.pairs, self._velocity_range)

    def _fit(self, band: Band) -> BandFit:
        sample, pairs, settings = self.sample, self.pairs, self.settings
        count, velocity, given = len(self._positions), self._velocity(band), self._given_ratios()
        unknown = np.full(count, np.nan)
        velocity = velocity if np.isfinite(velocity) else settings["velocity"] or np.nan
        if not (sample and pairs and count and np.isfinite(velocity)):
            model = WaveModel.ricker(band, velocity, given)
            return BandFit(model, model, False, given, unknown)
        observed = sample.stacks, sample.sampling_rate, pairs
        medium = measure_medium(*observed, self._signal_band, sum(band) / 2, velocity)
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


def _explains(spectrum: SourceSpectrum | None, hump: Hump) -> bool:
    """Whether a source that was found rings at this hump for at least half as long as it must."""
    # A Gaussian's width at half its height is 2.355 standard deviations.
    length_s = 2.355 / (2 * np.pi * hump.width_hz)
    return bool(spectrum and (spectrum.within("ringing_s", hump.band) > length_s / 2).any())


def _ratio_errors(sample: StackSample, pairs: Pairs, model: WaveModel) -> np.ndarray:
    parts = [slice(first, None, PARTS) for first in range(min(PARTS, len(pairs)))]
    shared = model.band, model.medium
    models = [fit_model(sample.stacks[p], sample.sampling_rate, pairs[p], *shared) for p in parts]
    ratios = np.array([usual_ratios(part, pairs) for part in models])
    scatter = ratios.std(axis=0) / np.sqrt(len(parts) - 1 or np.nan)
    return np.hypot(scatter, RATIO_ERROR * usual_ratios(model, pairs))
