"""dv/v from the phase of cross-spectra in moving windows (Poupinet and others, 1984).

A medium faster by a advances the window at lag t by a t, so the cross-spectrum of trace and
reference has the phase a w t at the angular frequency w. w t is called the lever here.
"""

import numpy as np

from groundhum.monitoring import stretching
from groundhum.monitoring.coda import CodaFilter
from groundhum.monitoring.misfit import MisfitGauge
from groundhum.monitoring.stretching import FIELDS, LEAST_MISFIT, SIGNS, Reason, Side, Stretch

# A default window holds this many inverse bandwidths, and this many of the longest periods.
WINDOW_BANDWIDTHS = 4
WINDOW_PERIODS = 3
# The reference is stretched by this phase, at the largest lever, to see how its windows respond.
PROBE_RAD = 0.1
# The windows taper the ends of the coda, so the scatter is this many times that of stretching.
TAPER_LOSS = 1.25


def measure_mwcs(
    traces: np.ndarray,
    reference: np.ndarray,
    sampling_rate: float,
    band: tuple[float, float],
    coda: tuple[float, float],
    side: Side = "both",
    max_stretch: float = 0.02,
    autocorrelation: bool | np.ndarray = False,
    window_s: float | None = None,
) -> Stretch:
    """As `stretching.measure_stretch`. A window is never longer than half the coda."""
    traces, reference = np.asarray(traces), np.asarray(reference)
    stretching.check_shapes(traces, reference)
    stretching.check_settings(traces.shape[-1], sampling_rate, band, coda, side, max_stretch)
    window_s = window_s or max(WINDOW_BANDWIDTHS / (band[1] - band[0]), WINDOW_PERIODS / band[0])
    band_pass = CodaFilter.design(traces.shape[-1], sampling_rate, band, coda, SIGNS[side])
    windows = _Windows(band_pass, band, coda, SIGNS[side], window_s, max_stretch)
    references = np.atleast_2d(reference)
    copies = np.broadcast_to(np.where(autocorrelation, len(SIGNS[side]), 1), len(references))
    found = windows.run(traces.reshape(-1, *traces.shape[-2:]), references, copies)
    return Stretch.from_array(found.reshape(FIELDS, *traces.shape[:-1]))


