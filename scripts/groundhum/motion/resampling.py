"""Band-pass, response removal and resampling, fused into one finite filter.

The filter is applied by overlap-save in chunks that fit the cache. That is an exact convolution,
so chunks and days join with no seam, and a glitch reaches no further than `Passband.reach_s`
and the few samples of the decimator that goes before it.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from groundhum.fourier import irfft, rfft, rows_at_once
from groundhum.motion.decimation import decimator_for
from groundhum.motion.passband import Passband
from groundhum.motion.records import Record
from groundhum.tapers import cosine_ramp

Response = Callable[[NDArray[np.float64]], NDArray[np.complex128]]

# A record this close to a straight line in time, in output samples, needs only a shift.
STRAIGHT_ENOUGH = 0.002
# A crooked one is interpolated from this many times the output rate, through these neighbours.
OVERSAMPLING = 4
NEIGHBOURS = np.arange(-2, 4)
# Above the band the digitiser's own filter falls steeply, and must not be undone without limit.
LARGEST_GAIN_ABOVE_BAND = 10.0
SAMPLES_AT_ONCE = 2**19


class Resampler:
    """Takes records of one raw rate and one response (counts per m/s) onto the common grid."""

    def __init__(
        self,
        raw_rate: float,
        sampling_rate: float,
        band: tuple[float, float],
        response: Response | None,
    ) -> None:
        self.sampling_rate = sampling_rate
        self.passband = Passband.around(band, min(raw_rate, sampling_rate))
        self.reach = math.ceil(Passband.around(band, sampling_rate).reach_s * sampling_rate)
        ratio = Fraction(raw_rate / sampling_rate).limit_denominator(200)
        self.spacing, self.decimate = float(ratio), decimator_for(ratio)
        # A step is the shortest time that is a whole number of thinned and of final samples.
        self.thinned_step, self.step = (ratio / self.decimate.factor).as_integer_ratio()
        self.margin = math.ceil(self.reach / self.step)
        self.chunk = 2 ** math.ceil(math.log2(max(8 * self.margin, 4096 / self.step, 16)))
        self.kernel = self._design(raw_rate, response)

    def __call__(self, record: Record, first: int, stop: int) -> NDArray[np.float32]:
        """Ground motion at samples first..stop of the common grid."""
        origin, count = first / self.sampling_rate, stop - first
        duration = count / self.sampling_rate
        inner = record.knot_times - origin
        seconds = np.concatenate([[0, duration], inner[(inner > 0) & (inner < duration)]])
        spacing = self.spacing
        shifts = record.positions(origin, seconds) - seconds * self.sampling_rate * spacing
        if np.ptp(shifts) < STRAIGHT_ENOUGH * spacing:
            return self._filter(record, shifts[0], count, 1)
        motion = np.empty(count, np.float32)
        for begin in range(0, count, SAMPLES_AT_ONCE):
            samples = np.arange(begin, min(begin + SAMPLES_AT_ONCE, count))
            positions = record.positions(origin, samples / self.sampling_rate)
            start = positions[0] - spacing
            wanted = (positions - start) * OVERSAMPLING / spacing
            dense = self._filter(record, start, int(wanted[-1]) + len(NEIGHBOURS), OVERSAMPLING)
            motion[samples] = _interpolate(dense, wanted)
        return motion

    def _design(self, raw_rate: float, response: Response | None) -> NDArray[np.complex128]:
        """The filter on a chunk's frequencies, up to the lower of the two Nyquist frequencies."""
        length = self.chunk * min(self.step, self.thinned_step)
        raw_length = self.chunk * self.thinned_step * self.decimate.factor
        frequencies = np.arange(length // 2 + 1) * raw_rate / raw_length
        ideal = self.passband.gain(frequencies).astype(complex)
        if response is not None:
            passed = ideal != 0
            inverse = 1 / response(frequencies[passed])
            above = frequencies[passed] > self.passband.high
            limit = LARGEST_GAIN_ABOVE_BAND * np.abs(inverse[~above][-1])
            inverse[above] *= np.minimum(1, limit / np.abs(inverse[above]))
            ideal[passed] *= inverse
        ideal /= self.decimate.gain(frequencies / raw_rate)
        samples_from_zero = np.abs(np.fft.fftfreq(length)) * self.chunk * self.step
        window = cosine_ramp(samples_from_zero, self.reach, self.reach / 2)
        impulse = np.fft.irfft(ideal, length) * window
        # Cutting the ringing short must not let a constant offset through.
        bell = cosine_ramp(samples_from_zero, self.reach, 0)
        return np.fft.rfft(impulse - bell * impulse.sum() / bell.sum())

    def _filter(
        self, record: Record, position: float, count: int, oversampling: int
    ) -> NDArray[np.float32]:
        """`count` filtered values, evenly spaced from the raw sample `position` on."""
        length, step = self.chunk * self.thinned_step, self.step * oversampling
        whole, raw_step = math.floor(position), self.thinned_step * self.decimate.factor
        turns = (position - whole) * np.arange(len(self.kernel)) / (self.chunk * raw_step)
        kernel = self.kernel * np.exp(2j * np.pi * turns) * step / self.thinned_step
        kernel = kernel.astype(np.complex64)
        hop = self.chunk - 2 * self.margin
        chunks = -(-count // (hop * step))
        motion = np.empty((chunks, hop * step), np.float32)
        source = _FadedRecord(record, self.passband.taper_s).copy_into
        together = max(4, rows_at_once(length))
        for first in range(0, chunks, together):
            batch = motion[first : first + together]
            begin, steps = first * hop - self.margin, len(batch) * hop + 2 * self.margin
            thinned = self.decimate(source, whole + begin * raw_step, steps * self.thinned_step)
            rows = sliding_window_view(thinned, length)[:: hop * self.thinned_step]
            filtered = irfft(rfft(rows, bins=slice(len(kernel))) * kernel, self.chunk * step)
            batch[:] = filtered[:, self.margin * step :][:, : hop * step]
        return motion.ravel()[:count]


class _FadedRecord:
    """A record that fades to its local mean at each end, and stays there for ever."""

    def __init__(self, record: Record, taper_s: float) -> None:
        self.samples = record.samples
        length = max(1, min(round(taper_s * record.sampling_rate), len(self.samples) // 2))
        ramp = cosine_ramp(np.arange(length) + 0.5, 0, length)
        head, tail = self.samples[:length].astype(float), self.samples[-length:].astype(float)
        self.before, self.after = head.mean(), tail.mean()
        self.head = self.before + (head - self.before) * ramp
        self.tail = self.after + (tail - self.after) * ramp[::-1]
        # A large offset would use up the digits of single precision.
        typical = np.median(self.samples[:: max(1, len(self.samples) // 101)])
        self.offset = np.float32(typical) if abs(typical) < 2**20 else np.float64(typical)

    def copy_into(self, row: NDArray[np.float32], first: int) -> None:
        """Fill the row from sample `first` on, less a constant offset."""
        count = len(self.samples)
        row[: max(0, -first)] = self.before - self.offset
        row[max(0, count - first) :] = self.after - self.offset
        for values, at in (self.samples, 0), (self.head, 0), (self.tail, count - len(self.tail)):
            begin, end = max(first, at), min(first + len(row), at + len(values))
            if begin < end:
                target = row[begin - first : end - first]
                source = values[begin - at : end - at]
                np.subtract(source, self.offset, target, dtype=self.offset.dtype, casting="unsafe")


def _interpolate(dense: NDArray[np.float32], positions: NDArray[np.float64]) -> NDArray[np.float32]:
    """Lagrange interpolation, good to 1e-3 at the band's top once oversampled."""
    below = positions.astype(np.int64)
    fraction = (positions - below).astype(np.float32)
    result = np.zeros(len(positions), np.float32)
    for neighbour in NEIGHBOURS.tolist():
        term = dense[below + neighbour]
        for other in NEIGHBOURS[neighbour != NEIGHBOURS].tolist():
            term *= (fraction - other) / (neighbour - other)
        result += term
    return result
