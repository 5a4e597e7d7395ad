"""Fit the sources' waves to a sample of the stacks, and see in which bands their removal works."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from groundhum.geometry import MapPlane
from groundhum.interference.bands import Band, octaves
from groundhum.interference.leftovers import POOR_REMOVAL
from groundhum.interference.medium import LagTransform
from groundhum.interference.removal import SourceWaves, WaveFit
from groundhum.interference.spectrum import SourceSpectrum, measure_spectrum
from groundhum.jobs.source_rows import SILENT
from groundhum.jobs.stack_sample import StackSample
from groundhum.store.sources import Sources

PAIRS_CHECKED = 700
NOT_CHECKED = "too few pairs show the source apart from a clear direct wave in this band"


def fit_waves(sample: StackSample, sources: Sources, band: Band) -> SourceWaves:
    transform = LagTransform(sample.sampling_rate, sample.stacks.shape[1], band)
    xy = MapPlane.around(sample.positions, sample.geographic).to_xy(sample.positions)
    pairs = sample.pairs(sources.positions)
    fit = WaveFit(sample.stacks, transform, (sample.a, sample.b), pairs, xy)
    return fit.solve(sources.medium, sources.spectrum)


def removal_rows(
    sample: StackSample, sources: Sources, waves: SourceWaves
) -> Iterator[dict[str, Any]]:
    """Those of `source_removal`: each source in each octave of the stacks' band."""
    if not (spectrum := sources.spectrum):
        return
    few, rate = slice(PAIRS_CHECKED), sample.sampling_rate
    pairs, stacks = sample.pairs(sources.positions)[few], sample.stacks[few]
    before, after = (
        measure_spectrum(own, rate, pairs, waves.medium, spectrum.frequencies, spectrum.group_m_s)
        for own in (stacks, waves.cleaned(stacks, rate, sample.a[few], sample.b[few], pairs))
    )
    for band in octaves((float(spectrum.frequencies[0]), float(spectrum.frequencies[-1]))):
        ratios = _rms(before, "ratios", band), _rms(after, "ratios", band)
        errors = _rms(after, "errors", band)
        for name, was, left, error in zip(sources.names, *ratios, errors, strict=True):
            reason = NOT_CHECKED if np.isnan(was + left) else "" if was else SILENT
            yield {
                "name": name,
                "band_min_hz": band[0],
                "band_max_hz": band[1],
                "ratio_before": was,
                "ratio_after": left,
                "ratio_after_error": error,
                "worked": not reason and left < POOR_REMOVAL,
                "reason": reason,
            }


def _rms(spectrum: SourceSpectrum, name: str, band: Band) -> np.ndarray:
    """Of each source's known values in a band."""
    values = spectrum.within(name, band)
    known = np.isfinite(values).sum(axis=1)
    return np.sqrt(np.nansum(values**2, axis=1) / np.where(known, known, np.nan))
