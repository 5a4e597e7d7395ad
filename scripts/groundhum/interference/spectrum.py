"""Each source's strength at every frequency, as a narrow filter like FTAN's shows it."""

from dataclasses import dataclass, replace

import numpy as np

from groundhum.imaging.branch import geometric_series
from groundhum.interference.bands import Band
from groundhum.interference.envelopes import Envelopes
from groundhum.interference.geometry import Pairs
from groundhum.interference.medium import Medium
from groundhum.interference.model import Decay, WaveModel
from groundhum.interference.strength import fit_model, usual_ratios

# In ln(frequency).
FREQUENCY_STEP = 0.115
# The bands' widths over their centres: that of FTAN's default filters, and an octave for
# frequencies at which too few arrivals are apart in those.
WIDTHS = (0.47, 2 / 3)
# Arrivals are apart at this many pulses, where each has fallen to 1% of its height.
APART_PULSES = 1.5
# Dispersion and uneven ground move an arrival by this share of its lag.
SPREAD = 0.1
FEWEST_PAIRS = 3
# The highest point of noise within a pulse is this many times its rms, at the median.
NOISE_PEAK = 1.7
# A source is heard, and a direct wave shows, at this many times the noise.
HEARD_SNR = 2.5
# A source under this share of the direct wave may be no more than the direct wave's own skirt.
FAINTEST_RATIO = 0.03
# The least error of a ratio, as a share of it: arrivals of unequal paths are unequally dispersed.
RATIO_ERROR = 0.08
# An arrival's length is read where its envelope has fallen to this share, within this many pulses.
SKIRT, LONGEST_PULSES = 0.3, 12


@dataclass(frozen=True)
class SourceSpectrum:
    """Arrays (sources, frequencies), and the group velocity by frequency.

    `ratios` is the source's arrival over the stronger direct wave at the median pair. It is zero
    where the source is silent, and NaN where no pairs show it apart from a clear direct wave.
    `ringing_s` is the standard deviation in time that a narrow spectrum adds to the arrival's
    envelope. `model` says how the ratios vary between pairs, and gives one at the median pair.
    """

    frequencies: np.ndarray
    group_m_s: np.ndarray
    ratios: np.ndarray
    errors: np.ndarray
    ringing_s: np.ndarray
    pairs: np.ndarray
    model: WaveModel

    def at(self, name: str, frequencies: np.ndarray) -> np.ndarray:
        """One of the arrays (sources, n) at other frequencies. Next to an unknown, the nearer."""
        position = np.interp(frequencies, self.frequencies, np.arange(len(self.frequencies)))
        values, share = getattr(self, name), position % 1
        below, above = (values[:, edge(position).astype(int)] for edge in (np.floor, np.ceil))
        between = below * (1 - share) + above * share
        return np.where(np.isnan(between), np.where(share < 0.5, below, above), between)

    def within(self, name: str, band: Band) -> np.ndarray:
        """One of the arrays (sources, n) from end to end of a band."""
        return self.at(name, geometric_series(band, FREQUENCY_STEP / 2))

    def strongest(self, band: Band) -> np.ndarray:
        """Each source's highest known ratio within a band."""
        return np.fmax.reduce(self.within("ratios", band), axis=1)


@dataclass(frozen=True)
class _Heard:
    """One source at one frequency, over the direct wave on the pairs `used` (a mask).

    `ratios` is None if it is silent. `noise` is what noise alone would give.
    """

    used: np.ndarray
    ratios: np.ndarray | None
    noise: np.ndarray
    ringing_s: float


def measure_spectrum(
    stacks: np.ndarray,
    sampling_rate: float,
    pairs: Pairs,
    medium: Medium,
    frequencies: np.ndarray,
    group_m_s: np.ndarray,
) -> SourceSpectrum:
    """From stacks (pairs, lags), and a group velocity by frequency that is right to about 10%."""
    count, group_m_s = pairs.offsets_m.shape[1], group_m_s.copy()
    heard: dict[tuple[int, int], _Heard] = {}
    for column, frequency in enumerate(frequencies):
        for width in WIDTHS:
            wanting = [source for source in range(count) if (source, column) not in heard]
            if not wanting:
                break
            envelopes = Envelopes.of(stacks, sampling_rate, _band(frequency, width, sampling_rate))
            arrivals = _Arrivals(envelopes, pairs.paths_m, group_m_s[column])
            group_m_s[column] = arrivals.velocity_m_s
            heard |= {(n, column): one for n in wanting if (one := arrivals.hear(n))}
    model = _relative_model(stacks, sampling_rate, pairs, medium, frequencies, heard)
    relative = model.ratios(pairs)
    ratios, errors = np.full((2, count, len(frequencies)), np.nan)
    ringing_s, counts = np.zeros(ratios.shape), np.zeros(ratios.shape, int)
    for at, one in heard.items():
        own, counts[at] = relative[one.used, at[0]], one.used.sum()
        ratios[at], errors[at] = 0, np.median(one.noise / own)
        if one.ratios is None or np.median(one.ratios / own) < FAINTEST_RATIO:
            errors[at] = max(errors[at], FAINTEST_RATIO)
            continue
        logs = np.log(one.ratios / own)
        ratios[at], ringing_s[at] = np.exp(np.median(logs)), one.ringing_s
        scatter = 1.48 * np.median(np.abs(logs - np.median(logs)))
        # Pairs share their stations, so about the root of their number are independent.
        share = np.hypot(scatter / counts[at] ** 0.25, RATIO_ERROR)
        errors[at] = np.hypot(ratios[at] * share, errors[at] / 2)
    return SourceSpectrum(frequencies, group_m_s, ratios, errors, ringing_s, counts, model)


