"""The array's mean dispersion curves, which set each pair's window and choose its cycle."""

from dataclasses import dataclass, replace

import numpy as np

from groundhum.imaging.branch import follow_branch, slowness_grid, smooth_curve, sum_along_paths
from groundhum.imaging.ridge import joined_to
from groundhum.imaging.slowness_model import PHASE_PER_GROUP

# Errors at frequencies this far apart, in ln(frequency), count as independent.
OCTAVE = np.log(2)
# How far a path's phase is expected from the mean curve's: as a share of it, and in rad.
PATH_SCATTER, PHASE_SCATTER = 0.03, 0.15
LEAST_SCATTER, UNKNOWN_SCATTER = 0.015, 0.05
FEWEST_FOR_SCATTER = 6
# The logarithm of phase over group velocity: its usual value, and its spread below and above.
USUAL_RATIO, RATIO_SPREADS = 0.08, (0.07, 0.2)
REFERENCE_SPREAD = 0.05
# The best cycle must be this much likelier (ln) than any other.
SURE_LEAD = 2.0
SMOOTHING = 0.06
# A share of the best frequency's picks that peaks of noise do not reach.
WELL_SAMPLED = 0.2


@dataclass(frozen=True)
class MeanCurve:
    """Arrays by frequency. Velocities are NaN where no pair was fit to use.

    `scatter` is that of the pairs, as a share of the velocity. `sure` says that the cycle is.
    """

    frequencies: np.ndarray
    group_m_s: np.ndarray
    phase_m_s: np.ndarray
    scatter: np.ndarray
    sure: np.ndarray
    picks: np.ndarray

    @property
    def exists(self) -> bool:
        return bool(np.isfinite(self.group_m_s).any())

    def at(self, name: str, frequencies: np.ndarray) -> np.ndarray:
        """One of the arrays at any frequencies. It is carried on from where pairs gave it."""
        known = np.isfinite(self.group_m_s)
        if not known.any():
            return np.full(np.shape(frequencies), np.nan)
        return np.interp(frequencies, self.frequencies[known], getattr(self, name)[known])

    def is_true(self, flags: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
        """Flags by the curve's frequencies, at the nearest of them to others."""
        if not len(self.frequencies):
            return np.zeros(np.shape(frequencies), bool)
        return np.interp(frequencies, self.frequencies, flags) > 0.5


@dataclass(frozen=True)
class Arrivals:
    """Arrays (sides of pairs, frequencies), NaN where unfit. `phase` is kr, less cycles."""

    distance_m: np.ndarray  # (sides of pairs, 1)
    time_s: np.ndarray
    phase: np.ndarray
    snr: np.ndarray


def well_sampled(counts: np.ndarray) -> np.ndarray:
    """The frequencies at which a good part of the array has a signal, from the counts of picks."""
    return counts >= WELL_SAMPLED * counts.max(initial=0)


def mean_group_curve(arrivals: Arrivals, frequencies: np.ndarray) -> MeanCurve:
    """At frequencies in a geometric series. It has no phase velocities yet."""
    # Where most pairs have no pick, only ridges that run on from where they do may set the curve.
    fit = np.isfinite(arrivals.time_s)
    fit = joined_to(well_sampled(fit.sum(axis=0)) & fit, fit[:, 1:] & fit[:, :-1])
    arrivals = replace(arrivals, time_s=np.where(fit, arrivals.time_s, np.nan))
    counts = fit.sum(axis=0)
    known = counts >= np.clip(0.05 * counts.max(initial=0), 1, FEWEST_FOR_SCATTER)
    nothing, sure = np.full(len(frequencies), np.nan), np.zeros(len(frequencies), bool)
    if known.sum() < 3:
        return MeanCurve(frequencies, nothing, nothing, nothing, sure, counts)
    velocities, precision = arrivals.distance_m / arrivals.time_s, _precision(arrivals, frequencies)
    weights = counts * known
    group = smooth_curve(frequencies, _median(velocities, precision), weights, SMOOTHING)
    spread = 1.48 * _median(np.abs(velocities / group - 1), precision)
    spread = np.where(weights >= FEWEST_FOR_SCATTER, np.maximum(spread, 1e-3), UNKNOWN_SCATTER)
    scatter = np.maximum(smooth_curve(frequencies, spread, weights, 0.3), LEAST_SCATTER)
    group, scatter = (np.where(known, v, np.nan) for v in (group, scatter))
    return MeanCurve(frequencies, group, nothing, scatter, sure, counts)


def with_phase_branch(
    curve: MeanCurve,
    arrivals: Arrivals,
    velocity_range: tuple[float, float],
    reference_m_s: np.ndarray,
) -> MeanCurve:
    """Add the phase velocity. The reference is one at each of the curve's frequencies, or NaN."""
    known = np.isfinite(curve.group_m_s)
    inside = slice(known.argmax(), len(known) - known[::-1].argmax())
    own = Arrivals(arrivals.distance_m, *(v[:, inside] for v in list(vars(arrivals).values())[1:]))
    nodes = curve.frequencies[inside]
    group_m_s, precision = curve.at("group_m_s", nodes), _precision(own, nodes)
    # A path through a basin holds more wavelengths than its length says, as its group time shows.
    anomalies = np.nan_to_num(np.log(own.time_s * group_m_s / own.distance_m))
    anomaly = (anomalies * precision).sum(axis=1) / (precision.sum(axis=1) + 1e-9)
    own = replace(own, distance_m=own.distance_m * np.exp(PHASE_PER_GROUP * anomaly)[:, None])
    rough, lead = _likeliest_branch(own, nodes, group_m_s, velocity_range, reference_m_s[inside])
    # With the cycle chosen, each path gives a velocity of its own.
    expected = 2 * np.pi * nodes * rough * own.distance_m
    nearest = expected + (own.phase - expected + np.pi) % (2 * np.pi) - np.pi
    velocities = 2 * np.pi * nodes * own.distance_m / np.maximum(nearest, 1e-9)
    phase, sure = np.full(len(known), np.nan), np.zeros(len(known), bool)
    weights = (curve.picks * known)[inside]
    phase[inside] = smooth_curve(nodes, _median(velocities, precision), weights, SMOOTHING)
    sure[inside] = lead >= SURE_LEAD
    return replace(curve, phase_m_s=np.where(known, phase, np.nan), sure=sure & known)


def _precision(arrivals: Arrivals, frequencies: np.ndarray) -> np.ndarray:
    """A long path gives the better velocity. It is zero where there is no pick."""
    return np.minimum(np.nan_to_num(arrivals.time_s) * frequencies, 6) ** 2


def _likeliest_branch(
    arrivals: Arrivals,
    frequencies: np.ndarray,
    group_m_s: np.ndarray,
    velocity_range: tuple[float, float],
    reference_m_s: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The phase slowness that suits all paths' phases, and its lead over other cycles."""
    cycles = arrivals.time_s * frequencies
    slowness = slowness_grid(velocity_range, 2 * np.nanmedian(cycles))
    variance = arrivals.snr**-2.0 + PHASE_SCATTER**2 + (2 * np.pi * PATH_SCATTER * cycles) ** 2
    values = np.nan_to_num(np.exp(-1j * arrivals.phase) * (1 / variance))
    paths_m = np.nan_to_num(arrivals.distance_m[:, 0])
    image = np.array(
        [
            sum_along_paths(column, paths_m, 2 * np.pi * frequency * slowness).real
            for column, frequency in zip(values.T, frequencies, strict=True)
        ]
    )
    # Few paths leave several cycles alike. What is usual, or the reference, then decides.
    excess = -np.log(slowness * group_m_s[:, None]) - USUAL_RATIO
    misfit = excess / np.where(excess < 0, *RATIO_SPREADS)
    given = np.log(slowness * reference_m_s[:, None]) / REFERENCE_SPREAD
    misfit = np.where(np.isnan(given), misfit, given)
    image -= np.where(np.abs(misfit) < 3, misfit**2 / 2, 3 * np.abs(misfit) - 4.5)
    image *= np.log(frequencies[1] / frequencies[0]) / OCTAVE
    branch = follow_branch(image, frequencies, slowness, group_slowness_s_m=1 / group_m_s)
    return branch.slowness_s_m, branch.lead * ~branch.on_edge


def _median(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted median of each column, without its NaN. It is one for an empty column."""
    order = np.argsort(values, axis=0)
    values, weights = (np.take_along_axis(v, order, 0) for v in (values, weights))
    totals = np.cumsum(weights * np.isfinite(values), axis=0)
    # The mean of the two sides of a lone pair is better than either.
    ends = [(totals >= share * totals[-1]).argmax(axis=0) for share in (0.45, 0.55)]
    return np.nan_to_num(np.take_along_axis(values, np.array(ends), 0).mean(axis=0), nan=1)
