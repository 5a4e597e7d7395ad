"""The delay of each side of a correlation from its reference, and what the two sides share."""

from dataclasses import dataclass

import numpy as np

from groundhum.monitoring.clock_band import Band, Floats, Spectra

# The standard deviation of dv/v that is allowed for where one side alone cannot rule it out.
LIKELY_STRETCH = 0.005
# The share by which the lag that stands for a side may be off, as its energy is spread out.
CENTRE_UNCERTAINTY = 0.25
LEAST_UNEXPLAINED = 1e-2


@dataclass(frozen=True)
class SideDelays:
    """Arrays (2 sides, spans). `sigmas` is how far each match is over chance.

    `phase_rad` is the phase that is left at zero frequency when a straight line is fitted to the
    phase of the cross-spectrum. A clock leaves none, and a sensor of another response does.
    """

    delay_s: Floats
    error_s: Floats
    sigmas: Floats
    phase_rad: Floats
    phase_error_rad: Floats


def side_delays(spectra: Spectra, sides: Spectra, coarse_s: Floats, band: Band) -> SideDelays:
    """The delays nearest to `coarse_s` of traces (spans, bins) from `sides` (2, spans, bins)."""
    cross = spectra * sides.conj()
    weights = np.abs(cross) + 1e-300
    weights /= weights.sum(axis=-1, keepdims=True)
    omega = weights @ band.omega
    delays = np.array([coarse_s, coarse_s])
    for _ in range(3):
        delays -= np.angle(band.advanced(cross, delays).sum(axis=-1)) / omega
    aligned = band.advanced(cross, delays)
    match, chance = aligned.sum(axis=-1), band.chance_variance(cross)
    explained = np.abs(match) ** 2 + 1e-12
    unexplained = np.maximum(1 - explained.sum(axis=0), LEAST_UNEXPLAINED)
    sigmas = np.sqrt(np.log1p(explained / unexplained) / chance) * (np.abs(match) > 0)

    # Only the misfit at the lags where the reference has its energy moves the delay. That holds
    # random noise, and also any change of the arrival's shape.
    residual = band.advanced(spectra, delays) - match[..., None] * sides
    misfit, energy = (np.abs(band.envelopes(part)) ** 2 for part in (residual, sides))
    misfit_there = np.vecdot(misfit, energy) / (energy.sum(axis=-1) * misfit.mean(axis=-1) + 1e-300)
    variance = np.maximum(misfit_there * (1 - explained), LEAST_UNEXPLAINED) * chance / explained

    detuning = band.omega - omega[..., None]
    spread = np.maximum(np.vecdot(weights, detuning**2), 1e-12)
    slope = np.vecdot(aligned.imag, detuning) / (np.sqrt(explained) * spread)
    phase_error = np.sqrt(variance * (1 + omega**2 / spread))
    return SideDelays(delays, np.sqrt(variance) / omega, sigmas, -slope * omega, phase_error)


def common_shift(delays: Floats, errors: Floats, lags: Floats) -> tuple[Floats, Floats]:
    """The shift s and its error in: delay = s + stretch * lag. All are (2 sides, spans).

    A side with an infinite error is not used. Two good sides cancel any stretch, but for the doubt
    about their lags. Otherwise the error holds what LIKELY_STRETCH would do.
    """
    weights = errors**-2.0
    moment = (weights * lags).sum(axis=0)
    stiffness = (weights * lags**2).sum(axis=0) + LIKELY_STRETCH**-2
    shares = weights * (1 - lags * moment / stiffness)
    total = np.maximum(shares.sum(axis=0), 1e-300)
    # What the sides differ by, beyond twice their noise, is a stretch.
    stretched = np.maximum((delays[0] - delays[1]) ** 2 - 4 * (errors**2).sum(axis=0), 0)
    error = np.sqrt(1 / total + CENTRE_UNCERTAINTY**2 * stretched)
    return (shares * delays).sum(axis=0) / total, error