def _band(frequency: float, width: float, sampling_rate: float) -> Band:
    return frequency * (1 - width / 2), min(frequency * (1 + width / 2), sampling_rate / 2)


def _relative_model(
    stacks: np.ndarray,
    sampling_rate: float,
    pairs: Pairs,
    medium: Medium,
    frequencies: np.ndarray,
    heard: dict[tuple[int, int], _Heard],
) -> WaveModel:
    """Spreading, attenuation and the noise's pattern, from where most pairs hear the sources."""
    evidence = np.zeros((pairs.offsets_m.shape[1], len(frequencies)))
    for at, one in heard.items():
        evidence[at] = 0 if one.ratios is None else np.minimum(one.ratios, 1).sum()
    best = int(evidence.sum(axis=0).argmax())
    band, loud = _band(frequencies[best], WIDTHS[-1], sampling_rate), evidence[:, best] > 0
    decay = Decay(spreading=1.0)
    if loud.any():
        own = replace(pairs, range_a_m=pairs.range_a_m[:, loud], range_b_m=pairs.range_b_m[:, loud])
        fitted = fit_model(stacks, sampling_rate, own, band, medium)
        decay = fitted.decay if np.isfinite(fitted.strengths).any() else decay
    unit = WaveModel.ricker(
        band, 1 / float(medium.group_slowness(sum(band) / 2)), np.ones(len(loud))
    )
    unit = replace(unit, decay=decay)
    return replace(unit, strengths=1 / usual_ratios(unit, pairs))


class _Arrivals:
    """One band's envelopes, and the paths (pairs, 2 + sources) of direct waves and sources."""

    def __init__(self, envelopes: Envelopes, paths_m: np.ndarray, velocity_m_s: float) -> None:
        peaks_s, heights, is_summit = envelopes.peak_near(paths_m / velocity_m_s, 2 * SPREAD)
        clear = is_summit & (heights > 2 * HEARD_SNR * envelopes.noise) & (heights > 0.5)
        clear &= np.abs(peaks_s) > 2 * APART_PULSES * envelopes.pulse_s
        if clear.sum() >= 3 * FEWEST_PAIRS:
            velocity_m_s = float(np.median(paths_m[clear] / peaks_s[clear]))
        self.velocity_m_s, self._envelopes = velocity_m_s, envelopes
        self._lags_s = paths_m / velocity_m_s
        self._peaks_s, self._heights, _ = envelopes.peak_near(self._lags_s, SPREAD)
        self._room_s = APART_PULSES * envelopes.pulse_s + SPREAD * np.abs(self._lags_s)

    def hear(self, source: int) -> _Heard | None:
        """None where too few pairs show the source's lag apart, or they hold only noise."""
        own, envelopes = 2 + source, self._envelopes
        gaps_s = np.abs(self._lags_s - self._lags_s[:, [own]])
        apart = gaps_s > self._room_s + envelopes.pulse_s / 2
        apart[:, own] = True
        inside = np.abs(self._lags_s[:, 0]) < envelopes.lags_s[-1]
        used = apart.all(axis=1) & inside
        if used.sum() < FEWEST_PAIRS:
            # Sources that stand close together are never apart, and each then counts as both.
            used = apart[:, :2].all(axis=1) & inside
        noise, heights = envelopes.noise[used, 0], self._heights[used, own]
        direct = self._heights[used, :2].max(axis=1)
        if used.sum() < FEWEST_PAIRS or np.median(np.maximum(direct, heights) / noise) < HEARD_SNR:
            return None
        if np.median(heights / noise) < HEARD_SNR:
            return _Heard(used, None, NOISE_PEAK * noise / direct, 0.0)
        ringing_s = self._ringing_s(own, used)
        return _Heard(used, heights / direct, NOISE_PEAK * noise / direct, ringing_s)

    def _ringing_s(self, own: int, used: np.ndarray) -> float:
        """By how much the arrival's envelope is longer than the filter's own."""
        envelopes = self._envelopes
        steps_s = envelopes.pulse_s * np.arange(0.5, LONGEST_PULSES, 0.25)
        lags_s = self._peaks_s[:, [own]] + np.r_[-steps_s, steps_s]
        power = envelopes.at(lags_s) ** 2 - (1.177 * envelopes.noise) ** 2
        shares = np.sqrt(np.maximum(power, 0)) / self._heights[:, [own]]
        near = np.abs(lags_s[:, None] - self._lags_s[..., None]) < self._room_s[..., None]
        hidden = np.delete(near, own, axis=1).any(axis=1) | (np.abs(lags_s) > envelopes.lags_s[-1])
        by_step = np.ma.array(shares, mask=hidden)[used].reshape(-1, len(steps_s))
        medians = np.ma.median(by_step, axis=0).filled(np.nan)
        # Where other arrivals hide the skirt in every pair, it is taken to be the filter's own.
        filter_s = 3 * envelopes.pulse_s / (2 * np.pi)
        medians = np.where(np.isnan(medians), np.exp(-0.5 * (steps_s / filter_s) ** 2), medians)
        skirt = np.r_[1, np.minimum.accumulate(medians)]
        reach_s = np.interp(-SKIRT, -skirt, np.r_[0, steps_s])
        length_s = reach_s / np.sqrt(-2 * np.log(SKIRT))
        return float(np.sqrt(max(length_s**2 - filter_s**2, 0)))
