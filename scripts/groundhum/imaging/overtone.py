"""Recognise an overtone among FTAN's peaks, and say how much of it lies on the fundamental.

Two modes give each long path two arrivals, whose times have one ratio at all distances and
azimuths. Noise from off the path, or an isolated source, has a ratio that changes with azimuth,
and a basin moves both arrivals alike. The later arrival is taken for the fundamental.
"""

from dataclasses import dataclass

import numpy as np

from groundhum.imaging.filter_bank import Peaks, duration_s
from groundhum.timeline import true_runs

# The ratios of the two group times that are tried, and how far (ln) a path's own may be from one.
TIME_RATIOS = np.geomspace(1.15, 3.5, 56)
RATIO_TOLERANCE = 0.09
# Two arrivals this many filter durations apart have a peak each.
RESOLVED_DURATIONS = 3.2
# A peak under this share of another may be its side lobe.
WEAKEST = 0.04
# Noise seldom reaches this SNR, and never at one ratio of times on many sides.
LEAST_SNR = 3.5
# Of the sides long enough to tell, this many and this share must hold both arrivals, among the
# nearer and the farther alike, in this many filters running.
FEWEST_SIDES, LEAST_SHARE, FEWEST_FILTERS = 6, 0.4, 4
# From one filter to the next, two modes' ratio of times changes by less than this (ln).
LARGEST_STEP = 0.025
# Coda and multipathing give second peaks at all ratios. An overtone accounts for most of them.
LEAST_OF_SECOND_PEAKS = 0.6
# Paths of one length, from a far master, may all share a chance arrival. The longer of those that
# hold both must be this many times the shorter.
WIDE_RANGE = 1.4
# Where no path is long enough to tell, the overtone is taken to fade as frequency to this power.
FADING_POWER = 1.5