class _Windows:
    """Hann windows that overlap by about half and fill the coda, and their frequencies."""

    def __init__(
        self,
        coda_filter: CodaFilter,
        band: tuple[float, float],
        coda: tuple[float, float],
        signs: tuple[int, ...],
        window_s: float,
        max_stretch: float,
    ) -> None:
        self.filter, self.max_stretch, rate = coda_filter, max_stretch, coda_filter.sampling_rate
        self.gauge = MisfitGauge(coda_filter, band, coda, signs)
        first, last = np.round(np.multiply(coda, rate)).astype(int)
        length = max(min(round(window_s * rate), (last - first + 1) // 2), 2)
        room = last - first + 1 - length
        starts = np.linspace(first, first + room, max(round(2 * room / length), 1) + 1)
        causal = starts.round().astype(int)[:, None] + np.arange(length)
        self.samples = np.concatenate([causal if sign > 0 else -causal[:, ::-1] for sign in signs])

        width = band[1] - band[0]
        count = max(round(width * length / rate), 2)
        angular = 2 * np.pi * (band[0] + (np.arange(count) + 0.5) * width / count)
        taper = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
        waves = taper[:, None] * np.exp(-1j * np.outer(np.arange(length) / rate, angular))
        self.basis = waves.astype(np.complex64).view(np.float32)
        self.levers = np.outer(self.samples.mean(axis=1) / rate, angular).astype(np.float32)
        # A second of lag and a hertz hold one independent value, but this many of the spectra.
        self.redundancy = rate * count / (width * (starts[1] - starts[0]))
        # A window's own amplitude takes up one of its degrees of freedom, and hides that noise.
        overlaps = np.abs(waves.conj().T @ waves) ** 2
        freedom = 2 * count**2 * overlaps[0, 0] / overlaps.sum()
        self.hidden_noise = freedom / (freedom - 1)

        self.trials = stretching.trial_stretches(max_stretch, band[1], coda[1])
        turns = np.exp(1j * np.outer(self.trials, self.levers)).astype(np.complex64)
        self.trial_phases = turns.view(np.float32).T
        step, lags_s = PROBE_RAD / np.abs(self.levers).max(), self.samples / rate
        ahead, behind = (self.filter.reader(lags_s * (1 + sign * step)) for sign in (1, -1))
        # The upsampled trace comes smaller by the factor of its upsampling.
        self.probe = (ahead - behind) * np.float32(self.filter.upsampling / (2 * step))

    def run(self, traces: np.ndarray, references: np.ndarray, copies: np.ndarray) -> np.ndarray:
        """(FIELDS, pairs, times), in batches of bounded size. `copies` is 2 for like sides."""
        pairs, times, _ = traces.shape
        found = np.empty((FIELDS, pairs, times))
        at_once = max(stretching.BATCH_SAMPLES // max(self.filter.length, self.samples.size), 1)
        pairs_at_once = max(at_once // (times + self.filter.upsampling), 1)
        for pair in range(0, pairs, pairs_at_once):
            rows = slice(pair, pair + pairs_at_once)
            fine = self.filter.apply(references[rows], fine=True)
            reference = self._spectra(self.filter.apply(references[rows, None]))
            response = self._response(fine, reference)
            for time in range(0, times, at_once):
                batch = slice(time, time + at_once)
                filtered = self.filter.apply(traces[rows, batch])
                current = self._spectra(filtered)
                stretch, error, reason = self._fit(current, reference, response)
                misfit = self.gauge.assess(filtered, fine, np.clip(stretch, *self.trials[[0, -1]]))
                reason[(reason == Reason.MEASURED) & (misfit.coefficient <= 0)] = Reason.NO_LIKENESS
                error = np.maximum(error * np.sqrt(copies[rows, None]), TAPER_LOSS * misfit.error)
                fields = stretching.fields_of(stretch, error, misfit.coefficient, reason, misfit)
                found[:, rows, batch] = fields
        return found

    def _spectra(self, filtered: np.ndarray) -> np.ndarray:
        """(pairs, times, windows, frequencies)."""
        return self._transform(filtered.take(self.filter.zero_lag + self.samples, axis=-1))

    def _transform(self, pieces: np.ndarray) -> np.ndarray:
        flat = pieces.reshape(-1, pieces.shape[-1]).astype(np.float32, copy=False) @ self.basis
        return flat.view(np.complex64).reshape(*pieces.shape[:-1], -1)

    def _response(self, fine: np.ndarray, spectra: np.ndarray) -> np.ndarray:
        """How far a unit stretch turns each window's phases, weighted as in the fit.

        A decaying coda or a sloping spectrum puts a window's energy off its middle lag and its
        nominal frequencies, which would otherwise scale dv/v by some percent.
        """
        slopes = (self.probe @ fine.T).T
        change = self._transform(slopes.reshape(len(fine), 1, *self.samples.shape))
        return np.vecdot((change * spectra.conj()).imag, self.levers)

    def _fit(self, current: np.ndarray, reference: np.ndarray, response: np.ndarray) -> np.ndarray:
        cross = current * reference.conj()
        size, squares = np.abs(cross), self.levers**2
        guide = self._guide(cross)
        phase = np.angle(cross) - guide[..., None, None].astype(np.float32) * self.levers
        phase -= np.float32(2 * np.pi) * np.rint(phase / np.float32(2 * np.pi))
        aligned = size * np.cos(phase)

        own, other = (np.vecdot(s, s).real.astype(float) for s in (current, reference))
        along, across = aligned.sum(axis=-1), np.vecdot(size, np.sin(phase))
        with np.errstate(invalid="ignore", divide="ignore"):
            # Each window counts by its cross-power and by its coherence.
            trust = np.nan_to_num(np.hypot(along, across) / np.sqrt(own * other))
            nominal = np.vecdot(np.abs(reference) ** 2, squares)
            gain = np.vecdot(trust, response) / np.vecdot(trust, nominal)
            moment = np.vecdot(trust, np.vecdot(size * phase, self.levers))
            stretch = (guide + moment / np.vecdot(trust, np.vecdot(size, squares))) / gain

            # The variance of a cross-spectrum's imaginary part is half its incoherent power.
            incoherent = np.maximum(own * other - along**2, LEAST_MISFIT * own * other)
            noise = (
                self.hidden_noise
                * incoherent
                / (2 * self.levers.shape[1] ** 2)
                * squares.sum(axis=-1)
            )
            signal = gain * np.vecdot(trust, np.vecdot(aligned, squares))
            error = np.sqrt(self.redundancy * np.vecdot(trust**2, noise)) / signal
        own, other = own.sum(axis=-1), other.sum(axis=-1)
        unlike = ~((along.sum(axis=-1) > 0) & (signal > 0) & (gain > 0))
        on_edge = np.maximum(np.abs(guide), np.abs(stretch)) >= self.max_stretch * (1 - 1e-9)
        reason = np.select(
            [own == 0, other == 0, unlike, on_edge],
            [Reason.NO_DATA, Reason.NO_REFERENCE, Reason.NO_LIKENESS, Reason.SEARCH_EDGE],
        )
        return np.stack([stretch, error, reason])

    def _guide(self, cross: np.ndarray) -> np.ndarray:
        """The stretch whose phases fit best. Every phase is unwrapped to the cycle nearest it."""
        flat = cross.reshape(*cross.shape[:2], -1).view(np.float32)
        position, _ = stretching.summit(flat @ self.trial_phases)
        return self.trials[0] + position * (self.trials[1] - self.trials[0])
