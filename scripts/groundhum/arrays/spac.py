"""Phase velocity and Q from coherency against offset: A J0(kr) exp(-kr / (2Q)).

A is free. It takes up incoherent noise, and the linear part of the arcsine law of sign-bit
records. The rest of that law lies at the nearest offsets, which are left out where others suffice.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.special import j0

from groundhum.arrays.bessel_fit import AMPLITUDES, HARMONICS, BesselFit, DampedBessel
from groundhum.arrays.multitaper import lag_window
from groundhum.imaging.branch import follow_branch, slowness_grid

# In wavelengths: the offsets that are fitted, and what an array needs to spare the nearest.
NEAREST, FURTHEST, LONG_ARRAY = 0.4, 8.0, 2.0
# With A free, the velocity rests on the first zero of J0, at 0.38. Offsets must all but reach it.
SHORTEST_ARRAY = 0.35
TRIAL_QUALITIES = (np.inf, 15.0)
FEWEST_OFFSETS = 5
LEAST_EXPLAINED, MOST_ERROR, MOST_Q_ERROR = 0.5, 0.05, 0.5
# Off a line, uneven noise scatters single pairs about J0 and hardly moves the fit. With many
# offsets, less need then be explained, if it stands out by this chi-square (2.5 sigma).
LEAST_EXPLAINED_BY_MANY, SIGNIFICANT = 0.2, 6.0
# Irregular offsets can sample a wave that is under two spacings long. A fit of one, or a weak fit,
# must beat every other velocity by this chi-square (two sigma).
CLEAR_LEAD = 4.0
# Rivals are sought this factor beyond the range of velocity, in case that leaves out the truth.
RIVAL_REACH = 2.0
# The fit must lie this near the branch, as a share of its velocity.
ON_BRANCH = 0.06
SLOPE_REACH = 0.2
# Q is far noisier than the velocity, and is fitted over this many times the band.
Q_BANDWIDTHS = 3


class Reason(IntEnum):
    """Why a velocity is not selected. Before TOO_LONG, it is NaN."""

    FIT = 0
    NO_DATA = 1
    ON_EDGE = 2
    TOO_LONG = 3
    ALIASED = 4
    POOR_FIT = 5
    OFF_BRANCH = 6
    UNCERTAIN = 7
    ONE_WAY = 8
    AMBIGUOUS = 9


REASONS = (
    "",
    "too few offsets have data",
    "the best velocity is at an end of spac.velocity",
    "the wave is too long for the array to resolve",
    "the wave is too short for the offsets to sample",
    "a Bessel function explains too little of the coherency",
    "the best fit is off the continuous branch",
    "the velocity's error is over 5%",
    "the noise comes from too few directions for a line to measure",
    "another velocity fits nearly as well, so this one may be an alias",
)


@dataclass(frozen=True)
class Fit:
    """At one frequency. `misfit` is the rms of what is left, over that of the coherency."""

    phase_velocity_m_s: float = np.nan
    error_m_s: float = np.nan
    q: float = np.nan
    q_error: float = np.nan
    amplitude: float = np.nan
    misfit: float = np.nan
    group_velocity_m_s: float = np.nan
    reason: int = Reason.NO_DATA


def fitted_coherency(
    fit: Fit, frequency: float, node_hz: float, offsets_m: np.ndarray, damped: bool = True
) -> np.ndarray:
    """A fit at `frequency`, carried along its curve to `node_hz`, without the tapers' effect."""
    cycles = frequency / fit.phase_velocity_m_s + (node_hz - frequency) / fit.group_velocity_m_s
    kr = 2 * np.pi * cycles * offsets_m
    return fit.amplitude * j0(kr) * np.exp(-kr / (2 * fit.q) if damped and fit.q > 0 else 0)


