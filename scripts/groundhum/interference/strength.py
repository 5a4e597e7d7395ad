"""The velocity and the sources' strengths that the bias model needs, from observed stacks.

Stacks are (pairs, lags) with zero lag in the middle. For a pair (A, B) and a source N, the offset
is |B - N| - |A - N|. A few hundred pairs are enough; memory grows with their number.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from groundhum.errors import GroundhumError

BATCH_SAMPLES = 2**20
# Envelopes are sampled this often in one pulse length, which is the inverse bandwidth.
SAMPLES_PER_PULSE = 8
APART_PULSES = 2.0
MIN_SNR = 4.0
# A peak lower than this share of a stack's highest may be a side lobe of it.
SIDE_LOBE = 0.03
# A pair's own travel time may differ by this share from that at the array's velocity.
TIME_SPREAD = 0.3
# A velocity is credible when this share of the pairs that could show the direct wave do.
MIN_SHARE_OF_PAIRS = 0.2
SCAN_STEP = 0.01


def measure_velocity(
    stacks: np.ndarray,
    distances_m: np.ndarray,
    source_offsets_m: np.ndarray,
    sampling_rate: float,
    band: tuple[float, float],
    velocity_range: tuple[float, float],
) -> float:
    """The band's group velocity in m/s, or NaN when too few pairs show a direct wave.

    A scan finds the velocity that best explains the direct waves and the sources together. The
    result is the median over the direct waves near it that no source overlaps, on either side.
    """
    slowest, fastest = velocity_range
    if not 0 < slowest < fastest:
        raise GroundhumError(
            f"The velocity range is {velocity_range}. Give the slowest, then the fastest, in m/s."
        )
    sample = _Sample.of(stacks, distances_m, source_offsets_m, sampling_rate, band)
    if sample.distances_m.size == 0:
        return np.nan
    rough = _scan(sample, np.exp(np.arange(np.log(slowest), np.log(fastest), SCAN_STEP)))

    expected_s = sample.direct_m / rough
    lag_s, height, is_summit = sample.peak_near(expected_s, TIME_SPREAD)
    source_s = sample.offsets_m / rough
    testable = sample.resolves(expected_s) & sample.apart(expected_s, source_s).all(axis=2)
    floor = np.maximum(MIN_SNR * sample.noise, SIDE_LOBE)
    found = testable & is_summit & (height >= floor) & sample.apart(lag_s, source_s).all(axis=2)
    needed = max(MIN_SHARE_OF_PAIRS * testable.any(axis=1).sum(), min(2, len(found)))
    if found.any(axis=1).sum() < needed:
        return np.nan
    velocity = float(np.median(sample.direct_m[found] / lag_s[found]))
    return velocity if slowest <= velocity <= fastest else np.nan


def measure_amplitude_ratios(
    stacks: np.ndarray,
    distances_m: np.ndarray,
    source_offsets_m: np.ndarray,
    sampling_rate: float,
    band: tuple[float, float],
    velocity_m_s: float,
) -> np.ndarray:
    """Each source's envelope over that of the stronger direct wave, (sources,).

    It is the median over the pairs in which the source is apart from every other arrival and both
    direct waves are free. It is NaN without such a pair, or if those direct waves are just noise.
    """
    if velocity_m_s <= 0:
        raise GroundhumError(f"The velocity is {velocity_m_s:g} m/s. Give a positive one.")
    sample = _Sample.of(stacks, distances_m, source_offsets_m, sampling_rate, band)
    ratios = np.full(sample.offsets_m.shape[1], np.nan)
    if sample.distances_m.size == 0 or not np.isfinite(velocity_m_s):
        return ratios
    direct_s, source_s = sample.direct_m / velocity_m_s, sample.offsets_m / velocity_m_s
    free = sample.resolves(direct_s).all(axis=1) & sample.apart(direct_s, source_s).all(axis=(1, 2))
    alone = (sample.apart(source_s, source_s) | np.eye(ratios.size, dtype=bool)).all(axis=2)
    direct = sample.height_near(direct_s).max(axis=1)
    source = sample.height_near(source_s)
    noise = sample.noise[:, 0]
    for index, rows in enumerate(np.transpose(alone) & free):
        if rows.any() and np.median(direct[rows] / noise[rows]) >= MIN_SNR - 1:
            ratios[index] = np.median(source[rows, index] / np.maximum(direct, noise)[rows])
    return ratios


@dataclass(frozen=True)
class _Sample:
    """The usable pairs' envelopes (pairs, lags), each scaled to a peak of one."""

    envelopes: np.ndarray
    lags_s: np.ndarray
    noise: np.ndarray  # (pairs, 1), the rms of the filtered trace
    distances_m: np.ndarray
    offsets_m: np.ndarray
    pulse_s: float

    @classmethod
    def of(
        cls,
        stacks: np.ndarray,
        distances_m: np.ndarray,
        offsets_m: np.ndarray,
        sampling_rate: float,
        band: tuple[float, float],
    ) -> "_Sample":
        stacks, distances_m, offsets_m = map(np.asarray, (stacks, distances_m, offsets_m))
        _check(stacks, distances_m, offsets_m, sampling_rate, band)
        usable = np.isfinite(stacks).all(axis=1) & stacks.any(axis=1)
        usable &= np.isfinite(distances_m) & (distances_m > 0) & np.isfinite(offsets_m).all(axis=1)
        envelopes, lags_s = _envelopes(stacks[usable], sampling_rate, band)
        # The median of a noise envelope is sqrt(2 ln 2) times the rms of its trace.
        noise = np.maximum(np.median(envelopes, axis=1, keepdims=True) / 1.177, 1e-7)
        pulse_s = 1 / (band[1] - band[0])
        return cls(envelopes, lags_s, noise, distances_m[usable], offsets_m[usable], pulse_s)

    @property
    def direct_m(self) -> np.ndarray:
        """The signed paths (pairs, 2) of the causal and acausal direct waves."""
        return self.distances_m[:, None] * np.array([1.0, -1.0])

    def resolves(self, direct_s: np.ndarray) -> np.ndarray:
        """Whether a direct wave is apart from its mirror image and inside the lags."""
        lag_s = np.abs(direct_s)
        return (2 * lag_s >= APART_PULSES * self.pulse_s) & (lag_s + self.pulse_s < self.lags_s[-1])

    def apart(self, first_s: np.ndarray, second_s: np.ndarray) -> np.ndarray:
        """Whether arrivals (pairs, i) are clear of arrivals (pairs, j), as (pairs, i, j)."""
        return np.abs(first_s[:, :, None] - second_s[:, None, :]) >= APART_PULSES * self.pulse_s

    def at(self, lags_s: np.ndarray) -> np.ndarray:
        """The envelopes at lags (pairs, n), to the nearest sample."""
        index = np.rint((lags_s - self.lags_s[0]) / (self.lags_s[1] - self.lags_s[0]))
        index = np.clip(index, 0, self.lags_s.size - 1).astype(np.intp)
        return np.take_along_axis(self.envelopes, index, axis=1)

    def peak_near(self, lags_s: np.ndarray, spread: float) -> tuple[np.ndarray, ...]:
        """Lag and height of the highest point around lags (pairs, n), and whether it is a peak."""
        reach_s = np.maximum(spread * np.abs(lags_s), self.pulse_s / 2)
        best = np.empty(lags_s.shape, dtype=np.intp)
        for column in range(lags_s.shape[1]):
            near = np.abs(self.lags_s - lags_s[:, column, None]) <= reach_s[:, column, None]
            best[:, column] = (self.envelopes * near).argmax(axis=1)
        best = np.clip(best, 1, self.lags_s.size - 2)
        before, at, after = (np.take_along_axis(self.envelopes, best + i, 1) for i in (-1, 0, 1))
        is_summit = (at > before) & (at >= after)
        bend = (at - before) + (at - after)
        offset = np.divide(after - before, 2 * bend, out=np.zeros_like(at), where=is_summit)
        return self.lags_s[best] + offset * (self.lags_s[1] - self.lags_s[0]), at, is_summit

    def height_near(self, lags_s: np.ndarray) -> np.ndarray:
        """The heights of arrivals expected at lags (pairs, n), less the noise's mean power."""
        height = self.peak_near(lags_s, TIME_SPREAD / 6)[1]
        return np.sqrt(np.maximum(height**2 - 2 * self.noise**2, 0))


