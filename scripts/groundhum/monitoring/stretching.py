"""dv/v by stretching: a medium faster by a turns the reference r(t) into r(t (1 + a))."""

from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import sparse

from groundhum.errors import GroundhumError
from groundhum.monitoring.coda import CodaFilter
from groundhum.monitoring.misfit import PARTS, Misfit, MisfitGauge

Side = Literal["both", "causal", "acausal"]

SIGNS = {"both": (-1, 1), "causal": (1,), "acausal": (-1,)}
BATCH_SAMPLES = 2**20
# Neighbouring trial stretches differ by this phase at the highest frequency and the latest lag.
GRID_STEP_RAD = 0.6
# Trials beyond each end of the search, so that five surround any best one.
MARGIN = 2
# The least 1 - C^2 that single precision and the interpolation can vouch for.
LEAST_MISFIT = 1e-5


class Reason(IntEnum):
    """Why there is no measurement."""

    MEASURED = 0
    NO_DATA = 1
    NO_REFERENCE = 2
    NO_LIKENESS = 3
    SEARCH_EDGE = 4
    SPLIT_REFERENCE = 5
    CHANCE = 6
    OTHER_CYCLE = 7
    BEYOND_LIMIT = 8


REASONS = (
    "",
    "the trace is empty or not finite",
    "the reference is empty or not finite",
    "no stretch correlates positively with the reference",
    "the best stretch is on the edge of the search",
    "the parts of the reference do not match each other",
    "the match with the reference is no better than chance",
    "another cycle fits as well",
    "the change is larger than dvv.max_percent",
)
# The arrays of a `Stretch`, when they are held as one.
FIELDS = 6 + PARTS


@dataclass(frozen=True)
class Stretch:
    """Arrays (times,) or (pairs, times). dv/v and its error are NaN wherever there is a reason."""

    dvv_percent: np.ndarray  # positive is faster
    error_percent: np.ndarray
    coefficient: np.ndarray  # the best within the search; NaN only without trace or reference
    reason: np.ndarray  # an index into REASONS; 0 is measured
    freedom: np.ndarray  # this and the next two are those of `misfit.Misfit`
    lever: np.ndarray
    influence: np.ndarray

    @classmethod
    def from_array(cls, values: np.ndarray) -> "Stretch":
        """From (FIELDS, ...). dv/v and its error are blanked wherever there is a reason."""
        dvv, error, coefficient, reason, freedom, lever = values[:6]
        dvv, error = np.where(reason == Reason.MEASURED, [dvv, error], np.nan)
        return cls(dvv, error, coefficient, reason.astype(np.uint8), freedom, lever, values[6:])

    def as_array(self) -> np.ndarray:
        found = self.dvv_percent, self.error_percent, self.coefficient, self.reason
        return np.stack([*found, self.freedom, self.lever, *self.influence])


def fields_of(
    stretch: np.ndarray,
    error: np.ndarray,
    coefficient: np.ndarray,
    reason: np.ndarray,
    misfit: Misfit,
) -> np.ndarray:
    """(FIELDS, pairs, times), from a stretch and its error as fractions."""
    found = 100 * stretch, 100 * error, coefficient, reason
    return np.stack([*found, misfit.freedom, misfit.lever, *misfit.influence])


def measure_stretch(
    traces: np.ndarray,
    reference: np.ndarray,
    sampling_rate: float,
    band: tuple[float, float],
    coda: tuple[float, float],
    side: Side = "both",
    max_stretch: float = 0.02,
    autocorrelation: bool | np.ndarray = False,
) -> Stretch:
    """Compare traces (times, lags) with a reference (lags,), or do so along a leading pairs axis.

    Zero lag is the middle sample. `band` is in Hz, `coda` in seconds from zero lag, and
    `max_stretch` a fraction. `autocorrelation`, one flag or one for each pair, says that the two
    sides are copies, so that measuring both does not lower the error. That is the larger of the
    usual formula's and the one from the misfit.
    """
    traces, reference = np.asarray(traces), np.asarray(reference)
    check_shapes(traces, reference)
    check_settings(traces.shape[-1], sampling_rate, band, coda, side, max_stretch)
    search = _Search(traces.shape[-1], sampling_rate, band, coda, SIGNS[side], max_stretch)
    found = search.run(traces.reshape(-1, *traces.shape[-2:]), np.atleast_2d(reference))
    found = found.reshape(FIELDS, *traces.shape[:-1])
    sides = np.where(autocorrelation, 1, len(SIGNS[side]))[..., None]
    found[1] = np.maximum(found[1], stretching_error_percent(found[2], band, coda, sides))
    return Stretch.from_array(found)


