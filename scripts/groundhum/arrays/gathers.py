"""Cross-spectra of all pairs, summed by offset, and by midpoint on a line or else by azimuth.

A pair's cross-spectrum is conj(A) B. On a line, A is the station nearer to its start.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from groundhum.arrays.bessel_fit import HARMONICS
from groundhum.arrays.multitaper import TAPERS
from groundhum.arrays.response import along_line

OFFSET_BINS, SECTORS = 400, 6
# The sums are kept in independent parts, whose scatter gives the errors.
FOLDS = TAPERS
# Cells of midpoint in one smoothing length.
CELLS_PER_SMOOTHING = 4
WAVENUMBERS = 201
# The f-k filter falls from one to zero over this share of its limit, each way.
FK_RAMP = 0.15


@dataclass(frozen=True)
class Gathers:
    """`cross` is (folds, cells, offsets, frequencies), and `power` its pairs' mean auto-spectrum.

    `fk` is (frequencies, wavenumbers), or empty off a line. All are sums, and can be added.
    """

    cross: np.ndarray
    power: np.ndarray
    fk: np.ndarray
    seconds: float

    def __add__(self, other: "Gathers") -> "Gathers":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Gathers(*(one + another for one, another in pairs))


class Binning:
    """For two or more stations at `xy`, (n, 2) in m, and pairs up to `max_distance_m`."""

    def __init__(self, xy: np.ndarray, max_distance_m: float, smoothing_m: float) -> None:
        self.line = along_line(xy)
        a, b = np.triu_indices(len(xy), 1)
        order = xy[:, 0] + 1e-9 * xy[:, 1] if self.line is None else self.line
        a, b = np.where(order[a] <= order[b], [a, b], [b, a])
        distances_m = np.linalg.norm(xy[b] - xy[a], axis=1)
        kept = (distances_m > 0) & (distances_m <= max_distance_m)
        self._a, self._b, distances_m = a[kept], b[kept], distances_m[kept]
        rounded = np.rint(distances_m / distances_m.max(initial=1e-9) * OFFSET_BINS)
        _, offset, counts = np.unique(rounded, return_inverse=True, return_counts=True)
        self.offsets_m = np.bincount(offset, distances_m) / counts
        self.cell_m = smoothing_m / CELLS_PER_SMOOTHING
        self._offset_of_pair, self._azimuths = offset, np.arctan2(*(xy[self._b] - xy[self._a]).T)
        if self.line is None:
            self.cells = SECTORS
            cell = np.minimum(np.abs(self._azimuths) / np.pi * SECTORS, SECTORS - 1)
        else:
            self.cells = int(self.line.max() / self.cell_m) + 1
            cell = (self.line[self._a] + self.line[self._b]) / 2 / self.cell_m + 1e-9
        rows = cell.astype(int).clip(0, self.cells - 1) * len(counts) + offset
        ones, shape = np.ones(len(rows), np.float32), (self.cells * len(counts), len(rows))
        self._sum = sparse.csr_array((ones, (rows, np.arange(len(rows)))), shape)

    @property
    def harmonics(self) -> np.ndarray | None:
        """(offsets, HARMONICS): the mean of exp(2i m azimuth) over the pairs. None on a line."""
        if self.line is not None:
            return None
        sums = np.zeros((len(self.offsets_m), HARMONICS), complex)
        orders = 2 * np.arange(1, HARMONICS + 1)
        np.add.at(sums, self._offset_of_pair, np.exp(1j * np.outer(self._azimuths, orders)))
        return sums / np.bincount(self._offset_of_pair)[:, None]

    @property
    def wavenumbers(self) -> np.ndarray:
        """Of the f-k spectrum, in rad/m, to the Nyquist limit. Positive is along the line."""
        if self.line is None:
            return np.empty(0)
        return np.linspace(-np.pi, np.pi, WAVENUMBERS) / np.median(np.diff(np.unique(self.line)))

    def gathers(
        self,
        coefficients: np.ndarray,
        frequencies: np.ndarray,
        seconds: float,
        slowest_m_s: float | None = None,
    ) -> Gathers:
        """From (frequencies, stations, windows, tapers). Slower waves are first filtered out."""
        shape = FOLDS, self.cells, len(self.offsets_m), len(frequencies)
        cross, power = np.zeros(shape, np.complex64), np.zeros(shape[1:], np.float32)
        fk = np.zeros((len(frequencies), len(self.wavenumbers)))
        windows, tapers = np.indices(coefficients.shape[2:])
        folds = (windows + tapers).ravel() % FOLDS
        beams = None if self.line is None else np.exp(1j * np.outer(self.wavenumbers, self.line))
        for row, values in enumerate(coefficients.reshape(*coefficients.shape[:2], -1)):
            present = (values != 0).astype(np.float32)
            if beams is not None:
                fk[row] = np.sum(np.abs(beams.astype(np.complex64) @ values) ** 2, axis=1)
                if slowest_m_s:
                    values = self._filtered(values, 2 * np.pi * frequencies[row] / slowest_m_s)
            shared = np.abs(values) ** 2 @ present.T
            mean = (shared[self._a, self._b] + shared[self._b, self._a]) / 2
            power[..., row] = (self._sum @ mean).reshape(shape[1:3])
            for fold in range(FOLDS):
                own = values[:, folds == fold]
                products = (own.conj() @ own.T)[self._a, self._b]
                cross[fold, ..., row] = (self._sum @ products).reshape(shape[1:3])
        return Gathers(cross, power, fk, seconds)

    def _filtered(self, values: np.ndarray, limit: float) -> np.ndarray:
        """(stations, samples) without the wavenumbers over this. Missing traces stay missing."""
        assert self.line is not None
        if (1 + FK_RAMP) * limit >= self.wavenumbers[-1]:
            return values
        x = limit * np.abs(self.line[:, None] - self.line) / np.pi
        # A raised cosine in wavenumber.
        kernel = np.sinc(x) * (np.sinc(FK_RAMP * x + 0.5) + np.sinc(FK_RAMP * x - 0.5))
        kernel, present = kernel.astype(np.float32), values != 0
        weight = kernel @ present.astype(np.float32)
        usable = present & (weight > 0.3 * np.median(kernel.sum(axis=1)))
        return np.where(usable, kernel @ values / np.where(usable, weight, 1), 0)


def in_time(gather: np.ndarray, frequencies: np.ndarray, lags_s: np.ndarray) -> np.ndarray:
    """Analytic correlations (..., lags) from coherencies (..., frequencies) at even steps."""
    taper = np.minimum(
        3 * np.sin(np.pi * (np.arange(len(frequencies)) + 0.5) / len(frequencies)), 1
    )
    waves = np.exp(2j * np.pi * np.outer(frequencies, lags_s))
    return np.nan_to_num(gather) @ (waves * (taper**2 / np.sum(taper**2))[:, None])


def slope_velocity(
    analytic: np.ndarray,
    offsets_m: np.ndarray,
    lags_s: np.ndarray,
    velocities: np.ndarray,
    pulse_s: float,
) -> float:
    """The group velocity along which a gather's envelopes, (offsets, lags), are highest.

    It is NaN if that is at an end of the range, or stands out too little.
    """
    envelopes = np.abs(analytic) + np.abs(analytic[:, ::-1])
    times_s = offsets_m[:, None] / velocities
    heights = np.array([np.interp(t, lags_s, e) for t, e in zip(times_s, envelopes, strict=True)])
    heights /= np.maximum(envelopes.max(axis=1, keepdims=True), 1e-30)
    # The two sides merge near zero lag.
    usable = (times_s > pulse_s) & (times_s < lags_s[-1]) & envelopes.any(axis=1, keepdims=True)
    counts = usable.sum(axis=0)
    score = np.where(
        counts >= max(4, len(offsets_m) / 8), np.sum(heights * usable, 0) / (counts + 1e-9), 0
    )
    best = int(score.argmax())
    inside = 0 < best < len(score) - 1 and score[best - 1] > 0 and score[best + 1] > 0
    return float(velocities[best]) if inside and score[best] > 0.7 else np.nan
