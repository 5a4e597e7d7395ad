"""Clocks that were wrong all along, from the symmetry of the stacks.

Waves cross a path in the same time both ways, so a stack is symmetric about B's clock offset less
A's. The convolution of a trace with itself, at twice a lag, is its likeness to its own mirror image
about that lag. A lone arrival is its own mirror image too, but at a lag that differs from path to
path. So an offset counts only where a station's paths share it, and its partners' others lack it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.checks.arrivals import Arrivals
from groundhum.fourier import fast_length, irfft, rfft

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

TRIALS_PER_PERIOD = 32
SIGNIFICANT_SIGMAS = 5.0
# Uneven noise alone moves the centre of symmetry by up to about this many periods.
LEAST_CYCLES = 0.08
# The station's paths must be this symmetric about the offset, and this share of them must agree.
LEAST_SYMMETRY, AGREEING_SHARE = 0.2, 0.7
# The partners' other paths must be at least this share as symmetric, about zero.
PARTNERS_SHARE = 0.5
# With fewer paths than this, their two arrivals must also lie this many periods from the centre.
ENOUGH_PAIRS, APART_PERIODS = 4, 1.5
# A mixture's copies have at least this share of the symmetry about their midpoint, on average.
COPY_SHARE = 0.2
MOST_ROUNDS = 6


@dataclass(frozen=True)
class StandingOffset:
    """Positive is a clock that runs ahead. One that `stepped` had it for part of the time."""

    station: int
    offset_s: float
    error_s: float
    stepped: bool


def find_standing_offsets(
    arrivals: Arrivals, a: Indices, b: Indices, max_offset_s: float
) -> list[StandingOffset]:
    """From the stacks of the pairs between the stations `a` and `b`."""
    mirror = _Mirror(arrivals, a, b, max_offset_s)
    found: dict[int, StandingOffset] = {}
    waiting = np.union1d(a, b)
    for _ in range(MOST_ROUNDS):
        # A wrong clock hides its neighbour's, so the neighbours of each find are tried again.
        new = [own for station in waiting.tolist() if (own := mirror.correct(station))]
        found |= {own.station: own for own in new}
        touched = np.isin(a, [own.station for own in new]) | np.isin(
            b, [own.station for own in new]
        )
        waiting = np.setdiff1d(np.union1d(a[touched], b[touched]), list(found))
    return list(found.values())


class _Mirror:
    def __init__(self, arrivals: Arrivals, a: Indices, b: Indices, max_offset_s: float) -> None:
        self._arrivals, self._a, self._b, self._period = arrivals, a, b, arrivals.period_s
        lags, rate = arrivals.traces.shape[1], arrivals.sampling_rate
        self._length = fast_length(2 * lags)
        frequencies = np.fft.rfftfreq(self._length, 1 / rate)
        self._omega = 2 * np.pi * frequencies[frequencies <= arrivals.highest_hz]
        spectra = rfft(arrivals.traces, self._length, slice(len(self._omega)))
        spectra *= np.exp(1j * self._omega * (lags // 2) / rate).astype(np.complex64)
        energy = (np.abs(spectra) ** 2).sum(axis=1, keepdims=True)
        self._squares = spectra**2 / np.maximum(energy, 1e-30)
        # A mirror's curve has the energy of these squares, spread over the lags that hold signal.
        spread = self._length / (2**0.5 * arrivals.signal_samples)
        self._chance = (np.abs(self._squares) ** 2).sum(axis=1) * spread / 2
        duration_s = self._length / rate
        self._fine = fast_length(
            max(int(TRIALS_PER_PERIOD * duration_s / self._period), len(frequencies) * 2)
        )
        self._step_s = duration_s / self._fine / 2
        reach = min(int(max_offset_s / self._step_s), self._fine // 2 - 1)
        self._steps = np.arange(-reach, reach + 1)

    def correct(self, station: int) -> StandingOffset | None:
        """The station's offset if it has one, which is then taken out of its pairs."""
        own = np.flatnonzero((self._a == station) | (self._b == station))
        if len(own) < 2:
            return None
        is_b = (self._b[own] == station)[:, None]
        squares = np.where(is_b, self._squares[own], self._squares[own].conj())
        curve = irfft(squares.mean(axis=0), self._fine)[self._steps] * self._fine / 2
        offset_s, symmetry = self._steps[curve.argmax()] * self._step_s, curve.max()
        chance = np.sqrt(self._chance[own].sum()) / len(own)
        if abs(offset_s) < LEAST_CYCLES * self._period:
            return None
        partners_others = self._partners_others(station, own)
        if symmetry < max(LEAST_SYMMETRY, SIGNIFICANT_SIGMAS * chance) or not len(partners_others):
            return None
        # The upper quartile, since some of the partners may be wrong as well.
        theirs = np.quantile(self._squares[partners_others].real.sum(axis=1), 0.75)
        if theirs < PARTNERS_SHARE * symmetry:
            return None
        about_offset = (squares * np.exp(2j * self._omega * offset_s)).sum(axis=1)
        about_zero = squares.real.sum(axis=1)
        agreeing = about_offset.real > np.maximum(about_zero, symmetry / 4)
        # Each path's own centre, from the phase of its match. A mirror doubles every delay.
        centres = offset_s - np.angle(about_offset[agreeing]) * self._period / (4 * np.pi)
        if agreeing.mean() < AGREEING_SHARE or not self._has_two_sides(own, is_b[:, 0], offset_s):
            return None
        offset_s = float(np.average(centres, weights=about_offset.real[agreeing] ** 2))
        scatter = centres.std(ddof=1) / np.sqrt(len(centres))
        error_s = float(np.hypot(scatter, LEAST_CYCLES * self._period / 4))
        if abs(offset_s) < max(LEAST_CYCLES * self._period, 4 * error_s):
            return None
        usual_power = np.abs(self._squares[partners_others]).mean(axis=0)
        if self._is_a_mixture(squares.mean(axis=0), usual_power, offset_s):
            return StandingOffset(station, 2 * offset_s, 2 * error_s, True)
        turn = np.exp(2j * self._omega * offset_s)
        self._squares[own] *= np.where(is_b, turn, turn.conj())
        return StandingOffset(station, offset_s, error_s, False)

    def _is_a_mixture(self, square: NDArray[Any], power: NDArray[Any], centre_s: float) -> bool:
        """Whether the stacks hold two copies, one unshifted, from a clock that stepped.

        They are symmetric about their midpoint, but each is also symmetric about its own centre,
        beyond the side lobe that the `power` spectrum of other stacks would put there.
        """
        first, middle, second = (
            (square * np.exp(2j * self._omega * centre_s * share)).real.sum() for share in (0, 1, 2)
        )
        side_lobe = np.average(np.cos(2 * self._omega * centre_s), weights=power)
        return bool((first + second) / 2 > (max(side_lobe, 0) + COPY_SHARE) * middle)

    def _partners_others(self, station: int, own: Indices) -> Indices:
        partners = np.setdiff1d(np.r_[self._a[own], self._b[own]], [station])
        theirs = np.isin(self._a, partners) | np.isin(self._b, partners)
        return np.setdiff1d(np.flatnonzero(theirs), own)

    def _has_two_sides(self, own: Indices, is_b: NDArray[np.bool_], offset_s: float) -> bool:
        if len(own) >= ENOUGH_PAIRS:
            return True
        power, rate = self._arrivals.traces[own] ** 2, self._arrivals.sampling_rate
        lags_s = (np.arange(power.shape[1]) - power.shape[1] // 2) / rate
        near = (
            np.abs(lags_s - np.where(is_b, offset_s, -offset_s)[:, None])
            < APART_PERIODS * self._period
        )
        return bool((power * near).sum() < 0.6 * power.sum())