def noise_factor(coefficient: np.ndarray | float) -> np.ndarray:
    """sqrt(1 - C^2) / (2 C): how the error depends on the coefficient. Positive even at C = 1."""
    misfit = np.maximum(1 - np.square(coefficient), LEAST_MISFIT)
    return np.sqrt(misfit) / (2 * np.where(np.greater(coefficient, 0), coefficient, np.nan))


def stretching_error_percent(
    coefficient: np.ndarray | float,
    band: tuple[float, float],
    coda: tuple[float, float],
    sides: np.ndarray | int = 1,
) -> np.ndarray:
    """The standard error of dv/v, from the coefficient and the number of independent sides."""
    return noise_factor(coefficient) * error_scale_percent(band, coda, sides)


def error_scale_percent(
    band: tuple[float, float], coda: tuple[float, float], sides: np.ndarray | int = 1
) -> np.ndarray:
    """The part of the error that depends on the band and the window alone."""
    inverse_bandwidth, centre = 1 / (band[1] - band[0]), np.pi * (band[0] + band[1])
    leverage = centre**2 * (coda[1] ** 3 - coda[0] ** 3) * sides
    return 100 * np.sqrt(6 * np.sqrt(np.pi / 2) * inverse_bandwidth / leverage)


def trial_stretches(max_stretch: float, highest_hz: float, latest_s: float) -> np.ndarray:
    """Evenly spaced through the search, with MARGIN more beyond each end."""
    steps = max(int(np.ceil(max_stretch * 2 * np.pi * highest_hz * latest_s / GRID_STEP_RAD)), 2)
    return np.arange(-steps - MARGIN, steps + MARGIN + 1) * max_stretch / steps


