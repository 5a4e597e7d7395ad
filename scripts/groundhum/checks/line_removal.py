"""Subtracting spectral lines from correlations.

A notch filter would ring in its turn, with the direct wave's energy. So sinusoids that span each
line's band are fitted by weighted least squares, in which a lag counts by one over its power.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.checks.equalising import local_power
from groundhum.checks.lines import EQUALISING_SHARE, Line
from groundhum.fourier import fast_length, irfft, rfft

# The sinusoids lie this much closer than a trace resolves, so that they fit any frequency between.
OVERSAMPLING = 1.5
# Keeps the fit from swinging where it has no weight, as under the direct wave.
DAMPING = 1e-4
# The first weights hold the lines' own power, and the second only what those leave.
FITS = 2


def subtract_lines(traces: NDArray[Any], rate: float, lines: Iterable[Line]) -> None:
    """Take the lines out of one pair's traces (spans, lags), in place. NaN spans stay so."""
    bins_by_span: dict[int, set[int]] = defaultdict(set)
    spans_by_bins = defaultdict(list)
    for line in lines:
        length = fast_length(round(OVERSAMPLING * traces.shape[1]))
        low, high = int(line.low_hz * length / rate), math.ceil(line.high_hz * length / rate)
        for span in range(line.first, min(line.stop, len(traces))):
            bins_by_span[span].update(range(low, high + 1))
    for span, bins in bins_by_span.items():
        if not np.isnan(traces[span, 0]):
            spans_by_bins[tuple(sorted(bins))].append(span)
    for shared, alike in spans_by_bins.items():
        traces[alike] = _without(traces[alike].astype(float), np.array(shared), length)


def _without(traces: NDArray[np.float64], bins: NDArray[np.int64], length: int) -> NDArray[Any]:
    """The traces less the best cosines and sines at these bins of a transform of this length."""
    cleaned, lags = traces, traces.shape[1]
    for _ in range(FITS):
        rms = np.sqrt((cleaned**2).mean(axis=0))
        weights = 1 / local_power(rms, EQUALISING_SHARE * lags)
        projections = rfft(traces * weights, length)[:, bins]
        right_sides = np.concatenate([projections.real, -projections.imag], axis=1)
        amplitudes = np.linalg.solve(_normal_matrix(weights, bins, length), right_sides.T).T
        spectra = np.zeros((len(traces), length // 2 + 1), complex)
        spectra[:, bins] = amplitudes[:, : len(bins)] - 1j * amplitudes[:, len(bins) :]
        cleaned = traces - irfft(spectra, length)[:, :lags] * (length / 2)
    return cleaned


def _normal_matrix(weights: NDArray[Any], bins: NDArray[np.int64], length: int) -> NDArray[Any]:
    """The weighted products of the cosines and then the sines.

    Two sinusoids multiply to those at their sum and difference, so one transform gives them all.
    """
    weighted_sums = np.fft.fft(weights, length).conj() / 2
    sums, differences = weighted_sums[bins[:, None] + bins], weighted_sums[bins[:, None] - bins]
    cosine_sine = (sums - differences).imag
    matrix = np.block(
        [[(differences + sums).real, cosine_sine], [cosine_sine.T, (differences - sums).real]]
    )
    return np.asarray(matrix + DAMPING * weighted_sums[0].real * np.eye(len(matrix)))