def _scan(sample: _Sample, velocities: np.ndarray) -> float:
    """The velocity at which the expected arrivals gather the most envelope."""
    # Heights saturate, so that a strong arrival counts for little more than a clear one.
    knee = np.maximum(MIN_SNR * sample.noise, 0.2)
    background = np.mean(sample.envelopes / (sample.envelopes + knee), axis=1, keepdims=True)

    def gathered(lags_s: np.ndarray, counts: np.ndarray) -> float:
        height = sample.at(lags_s)
        return float(np.sum(counts * (height / (height + knee) - background)))

    scores = []
    for velocity in velocities:
        direct_s, source_s = sample.direct_m / velocity, sample.offsets_m / velocity
        resolved = sample.resolves(direct_s)
        distinct = resolved[:, :1] & sample.apart(source_s, direct_s).all(axis=2)
        scores.append(gathered(direct_s, resolved) + gathered(source_s, distinct))
    return float(velocities[np.argmax(scores)])


def _envelopes(
    stacks: np.ndarray, sampling_rate: float, band: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """Envelopes and their lags, through a Gaussian filter, which has no side lobes."""
    width, centre = band[1] - band[0], (band[0] + band[1]) / 2
    length = fft.next_fast_len(stacks.shape[1] + int(4 * sampling_rate / width), real=True)
    frequencies = fft.rfftfreq(length, 1 / sampling_rate)
    kept = np.abs(frequencies - centre) < 2 * width
    gain = np.exp(-0.5 * (3 * (frequencies[kept] - centre) / width) ** 2)
    resampled = fft.next_fast_len(int(SAMPLES_PER_PULSE * width * length / sampling_rate))
    max_lag_s = stacks.shape[1] // 2 / sampling_rate
    lags_s = np.arange(resampled) * length / (resampled * sampling_rate) - max_lag_s
    lags_s = lags_s[: max(np.count_nonzero(lags_s <= max_lag_s), 3)]
    envelopes = np.empty((len(stacks), lags_s.size), dtype=np.float32)
    batch = max(BATCH_SAMPLES // max(length, resampled), 1)
    for start in range(0, len(stacks), batch):
        spectra = fft.rfft(stacks[start : start + batch].astype(np.float64), length)
        envelope = np.abs(fft.ifft(spectra[:, kept] * gain, resampled)[:, : lags_s.size])
        envelopes[start : start + batch] = envelope / envelope.max(axis=1, keepdims=True)
    return envelopes, lags_s


def _check(
    stacks: np.ndarray,
    distances_m: np.ndarray,
    offsets_m: np.ndarray,
    sampling_rate: float,
    band: tuple[float, float],
) -> None:
    shapes_agree = stacks.shape[:1] == distances_m.shape == offsets_m.shape[:1]
    if stacks.ndim != 2 or offsets_m.ndim != 2 or not shapes_agree or stacks.shape[1] % 2 == 0:
        raise GroundhumError(
            f"Got stacks {stacks.shape}, distances {distances_m.shape} and source offsets "
            f"{offsets_m.shape}. Give (pairs, an odd number of lags), (pairs,), (pairs, sources)."
        )
    if not 0 < band[0] < band[1] <= sampling_rate / 2:
        raise GroundhumError(
            f"The interference band is {band[0]:g} to {band[1]:g} Hz. Give two rising frequencies "
            f"between 0 and {sampling_rate / 2:g} Hz, half the sampling rate."
        )