class _Search:
    """The trial stretches and the operators that all pairs share."""

    def __init__(
        self,
        lags: int,
        sampling_rate: float,
        band: tuple[float, float],
        coda: tuple[float, float],
        signs: tuple[int, ...],
        max_stretch: float,
    ) -> None:
        self.max_stretch = max_stretch
        self.trials = trial_stretches(max_stretch, band[1], coda[1])
        span_s = coda[0], coda[1] * (1 + self.trials[-1])
        self.filter = CodaFilter.design(lags, sampling_rate, band, span_s, signs)
        first, last = np.round(np.multiply(coda, sampling_rate)).astype(int)
        self.samples = np.concatenate([sign * np.arange(first, last + 1) for sign in signs])
        self.trials_at_once = min(max(BATCH_SAMPLES // self.samples.size, 1), self.trials.size)
        self.gauge = MisfitGauge(self.filter, band, coda, signs)
        self.reader = lru_cache(maxsize=4)(self._reader)

    def _reader(self, first_trial: int) -> sparse.csr_array:
        trials = self.trials[first_trial : first_trial + self.trials_at_once]
        return self.filter.reader(np.outer(1 + trials, self.samples / self.filter.sampling_rate))

    def run(self, traces: np.ndarray, references: np.ndarray) -> np.ndarray:
        """(FIELDS, pairs, times), in batches of bounded size."""
        pairs, times, _ = traces.shape
        found = np.empty((FIELDS, pairs, times))
        per_trace = max(self.filter.length, self.trials.size)
        per_reference = max(
            self.trials_at_once * self.samples.size, self.filter.length * self.filter.upsampling
        )
        times_at_once = max(min(BATCH_SAMPLES // per_trace, times), 1)
        pairs_at_once = max(BATCH_SAMPLES // max(times_at_once * per_trace, per_reference), 1)
        for pair in range(0, pairs, pairs_at_once):
            rows = slice(pair, pair + pairs_at_once)
            fine = np.ascontiguousarray(self.filter.apply(references[rows], fine=True).T)
            for time in range(0, times, times_at_once):
                batch = slice(time, time + times_at_once)
                found[:, rows, batch] = self._match(traces[rows, batch], fine)
        return found

    def _match(self, traces: np.ndarray, fine: np.ndarray) -> np.ndarray:
        """Match traces (pairs, times, lags) with upsampled references (lags, pairs)."""
        filtered = self.filter.apply(traces)
        codas = filtered.take(self.filter.zero_lag + self.samples, axis=-1)
        norms = np.sqrt(np.vecdot(codas, codas))
        curves = np.concatenate(
            [
                self._project(codas, fine, first)
                for first in range(0, self.trials.size, self.trials_at_once)
            ],
            axis=-1,
        )
        position, height = summit(curves)
        stretch = self.trials[0] + position * (self.trials[1] - self.trials[0])
        no_data, no_reference = norms == 0, np.count_nonzero(fine, axis=0)[:, None] == 0
        coefficient = np.minimum(height / np.where(no_data | no_reference, np.nan, norms), 1)
        on_edge = np.abs(stretch) >= self.max_stretch * (1 - 1e-9)
        reason = np.select(
            [no_data, no_reference, coefficient <= 0, on_edge],
            [Reason.NO_DATA, Reason.NO_REFERENCE, Reason.NO_LIKENESS, Reason.SEARCH_EDGE],
        )
        misfit = self.gauge.assess(filtered, fine.T, stretch)
        return fields_of(stretch, misfit.error, coefficient, reason, misfit)

    def _project(self, codas: np.ndarray, fine: np.ndarray, first_trial: int) -> np.ndarray:
        """Products (pairs, times, trials) of the codas with stretched references of unit norm."""
        stretched = np.ascontiguousarray((self.reader(first_trial) @ fine).T)
        stretched = stretched.reshape(len(codas), -1, self.samples.size)
        norms = np.sqrt(np.vecdot(stretched, stretched))[:, None, :]
        return codas @ stretched.transpose(0, 2, 1) / np.where(norms > 0, norms, 1)


def summit(curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Position (in trials) and height of each curve's top, from a quartic through five trials."""
    best = curves[..., MARGIN:-MARGIN].argmax(axis=-1) + MARGIN
    around = np.arange(-MARGIN, MARGIN + 1)
    values = np.take_along_axis(curves, best[..., None] + around, axis=-1)
    fit = np.linalg.inv(np.vander(around, increasing=True))
    c0, c1, c2, c3, c4 = np.moveaxis(values @ fit.T, -1, 0)
    lowest = np.maximum(MARGIN - best, -1)
    highest = np.minimum(curves.shape[-1] - 1 - MARGIN - best, 1)
    x = np.zeros(best.shape)
    for _ in range(3):  # Newton's method; where the curve is not concave it runs uphill to a bound
        slope = c1 + x * (2 * c2 + x * (3 * c3 + x * 4 * c4))
        bend = 2 * c2 + x * (6 * c3 + x * 12 * c4)
        x = np.clip(x - slope / np.minimum(bend, -1e-30), lowest, highest)
    return best + x, c0 + x * (c1 + x * (c2 + x * (c3 + x * c4)))


def check_shapes(traces: np.ndarray, reference: np.ndarray) -> None:
    if (
        traces.ndim not in (2, 3)
        or reference.shape != traces.shape[:-2] + traces.shape[-1:]
        or traces.shape[-1] % 2 == 0
    ):
        raise GroundhumError(
            f"dv/v got traces of shape {traces.shape} and a reference of {reference.shape}. "
            "Give (times, lags) and (lags,), or (pairs, times, lags) and (pairs, lags), with an "
            "odd number of lags."
        )


def check_settings(
    lags: int,
    sampling_rate: float,
    band: tuple[float, float],
    coda: tuple[float, float],
    side: str,
    max_stretch: float,
) -> None:
    if side not in SIGNS:
        raise GroundhumError(f"dv/v has no side {side!r}. Use both, causal or acausal.")
    if not 0 < band[0] < band[1] < sampling_rate / 2:
        raise GroundhumError(
            f"The dv/v band is {band[0]:g} to {band[1]:g} Hz. Give two rising frequencies between "
            f"0 and {sampling_rate / 2:g} Hz, half the sampling rate."
        )
    if not 0 < max_stretch < 0.5:
        raise GroundhumError(
            f"The largest stretch is {max_stretch:g}. Give a fraction, such as 0.02 for 2%."
        )
    if not (coda[0] >= 0 and coda[1] - coda[0] >= 2 / (band[0] + band[1])):
        raise GroundhumError(
            f"The coda window is {coda[0]:g} to {coda[1]:g} s. Give two rising lags from 0 s on, "
            f"at least one period ({2 / (band[0] + band[1]):.3g} s) apart."
        )
    latest_s = lags // 2 / sampling_rate / (1 + max_stretch)
    if coda[1] > latest_s * (1 + 1e-9):
        raise GroundhumError(
            f"The coda window ends at {coda[1]:g} s, which a stretch of {100 * max_stretch:g}% "
            f"takes past the largest lag. End it before {latest_s:.4g} s, or keep longer lags."
        )
