"""Band-pass the coda of correlations, and read it between samples."""

from dataclasses import dataclass

import numpy as np
from ducc0.fft import good_size
from scipy import sparse

from groundhum.fourier import irfft, rfft

# The filter's half-length, in inverse bandwidths or longest periods, whichever is longer.
FILTER_REACH = 2.0
KAISER_BETA = 6.0
# Before filtering, lags are faded in between these fractions of the coda's start.
FADE_IN = (0.3, 0.8)
# Cubic interpolation is good to 2e-4 of the amplitude at this many samples per period.
FINE_SAMPLES_PER_PERIOD = 20


@dataclass(frozen=True)
class CodaFilter:
    """A zero-phase band-pass that keeps the early lags out of the coda.

    A filter's ringing does not stretch with the medium, so any that reaches the coda from the
    zero-lag peak or a direct wave pulls dv/v towards zero. This filter has a short, finite
    response, and the lags around zero are muted before it is applied.
    """

    sampling_rate: float
    kept: slice  # the lags that can reach the coda
    mute: np.ndarray
    gain: np.ndarray
    length: int
    upsampling: int

    @classmethod
    def design(
        cls,
        lags: int,
        sampling_rate: float,
        band: tuple[float, float],
        span_s: tuple[float, float],
        signs: tuple[int, ...],
    ) -> "CodaFilter":
        """For traces of `lags` samples, read over `span_s` on the sides with these signs."""
        low, high = band
        reach = int(np.ceil(FILTER_REACH * sampling_rate / min(high - low, low)))
        half = min(lags // 2, int(np.ceil(span_s[1] * sampling_rate)) + reach)
        lag_s = np.arange(-half, half + 1) / sampling_rate
        start, full = (share * span_s[0] for share in FADE_IN)
        ramp = np.clip((np.abs(lag_s) - start) / max(full - start, 1 / sampling_rate), 0, 1)
        mute = np.sin(np.pi / 2 * ramp) ** 2 * np.isin(np.sign(lag_s), signs)

        taps = np.arange(-reach, reach + 1)
        response = sum(
            sign * corner * np.sinc(corner * taps)
            for sign, corner in ((1, 2 * high / sampling_rate), (-1, 2 * low / sampling_rate))
        )
        length = good_size(lag_s.size + 2 * reach, True)
        circular = np.zeros(length)
        circular[taps] = response * np.kaiser(taps.size, KAISER_BETA)
        return cls(
            sampling_rate=sampling_rate,
            kept=slice(lags // 2 - half, lags // 2 + half + 1),
            mute=mute.astype(np.float32),
            gain=rfft(circular).real.astype(np.float32),
            length=length,
            upsampling=int(np.ceil(FINE_SAMPLES_PER_PERIOD * high / sampling_rate)),
        )

    @property
    def zero_lag(self) -> int:
        """The index of zero lag in a filtered trace that is not upsampled."""
        return self.mute.size // 2

    def apply(self, traces: np.ndarray, fine: bool = False) -> np.ndarray:
        """Filter traces (..., lags), each to a scale of its own. Those not finite become zero."""
        with np.errstate(invalid="ignore"):
            muted = traces[..., self.kept] * self.mute
        peak = np.abs(muted).max(axis=-1, keepdims=True)
        valid = np.isfinite(peak) & (peak > 0)
        muted[~valid[..., 0]] = 0
        muted /= np.where(valid, peak, 1)
        spectra = rfft(muted.astype(np.float32, copy=False), self.length)
        spectra *= self.gain
        return irfft(spectra, self.length * (self.upsampling if fine else 1))

    def scales(self, traces: np.ndarray) -> np.ndarray:
        """What `apply` divides each trace by. Zero for those that are not finite."""
        with np.errstate(invalid="ignore"):
            peak = np.abs(traces[..., self.kept] * self.mute).max(axis=-1)
        return np.where(np.isfinite(peak), peak, 0)

    def reader(self, lags_s: np.ndarray) -> sparse.csr_array:
        """The matrix that takes a trace filtered with `fine` to its values at these lags."""
        size = self.length * self.upsampling
        position = (lags_s.ravel() * self.sampling_rate + self.zero_lag) * self.upsampling
        left = np.floor(position)
        x = (position - left).astype(np.float32)
        lagrange = [
            -x * (x - 1) * (x - 2) / 6,
            (x + 1) * (x - 1) * (x - 2) / 2,
            -(x + 1) * x * (x - 2) / 2,
            (x + 1) * x * (x - 1) / 6,
        ]
        columns = (left.astype(np.int32)[:, None] + np.arange(-1, 3, dtype=np.int32)) % size
        row_starts = np.arange(0, columns.size + 1, 4, dtype=np.int32)
        weights = np.stack(lagrange, axis=1).ravel()
        return sparse.csr_array((weights, columns.ravel(), row_starts), shape=(x.size, size))