class SpacFitter:
    """For gathers at these offsets and evenly spaced frequencies, from windows of `window_s`.

    `harmonics` are the pairs' directions, as `Binning` gives them. A line has none.
    """

    def __init__(
        self,
        offsets_m: np.ndarray,
        frequencies: np.ndarray,
        velocity_range: tuple[float, float],
        window_s: float,
        harmonics: np.ndarray | None = None,
    ) -> None:
        self._in_line = harmonics is None
        self._harmonics = np.ones((len(offsets_m), HARMONICS)) if harmonics is None else harmonics
        self.offsets_m, self.frequencies, self._range = offsets_m, frequencies, velocity_range
        self._slowness = slowness_grid(velocity_range, 2 * FURTHEST)
        wider = velocity_range[0] / RIVAL_REACH, velocity_range[1] * RIVAL_REACH
        self._rival_slowness = slowness_grid(wider, 2 * FURTHEST)
        self._lags_s = np.linspace(0, window_s, 512)
        self._lag_window = lag_window(window_s, self._lags_s)

    def branches(self, cross: np.ndarray, power: np.ndarray) -> np.ndarray:
        """The phase slowness (gathers, frequencies) from sums (gathers, offsets, frequencies)."""
        images = np.zeros((len(cross), len(self.frequencies), len(self._slowness)))
        for row, frequency in enumerate(self.frequencies):
            kr = 2 * np.pi * frequency * self._slowness[:, None] * self.offsets_m
            sums, weights = cross[..., row].real, power[..., row]
            energy = np.sum(sums**2 / np.maximum(weights, 1e-30), axis=1, keepdims=True) + 1e-30
            rings = j0(kr)
            for quality in TRIAL_QUALITIES:
                model = rings * np.exp(-kr / (2 * quality))
                along, size = sums @ model.T, weights @ (model**2).T + 1e-30
                amplitude = np.clip(along / size, *AMPLITUDES)
                explained = (2 * along - amplitude * size) * amplitude / energy
                images[:, row] = np.maximum(images[:, row], explained)
        images *= np.gradient(np.log(self.frequencies))[:, None]
        shared = self.frequencies, self._slowness, 0.01
        return np.array([follow_branch(image, *shared).slowness_s_m for image in images])

    def fit(
        self,
        folds: np.ndarray,
        power: np.ndarray,
        branch: np.ndarray,
        frequency: float,
        bandwidth: float,
    ) -> Fit:
        """One gather's sums, (folds, offsets, frequencies), within a share of this frequency."""
        slowness, group_slowness = self._local_curve(branch, frequency)
        k, away = 2 * np.pi * frequency * slowness, self.frequencies - frequency
        reach = max(bandwidth * frequency, 0.75 * (self.frequencies[1] - self.frequencies[0]))
        have = power[:, np.abs(away) <= reach].any(axis=1)
        waves = self.offsets_m * k / (2 * np.pi)
        long_array = waves[have].max(initial=0) >= LONG_ARRAY
        used = have & (waves <= FURTHEST)
        if long_array and np.sum(used & (waves >= NEAREST)) >= 3 * FEWEST_OFFSETS:
            used &= waves >= NEAREST
        if used.sum() < FEWEST_OFFSETS:
            return Fit(reason=Reason.ALIASED if have.sum() >= FEWEST_OFFSETS else Reason.NO_DATA)

        def within(width: float, shifts: np.ndarray) -> tuple[DampedBessel, np.ndarray]:
            """The model of the frequencies this near, and the folds of their coherency."""
            near, offsets_m = np.abs(away) <= width, self.offsets_m[used]
            weights = np.maximum(power[used][:, near].astype(float), 1e-30)
            by_offset = offsets_m, self._tapers(offsets_m * group_slowness), self._harmonics[used]
            bessel = DampedBessel(*by_offset, shifts[near], weights / weights.sum())
            return bessel, folds.real[..., near][:, used] / weights

        straight = 2 * np.pi * away * group_slowness
        bessel, parts = within(reach, straight)
        found = bessel.fit(parts, k, long_array)
        (amplitude, found_k, _), errors, misfit = found.values, found.errors, found.misfit
        velocity, quality, q_error = 2 * np.pi * frequency / found_k, np.nan, np.nan
        if not self._range[0] * 1.01 < velocity < self._range[1] / 1.01:
            return Fit(reason=Reason.ON_EDGE)
        if long_array:
            # Over this wider band the curve may bend, which would look like damping.
            bent = 2 * np.pi * self.frequencies * branch - k
            shifts = np.where(np.abs(bent - straight) < ON_BRANCH * k, bent, straight)
            wide_bessel, wide_parts = within(Q_BANDWIDTHS * reach, shifts)
            wide = wide_bessel.fit(wide_parts, k, long_array)
            decay, decay_error = wide.values[2], wide.errors[2]
            if 0 < decay_error < MOST_Q_ERROR * decay:
                quality, q_error = found_k / (2 * decay), found_k * decay_error / (2 * decay**2)
        coarse = found_k * _sampling_m(self.offsets_m[have]) > np.pi
        doubt = self._doubt(bessel, parts.sum(axis=0), found, frequency, coarse)
        faults = {
            Reason.TOO_LONG: waves[have].max() < SHORTEST_ARRAY,
            doubt: doubt != Reason.FIT,
            Reason.OFF_BRANCH: abs(found_k / k - 1) > ON_BRANCH,
            Reason.UNCERTAIN: not errors[1] <= MOST_ERROR * found_k,
        }
        reason = next((code for code, holds in faults.items() if holds), Reason.FIT)
        error = velocity * errors[1] / found_k
        quality, q_error = (np.nan, np.nan) if reason else (quality, q_error)
        return Fit(velocity, error, quality, q_error, amplitude, misfit, 1 / group_slowness, reason)

    def _doubt(
        self,
        bessel: DampedBessel,
        coherency: np.ndarray,
        found: BesselFit,
        frequency: float,
        coarse: bool,
    ) -> Reason:
        """Whether a fit may be chance or an alias. `coarse` offsets are over half a wave apart."""
        explained = 1 - found.misfit**2
        if not coarse and explained >= LEAST_EXPLAINED:
            return Reason.FIT
        if self._in_line:
            return Reason.ALIASED if coarse else Reason.POOR_FIT
        offsets = 1 / np.sum(bessel.weights.sum(axis=1) ** 2)
        # Two values were fitted. The residuals stand for the noise of the other offsets.
        noise_per_offset = found.misfit**2 / max(offsets - 2, 1e-9)
        needed = np.clip(SIGNIFICANT * noise_per_offset, LEAST_EXPLAINED_BY_MANY, LEAST_EXPLAINED)
        if explained < needed:
            return Reason.POOR_FIT
        ratios = 2 * np.pi * frequency * self._rival_slowness / found.values[1]
        lead = explained - bessel.best_rival(coherency, found, ratios)
        return Reason.FIT if lead >= CLEAR_LEAD * noise_per_offset else Reason.AMBIGUOUS

    def model(self, fit: Fit, frequency: float, node_hz: float) -> np.ndarray:
        """What a fit at one frequency expects of each offset at another near it."""
        tapers = self._tapers(self.offsets_m / fit.group_velocity_m_s)
        return tapers * fitted_coherency(fit, frequency, node_hz, self.offsets_m)

    def _tapers(self, lags_s: np.ndarray) -> np.ndarray:
        return np.interp(lags_s, self._lags_s, self._lag_window)

    def _local_curve(self, branch: np.ndarray, frequency: float) -> tuple[float, float]:
        """The branch's phase and group slowness at a frequency."""
        away = np.log(self.frequencies / frequency)
        near = np.argsort(np.abs(away))[: max(4, np.sum(np.abs(away) < SLOPE_REACH))]
        rises = np.log(branch[near] / branch[near, None]) / (away[near] - away[near, None] + 1e-30)
        # The median of all slopes between two nodes shrugs off a stray one.
        slope = np.clip(np.median(rises[np.triu_indices(len(near), 1)]), -0.3, 2.5)
        closest = near[: max(3, len(near) // 3)]
        slowness = float(np.median(branch[closest] * np.exp(-slope * away[closest])))
        return slowness, slowness * (1 + slope)


def _sampling_m(offsets_m: np.ndarray) -> float:
    """The spacing that limits the wavenumber: the shortest offset, unless many lie between."""
    return float(min(offsets_m[0], 12 * np.median(np.diff(offsets_m))))
