"""What the misfit between a trace and its stretched reference says about the match.

The usual error formula assumes a coda of even strength that fills its band. Real codas decay, and
ring at a few frequencies. Here the error and the degrees of freedom come from the envelopes and the
spectra that the traces really have: a sandwich estimate, in the terms of least squares.
"""

from dataclasses import dataclass

import numpy as np
from ducc0.fft import good_size

from groundhum.fourier import rfft
from groundhum.monitoring.coda import CodaFilter

# A block of lags is this many inverse bandwidths long, so that its noise is nearly its own.
BLOCK_BANDWIDTHS = 2.5
# Blocks are dealt in turn into this many parts, by their lag, and so alike for all pairs.
PARTS = 8
# Power is averaged over this many blocks, or frequency bins, to see its shape and not its speckle.
BLOCKS_SMOOTHED = 2
BINS_SMOOTHED = 4
# Noise can flatten the top of the coefficient's curve. It is taken to keep this share of its bend.
LEAST_BEND = 0.1
_TINY = 1e-30


@dataclass(frozen=True)
class Misfit:
    """Arrays (pairs, times), and `influence` (PARTS, pairs, times)."""

    coefficient: np.ndarray
    error: np.ndarray  # the standard error of the stretch, as a fraction
    freedom: np.ndarray  # unrelated traces of this kind have coefficients of variance 1 / freedom
    lever: np.ndarray  # the rms of w t: the radians by which a unit stretch turns the coda
    influence: np.ndarray  # how each part of the lags pulls on the stretch, in errors


class MisfitGauge:
    """For traces that went through `band_pass`, within `coda` (s) on the sides of these signs."""

    def __init__(
        self,
        band_pass: CodaFilter,
        band: tuple[float, float],
        coda: tuple[float, float],
        signs: tuple[int, ...],
    ) -> None:
        self._filter, rate = band_pass, band_pass.sampling_rate
        first, last = np.round(np.multiply(coda, rate)).astype(int)
        lags = np.arange(first, last + 1)
        self._samples = np.outer(signs, lags)
        blocks = (lags * (band[1] - band[0]) / rate // BLOCK_BANDWIDTHS).astype(int)
        self._parts = (blocks[:, None] % PARTS == np.arange(PARTS)).astype(np.float32)
        self._padded = good_size(len(lags), True)
        self._by_lag = _averager(len(lags), BLOCKS_SMOOTHED * np.bincount(blocks).max())
        self._by_frequency = _averager(self._padded // 2 + 1, BINS_SMOOTHED)

    def assess(self, filtered: np.ndarray, fine: np.ndarray, stretch: np.ndarray) -> Misfit:
        """Of filtered traces (pairs, times, lags), each at its `stretch` (pairs, times).

        `fine` (pairs, lags) are the filtered and upsampled references.
        """
        trace = filtered.take(self._filter.zero_lag + self._samples, axis=-1)
        reference, slope, bend = self._stretched(fine, stretch)
        energy = _dot(reference, reference) + _TINY
        amplitude = _dot(trace, reference) / energy
        residual = trace - amplitude[..., None, None] * reference
        # The amplitude is fitted too, so only the rest of the slope tells of the stretch.
        slope -= (_dot(slope, reference) / energy)[..., None, None] * reference
        leverage = _dot(slope, slope) + _TINY

        # Noise in the reference adds to its slopes, but not to the bend of the curve at its top.
        ideal = np.abs(amplitude) * leverage + _TINY
        curvature = np.clip(ideal - _dot(residual, bend), LEAST_BEND * ideal, ideal)
        score_variance = self._product_variance(residual, slope) + _TINY
        chance_variance = self._product_variance(trace, reference) + _TINY
        norms = np.sqrt(_dot(trace, trace)) * np.sqrt(energy)
        return Misfit(
            coefficient=np.minimum(amplitude * energy / np.where(norms > 0, norms, np.nan), 1),
            error=np.sqrt(score_variance) / curvature,
            freedom=np.square(norms) / chance_variance,
            lever=np.sqrt(leverage / energy),
            influence=self._scores_by_part(residual, slope, leverage) / np.sqrt(score_variance),
        )

    def _stretched(self, fine: np.ndarray, stretch: np.ndarray) -> tuple[np.ndarray, ...]:
        """The reference and its two derivatives by the stretch, (pairs, times, sides, lags)."""
        speed = (self._samples * self._filter.upsampling).astype(np.float32)
        shift = np.nan_to_num(stretch).astype(np.float32)[..., None, None] * speed
        nearest = np.rint(shift)
        index = (self._filter.zero_lag + self._samples) * self._filter.upsampling
        index = index + fine.shape[1] * np.arange(len(fine))[:, None, None, None]
        index, flat = index + nearest.astype(np.intp), fine.ravel()
        before, at, after = (flat.take(index + step, mode="clip") for step in (-1, 0, 1))
        # A parabola through the three nearest samples.
        offset, first, second = shift - nearest, (after - before) / 2, after + before - 2 * at
        value = at + offset * (first + offset * second / 2)
        return value, (first + offset * second) * speed, second * speed**2

    def _product_variance(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """The variance of the product of unrelated traces with these envelopes and spectra."""
        envelopes = [np.square(x) @ self._by_lag for x in (a, b)]
        as_white = _dot(*envelopes)
        spectra = [np.square(np.abs(rfft(x, self._padded))).sum(axis=-2) for x in (a, b)]
        shapes = [s / (s.sum(axis=-1, keepdims=True) + _TINY) @ self._by_frequency for s in spectra]
        samples_per_value = np.vecdot(*shapes) * self._padded / 2
        # The two sides are copies in an autocorrelation, and alike for stations close together.
        copies = 1 + np.maximum(_side_likeness(a) * _side_likeness(b), 0)
        return np.asarray(as_white * samples_per_value * copies)

    def _scores_by_part(
        self, residual: np.ndarray, slope: np.ndarray, leverage: np.ndarray
    ) -> np.ndarray:
        """(PARTS, pairs, times). They add up to zero, and their squares to the score's variance."""
        scores = (residual * slope).sum(axis=-2) @ self._parts
        shares = np.square(slope).sum(axis=-2) @ self._parts / leverage[..., None]
        scores -= shares * scores.sum(axis=-1, keepdims=True)
        # The fit takes up one part's worth of the scatter.
        left_over = np.maximum(1 - np.vecdot(shares, shares), 1 / PARTS)
        return np.moveaxis(scores, -1, 0) / np.sqrt(left_over)


def _averager(count: int, width: float) -> np.ndarray:
    """(count, groups). Two series times this have the product of their groups' means, summed."""
    groups = max(round(count / width), 1)
    members = (np.arange(count) * groups // count)[:, None] == np.arange(groups)
    return np.asarray(members / np.sqrt(members.sum(axis=0)), np.float32)


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Over sides and lags."""
    return np.asarray(np.vecdot(a, b).sum(axis=-1))


def _side_likeness(codas: np.ndarray) -> np.ndarray | float:
    if codas.shape[-2] == 1:
        return 0.0
    product = np.vecdot(codas[..., 0, :], codas[..., 1, :])
    return np.asarray(2 * product / (_dot(codas, codas) + _TINY))
