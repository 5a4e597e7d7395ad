"""The noise's power by azimuth, from the envelopes of a sample of the stacks."""

from collections.abc import Mapping

import numpy as np

from groundhum.imaging.array_model import ArrayModel, PairPaths
from groundhum.imaging.ftan import Side, one_side
from groundhum.imaging.mean_curve import MeanCurve
from groundhum.imaging.uneven_noise import (
    AZIMUTHS,
    DirectWaves,
    UnevenNoise,
    envelope_heights,
    noise_from_heights,
)
from groundhum.jobs.stack_sample import StackSample

# Of the mean curve's frequencies, every so many are used: about two to an octave.
FREQUENCY_STEP = 7
# The direct wave of a path with fewer wavelengths is too near zero lag to have a height of its own.
FEWEST_WAVELENGTHS = 2.0
FEWEST_SIDES = 6
# The cycles are not settled yet, and the result depends little on this usual ratio of velocities.
PHASE_OVER_GROUP = 1.15


def measure_noise(
    sample: StackSample,
    paths: PairPaths,
    clean_sides: Mapping[Side, np.ndarray],
    curve: MeanCurve,
    model: ArrayModel,
    alpha: float,
) -> UnevenNoise | None:
    """`clean_sides` says for which pairs each side is used. None where too few have an azimuth."""
    frequencies = curve.frequencies[np.isfinite(curve.group_m_s)][2::FREQUENCY_STEP]
    anomaly, sigma = np.zeros(1), curve.at("scatter", frequencies)
    if neighbours := model.anomalies("group", paths):
        anomaly, sigma = neighbours.at(frequencies)
    due_s = paths.distance_m[:, None] / curve.at("group_m_s", frequencies) * np.exp(anomaly)
    # Noise from off the path comes early, so only later times are searched.
    window_s = due_s, due_s * np.exp(sigma)
    wavelengths = due_s * frequencies / PHASE_OVER_GROUP

    parts = []
    for side, clean in clean_sides.items():
        traces, scales = one_side(sample.stacks, side)
        heights, noise = envelope_heights(
            traces, sample.sampling_rate, frequencies, alpha, window_s
        )
        heights[~traces.any(axis=1)] = np.nan
        for back_azimuth in paths.back_azimuths(side):
            columns = wavelengths, back_azimuth[:, None], scales * heights, scales * noise
            parts.append(np.array(np.broadcast_arrays(*columns))[:, clean])
    by_frequency = np.moveaxis(np.concatenate(parts, axis=1), 2, 0)

    # Short waves resolve narrow lobes best, so each frequency starts from the power of the next up.
    fits, power = {}, np.ones(len(AZIMUTHS))
    for frequency, columns_here in zip(frequencies[::-1], by_frequency[::-1], strict=True):
        usable = np.isfinite(columns_here).all(axis=0) & (columns_here[0] >= FEWEST_WAVELENGTHS)
        if usable.sum() >= FEWEST_SIDES:
            waves = DirectWaves(*columns_here[:, usable])
            fits[frequency] = noise_from_heights(waves, PHASE_OVER_GROUP, alpha, power)
            power = fits[frequency][0]
    if not fits:
        return None
    fitted = np.array(sorted(fits))
    tables = map(np.array, zip(*(fits[frequency] for frequency in fitted), strict=True))
    return UnevenNoise(fitted, PHASE_OVER_GROUP * curve.at("group_m_s", fitted), *tables)