@dataclass(frozen=True)
class Overtone:
    """Arrays by the filters' centre frequency. `seen` is where both arrivals were told apart."""

    frequencies: np.ndarray
    seen: np.ndarray
    fundamental_m_s: np.ndarray  # its group velocity
    time_ratio: np.ndarray  # the fundamental's group time over the overtone's
    amplitude_ratio: np.ndarray  # the overtone's over the fundamental's

    def at(self, name: str, frequencies: np.ndarray) -> np.ndarray:
        return np.interp(frequencies, self.frequencies, getattr(self, name))

    def marks(
        self, peaks: Peaks, centres_hz: np.ndarray, distances_m: np.ndarray, anomaly: np.ndarray
    ) -> np.ndarray:
        """Which peaks (pairs, filters, peaks) are the overtone's.

        A peak is known by its partner, or else by the mode that it is nearer to. `anomaly` is ln
        of the path's expected slowness over the array's, (pairs, filters).
        """
        ratio = self.at("time_ratio", centres_hz)[:, None]
        times_s = np.maximum(peaks.time_s, 1e-9)
        fundamental_s = distances_m * np.exp(anomaly) / self.at("fundamental_m_s", centres_hz)
        early = times_s < fundamental_s[..., None] / np.sqrt(ratio)
        real = _real_peaks(peaks)
        steps = np.log(times_s[..., None, :] / (times_s * ratio)[..., None])
        partners = (np.abs(steps) < RATIO_TOLERANCE) & real[..., None, :] & real[..., None]
        leads, follows = partners.any(axis=3), partners.any(axis=2)
        present = centres_hz >= self.frequencies[self.seen][0]
        return np.where(leads == follows, early, leads) & present[:, None]

    def overlap(
        self, times_s: np.ndarray, frequencies: np.ndarray, alpha: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The rms shifts of the fundamental's group time (s) and phase (rad) at these times."""
        lead_s = times_s * (1 - 1 / self.at("time_ratio", frequencies))
        # Dispersion lengthens the pulse, and a path's own ratio may be smaller than the array's.
        durations = lead_s * frequencies / duration_s(1.0, alpha) / 1.15
        height = self.at("amplitude_ratio", frequencies) * np.exp(-(durations**2) / 2)
        return height * lead_s / np.sqrt(2), height / np.sqrt(2)


def find_overtone(
    peaks: Peaks, centres_hz: np.ndarray, distances_m: np.ndarray, alpha: float
) -> Overtone | None:
    """From the peaks (sides, filters, peaks) of many sides, whose distances are (sides,)."""
    real = _real_peaks(peaks)
    found = np.array(
        [
            _two_arrivals(
                peaks.time_s[:, k], peaks.amplitude[:, k], real[:, k], distances_m, centre, alpha
            )
            for k, centre in enumerate(centres_hz)
        ]
    )
    seen = np.zeros(len(centres_hz), bool)
    smooth = np.abs(np.diff(np.log(found[:, 1]))) < LARGEST_STEP
    for first, stop in true_runs(smooth) + np.array([0, 1]):
        ratios, ranges = found[first:stop, 1], found[first:stop, 3]
        if len(distances_m) < FEWEST_SIDES:
            # A pair or two have no range of distances. They must agree for longer.
            seen[first:stop] = len(ratios) >= 2 * FEWEST_FILTERS
        else:
            seen[first:stop] = len(ratios) >= FEWEST_FILTERS and ranges.max() > WIDE_RANGE
    if not seen.any():
        return None
    velocity, ratio, height = (
        np.interp(centres_hz, centres_hz[seen], v[seen]) for v in found.T[:3]
    )
    lowest = int(seen.argmax())
    below = max(lowest - FEWEST_FILTERS, 0)
    times_s, long_enough = distances_m / velocity[lowest], RESOLVED_DURATIONS + 1
    resolved = times_s * (1 - 1 / ratio[lowest]) > long_enough * duration_s(
        centres_hz[below], alpha
    )
    alone = resolved & real[:, below, 0] & ~real[:, below, 1]
    if alone.sum() >= max(_fewest_of(len(real)), resolved.sum() / 2):
        # An overtone has a cut-off. If the earlier arrival goes on alone below, it is the
        # fundamental, and the later one is something else, such as sound in air or water.
        lone_ratio = np.median(times_s[alone] / peaks.time_s[alone, below, 0])
        if lone_ratio > ratio[lowest] ** 0.9:
            return None
    height[:lowest] *= (centres_hz[:lowest] / centres_hz[lowest]) ** _fading(
        centres_hz, height, lowest
    )
    return Overtone(centres_hz, seen, velocity, ratio, height)


def _fading(centres_hz: np.ndarray, height: np.ndarray, lowest: int) -> float:
    """The power of frequency by which the overtone grows where it is first seen."""
    own = slice(lowest, lowest + FEWEST_FILTERS)
    slope = np.polyfit(np.log(centres_hz[own]), np.log(height[own]), 1)[0]
    return float(max(slope, FADING_POWER))


def _fewest_of(sides: int) -> int:
    """A lone pair needs both its sides, since an isolated source arrives on one only."""
    return FEWEST_SIDES if sides >= FEWEST_SIDES else 2


def _real_peaks(peaks: Peaks) -> np.ndarray:
    highest = peaks.amplitude.max(axis=2, keepdims=True)
    return ~peaks.on_edge & (peaks.snr >= LEAST_SNR) & (peaks.amplitude > WEAKEST * highest)


def _two_arrivals(
    times_s: np.ndarray,
    amplitudes: np.ndarray,
    real: np.ndarray,
    distances_m: np.ndarray,
    centre_hz: float,
    alpha: float,
) -> tuple[float, ...]:
    """In one filter: the later arrival's velocity, and ratios of time, height and distance."""
    sides, fewest = np.flatnonzero(real[:, 0]), _fewest_of(len(real))
    order = np.argsort(times_s[sides, :2], axis=1)
    (early_s, late_s), heights = (
        np.take_along_axis(v[sides], order, axis=1).T for v in (times_s, amplitudes)
    )
    both, distances_m = real[sides, 1], distances_m[sides]
    ratios = late_s / np.maximum(early_s, 1e-9)
    best, found = fewest - 1, (np.nan,) * 4
    for ratio in TIME_RATIOS:
        holds = both & (np.abs(np.log(np.maximum(ratios, 1) / ratio)) < RATIO_TOLERANCE)
        if holds.sum() <= best:
            continue
        velocity = np.median(distances_m[holds] / late_s[holds])
        lead_s = distances_m / velocity * (1 - 1 / ratio)
        resolved = lead_s > RESOLVED_DURATIONS * duration_s(centre_hz, alpha)
        if (holds := holds & resolved).sum() <= best:
            continue
        farther = distances_m[resolved] > np.median(distances_m[resolved])
        shares = [holds[resolved][own].mean() if own.any() else 1 for own in (farther, ~farther)]
        if holds.sum() < LEAST_OF_SECOND_PEAKS * (both & resolved).sum():
            continue
        # A long, dispersed pulse may have two humps, which lie closer than any ratio tried.
        if min(shares) >= LEAST_SHARE and np.median(ratios[holds]) >= TIME_RATIOS[0]:
            height = np.median(heights[0, holds] / heights[1, holds])
            shorter, longer = np.quantile(distances_m[holds], [0.15, 0.85])
            best, found = (
                holds.sum(),
                (velocity, np.median(ratios[holds]), height, longer / shorter),
            )
    return found
