"""The mean curves of a sample of the stacks, from their clean sides."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from groundhum.imaging.branch import geometric_series
from groundhum.imaging.ftan import Side, read_side
from groundhum.imaging.mean_curve import Arrivals, MeanCurve, mean_curve
from groundhum.imaging.phase import FEWEST_CYCLES, NEAR_FIELD, wrapped_phases
from groundhum.imaging.reasons import Reason
from groundhum.interference.avoidance import sides_with_sources
from groundhum.jobs.dispersion_picks import ftan_settings
from groundhum.jobs.stack_sample import StackSample
from groundhum.store.sources import Sources

FREQUENCY_STEP = 0.05
# With fewer clean sides than this share of the pairs, all sides are used.
FEWEST_CLEAN = 0.1


def sample_curve(
    sample: StackSample, sides: list[Side], sources: Sources | None, settings: Mapping[str, Any]
) -> MeanCurve:
    frequencies = geometric_series(settings["band"], FREQUENCY_STEP)
    ftan = ftan_settings(settings, frequencies=frequencies, min_wavelengths=FEWEST_CYCLES)
    clean = np.ones((len(sides), len(sample.stacks)), bool)
    if sources and len(sides) == 2:
        pairs = sample.pairs(sources.positions)
        free = ~sides_with_sources(pairs, sources.ratios(pairs))
        clean = free if free.any(axis=0).mean() >= FEWEST_CLEAN else clean
    parts = []
    for side, rows in zip(sides, clean, strict=True):
        distances_m = sample.distances_m[rows]
        picks, ridge = read_side(sample.stacks[rows], sample.sampling_rate, distances_m, side, ftan)
        phases = wrapped_phases(ridge, frequencies) if ridge else picks.snr
        values = distances_m[:, None] / picks.velocity_m_s, phases, picks.snr
        parts.append([distances_m[:, None], *np.where(picks.reason == Reason.FIT, values, np.nan)])
    reference = None
    if settings["reference"]:
        given = np.transpose(sorted(settings["reference"]))
        # A reference of one point stands for the frequencies around it.
        near = (frequencies > given[0, 0] / 1.1) & (frequencies < given[0, -1] * 1.1)
        reference = np.where(near, np.interp(frequencies, *given), np.nan)
    arrivals = Arrivals(*map(np.concatenate, zip(*parts, strict=True)))
    curve = mean_curve(arrivals, frequencies, ftan.velocity, reference)
    if sample.component not in NEAR_FIELD:
        curve.phase_m_s[:], curve.sure[:] = np.nan, False
    return curve
