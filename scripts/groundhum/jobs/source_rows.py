"""The rows of the tables on the sources, their models and the search for them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from groundhum.arrays.response import along_line
from groundhum.interference.bands import Band
from groundhum.interference.location import FURTHEST, Located
from groundhum.interference.model import WaveModel, band_passed, likeness
from groundhum.interference.survey import BLINDNESS, Blindness
from groundhum.jobs.source_description import BandFit, SourceDescription
from groundhum.store.places import place_columns
from groundhum.store.tables import Coded

Row = dict[str, Any]
PAIRS_FITTED = 300
# The config's velocity is contradicted when the stacks' differs by this share.
OTHER_VELOCITY = 0.1
# A source outside the array is too far to range when its error is this share of its range.
UNRANGED = 1 / 3
NO_SOURCE = "no source was found"
NO_VELOCITY = "no direct wave shows; give interference.velocity"
NO_STRENGTH = "no pair shows it apart from a clear direct wave; give its amplitude_ratio"
NOT_APART = "too few pairs show the source apart from a clear direct wave at this frequency"
SILENT = "it is silent in this band"
TOO_FAR = "it is too far to range, so only its direction holds"
MIRRORED = "the stations are in a line, so it may as well lie on the other side"
FEW_VOTERS = "too few pairs could show a source here"
UNPLACED = "a source rings in so narrow a band that it cannot be placed"


def source_rows(description: SourceDescription) -> Iterator[Row]:
    sources = description.sources
    places = place_columns(sources.positions, description.plane)
    for number, name in enumerate(sources.names):
        found = description.finds[number].located if description.searched else None
        for band, fit in description.fits.items():
            velocity = description.settings["velocity"] or fit.used.velocity_m_s
            # The band's velocity is the model's, and the fit of the place gives it a second time.
            seen = description.finds[number].bands.get(band, found) if found else None
            faults = [*_band_faults(description, number, band, fit)]
            faults += _place_faults(description, found) if found else []
            yield {
                "name": name,
                **{column: values[number] for column, values in places.items()},
                **_band_columns(band),
                "velocity_m_s": velocity,
                "amplitude_ratio": fit.ratios[number],
                "x_error_m": found.error_xy[0] if found else np.nan,
                "y_error_m": found.error_xy[1] if found else np.nan,
                "velocity_error_m_s": _velocity_error(seen, fit) if seen else np.nan,
                "amplitude_ratio_error": fit.ratio_errors[number],
                "share_of_pairs": seen.share if seen else np.nan,
                "reason": "; ".join(faults),
            }


def model_rows(description: SourceDescription) -> Iterator[Row]:
    names = description.sources.names
    for band, fit in description.fits.items() if description.searched or names else ():
        model = fit.used
        phase_m_s = 2 * np.pi * model.centre_hz / model.medium.wavenumber(model.centre_hz)
        without, whole = _likeness(description, model)
        faults = {
            NO_SOURCE: not names,
            NO_VELOCITY: np.isnan(model.velocity_m_s),
            "the strength of a source is unknown": np.isnan(model.strengths).any(),
        }
        yield {
            **_band_columns(band),
            "wavelet": description.settings["wavelet"],
            "group_velocity_m_s": model.velocity_m_s,
            "phase_velocity_m_s": phase_m_s if fit.dispersive else np.nan,
            "spreading": model.decay.spreading,
            "attenuation_per_m": model.decay.attenuation_per_m,
            "fit": whole,
            "fit_without_sources": without,
            "reason": next((fault for fault, holds in faults.items() if holds), ""),
        }


def spectrum_columns(description: SourceDescription) -> Iterator[Row]:
    if spectrum := description.sources.spectrum:
        names = description.sources.names
        yield {
            "name": Coded(np.arange(len(names))[:, None], names),
            "frequency_hz": spectrum.frequencies,
            "amplitude_ratio": spectrum.ratios,
            "error": spectrum.errors,
            "ringing_s": np.where(spectrum.ratios > 0, spectrum.ringing_s, np.nan),
            "pairs": spectrum.pairs,
            "reason": Coded(np.isnan(spectrum.ratios), ["", NOT_APART]),
        }


def coverage_rows(description: SourceDescription) -> Iterator[Row]:
    """A row for each band that was searched, and for each source that could not be placed."""
    if not description.searched:
        return
    blank = dict.fromkeys(("velocity_m_s", "slowest_m_s", "fastest_m_s", "weakest_ratio"), np.nan)
    blank |= {"pairs": 0, "sources": 0}
    if not description.searches:
        band = description.settings["signal_band"]
        yield blank | _band_columns(band) | {"reason": BLINDNESS[Blindness.FEW_PAIRS]}
    for search in sorted(description.searches, key=lambda search: search.band):
        yield {
            **_band_columns(search.band),
            "velocity_m_s": search.velocity_m_s,
            "slowest_m_s": search.slowest_m_s,
            "fastest_m_s": description.settings["velocity_range"][1],
            "weakest_ratio": search.weakest_ratio,
            "pairs": search.pairs,
            "sources": len(search.found),
            "reason": BLINDNESS[search.blindness],
        }
    for hump in description.sources.unplaced:
        yield blank | _band_columns(hump.band) | {"sources": 1, "reason": UNPLACED}


def search_columns(description: SourceDescription) -> Iterator[Row]:
    """The maps of the modelled bands, or of the best band that has one."""
    mapped = [search for search in description.searches if search.maps]
    chosen = [search for search in mapped if search.band in description.fits]
    plane = description.plane
    for search in chosen or sorted(mapped, key=lambda search: search.pairs)[-1:]:
        for number, one in enumerate(search.maps, 1):
            yield {
                **_band_columns(search.band),
                "round": number,
                **place_columns(plane.from_xy(one.nodes), plane),
                "velocity_m_s": one.velocity_m_s,
                "share_of_pairs": one.share,
                "reason": Coded(np.isnan(one.share), ["", FEW_VOTERS]),
            }


def _band_columns(band: Band) -> Row:
    return {"band_min_hz": band[0], "band_max_hz": band[1]}


def _velocity_error(seen: Located, fit: BandFit) -> float:
    """The model's velocity and that which the source's own lags give differ by its bias."""
    return float(np.hypot(seen.error_m_s, seen.velocity_m_s - fit.measured.velocity_m_s))


def _band_faults(
    description: SourceDescription, source: int, band: Band, fit: BandFit
) -> Iterator[str]:
    spectrum = description.sources.spectrum
    if np.isnan(description.settings["velocity"] or fit.used.velocity_m_s):
        yield NO_VELOCITY
    elif spectrum and spectrum.strongest(band)[source] == 0:
        yield SILENT
    elif np.isnan(fit.ratios[source]):
        yield NO_STRENGTH
    if abs(fit.used.velocity_m_s / fit.measured.velocity_m_s - 1) > OTHER_VELOCITY:
        yield f"the stacks show {fit.measured.velocity_m_s:.0f} m/s, not interference.velocity"


def _place_faults(description: SourceDescription, found: Located) -> Iterator[str]:
    assert description.sample
    xy = description.plane.to_xy(description.sample.positions)
    range_m, aperture_m = np.hypot(*found.xy - xy.mean(axis=0)), np.ptp(xy, axis=0).max()
    unranged = range_m > aperture_m and np.hypot(*found.error_xy) > UNRANGED * range_m
    if unranged or range_m > FURTHEST / 2 * aperture_m:
        yield TOO_FAR
    if along_line(xy) is not None:
        yield MIRRORED


def _likeness(description: SourceDescription, model: WaveModel) -> tuple[float, float]:
    """The model's fit to the sample, without the sources and with them."""
    sample, pairs = description.sample, description.pairs
    if not (sample and pairs and np.isfinite([model.velocity_m_s, *model.strengths]).all()):
        return np.nan, np.nan
    stacks, rate = sample.stacks[:PAIRS_FITTED], sample.sampling_rate
    lags_s = (np.arange(stacks.shape[1]) - stacks.shape[1] // 2) / rate
    observed = band_passed(stacks, rate, model.band)
    signals = model.signals(pairs[:PAIRS_FITTED], lags_s).real
    return likeness(observed, signals[:, :2].sum(axis=1)), likeness(observed, signals.sum(axis=1))
