"""Fit the forward model's spectra and heights to a few hundred stacks."""

from dataclasses import replace

import numpy as np

from groundhum.interference.envelopes import APART_PULSES, gaussian_band
from groundhum.interference.geometry import Pairs
from groundhum.interference.medium import LagTransform, Medium, smoothing_matrix
from groundhum.interference.model import (
    SPECTRUM_NODES,
    Decay,
    WaveModel,
    band_pass,
    decay_terms,
)

MIN_SNR = 3.0
# An arrival may be off by this share of the direct wave's lag, up to this many pulses.
SPREAD, MOST_PULSES = 0.12, 3.0
# A spectrum is that of what lies within this many periods of an arrival.
CYCLES = 1.3
# The least scatter of a ratio's logarithm, and how far each term is expected from its prior:
# spreading from one, attenuation (per usual distance) from zero, and the pattern from flat.
LEAST_SCATTER, EXPECTED = 0.08, (0.4, 0.3, 0.3, 0.3, 0.3, 0.3)


def filter_reach(band: tuple[float, float], sampling_rate: float) -> tuple[float, float]:
    """The frequencies beyond which the filters of a band pass next to nothing."""
    width = band[1] - band[0]
    return max(band[0] - 0.7 * width, 0.4 * band[0]), min(band[1] + width, sampling_rate / 2)


def fit_model(
    stacks: np.ndarray,
    sampling_rate: float,
    pairs: Pairs,
    band: tuple[float, float],
    medium: Medium,
) -> WaveModel:
    """A strength is NaN if no pair shows that source apart, beside a clear direct wave."""
    transform = LagTransform(sampling_rate, stacks.shape[1], filter_reach(band, sampling_rate))
    frequencies, spectra = transform.frequencies, transform.spectra(stacks)
    spectra /= np.abs(spectra).max(axis=1, keepdims=True)
    # Each arrival in turn is brought to zero lag, and freed of its dispersion.
    aligned = spectra[:, None] * medium.travel(-pairs.paths_m, frequencies)
    pulse_s = 1 / (band[1] - band[0])
    lags_s = pairs.paths_m * medium.group_slowness(float(np.mean(band)))
    gaps_s = np.abs(lags_s[:, :, None] - lags_s[:, None]) + np.diag([np.inf] * lags_s.shape[1])
    alone = (gaps_s >= APART_PULSES * pulse_s).all(axis=2)
    alone &= np.abs(lags_s) + pulse_s < transform.max_lag_s

    gain = gaussian_band(frequencies, band)
    # Uneven ground moves an arrival. It is sought no further than halfway to the next.
    reach_s = np.minimum(SPREAD * lags_s[:, :1], gaps_s.min(axis=2) / 2 - pulse_s)
    reach_s = 0.6 * pulse_s + np.clip(reach_s, 0, MOST_PULSES * pulse_s)
    steps = int(np.ceil(10 * reach_s.max() / pulse_s - 1e-6))
    near_s = np.arange(-steps, steps + 1) * pulse_s / 10
    pulses = aligned @ (gain[:, None] * np.exp(2j * np.pi * np.outer(frequencies, near_s)))
    noise = np.median(np.abs(np.fft.ifft(spectra * gain, norm="forward")[:, _kept(gain)]), axis=1)
    noise = np.maximum(noise[:, None] / 1.177, 1e-9)
    highest = np.max(np.abs(pulses) * (np.abs(near_s) <= 1.001 * reach_s[..., None]), axis=2)
    heights = np.sqrt(np.maximum(highest**2 - 2 * noise**2, noise**2 / 4))

    nodes = np.linspace(frequencies[0], frequencies[-1], SPECTRUM_NODES)
    sizes = np.abs(aligned @ smoothing_matrix(frequencies, nodes, CYCLES))
    groups = [slice(0, 2), *(slice(n, n + 1) for n in range(2, lags_s.shape[1]))]
    clear = alone & (heights > MIN_SNR * noise)
    shapes = np.array([_shape(sizes[:, g][clear[:, g]], nodes, band) for g in groups])
    model = WaveModel(band, medium, nodes, shapes, np.full(len(groups) - 1, np.nan))
    if not _shows_direct_waves(heights / noise, alone):
        return model
    # The acausal wave lags a plain pulse by as much as the causal one leads it.
    middle = pulses[:, :2, len(near_s) // 2]
    lead = np.sum(middle[:, 0] * clear[:, 0] + middle[:, 1].conj() * clear[:, 1])
    agree = abs(lead) > 0.5 * np.sum(np.abs(middle) * clear[:, :2])
    strengths, decay = _fit_heights(np.log(heights), alone, pairs, model.nearest_m)
    phase = float(np.angle(lead)) if agree else np.pi / 4
    return replace(model, strengths=strengths, decay=decay, direct_phase=phase)


def usual_ratios(model: WaveModel, pairs: Pairs) -> np.ndarray:
    """Each source's height over the stronger direct wave's, at the median pair."""
    return np.median(model.ratios(pairs), axis=0)


def with_ratios(model: WaveModel, pairs: Pairs, ratios: np.ndarray) -> WaveModel:
    """The model with these usual ratios, where they are not NaN."""
    if np.isnan(model.strengths).all():
        model = replace(model, decay=Decay(spreading=1.0), direct_phase=np.pi / 4)
    unit = usual_ratios(replace(model, strengths=np.ones(len(ratios))), pairs)
    return replace(model, strengths=np.where(np.isnan(ratios), model.strengths, ratios / unit))


def _kept(gain: np.ndarray) -> np.ndarray:
    """The times of a padded transform that hold the stack's own lags."""
    return np.abs(np.fft.fftfreq(len(gain))) < 0.22


def _shape(sizes: np.ndarray, nodes: np.ndarray, band: tuple[float, float]) -> np.ndarray:
    """The median of amplitude spectra (n, nodes), band-passed. It is flat if there are none."""
    gain = gaussian_band(nodes, band)
    shape = (
        np.median(sizes / (sizes @ gain)[:, None], axis=0) if len(sizes) else np.ones(len(nodes))
    )
    return shape / (shape @ gain) * band_pass(nodes, band)


def _shows_direct_waves(snr: np.ndarray, alone: np.ndarray) -> bool:
    tested = alone[:, :2].any(axis=1)
    return bool(tested.any() and np.median((snr * alone)[tested, :2].max(axis=1)) >= MIN_SNR)


def _fit_heights(
    logs: np.ndarray, alone: np.ndarray, pairs: Pairs, nearest_m: float
) -> tuple[np.ndarray, Decay]:
    """A robust linear fit to the logarithm of each source's height over each direct wave's."""
    spreading, attenuation, pattern = decay_terms(pairs, nearest_m)
    count, usual_m = spreading.shape[1], float(np.median(pairs.distance_m))
    pair, side, source = np.nonzero(alone[:, :2, None] & alone[:, None, 2:])
    terms = [spreading[pair, source], attenuation[pair, source] / usual_m, -pattern[pair, side]]
    design = np.column_stack([np.eye(count)[source], *terms])
    target = logs[pair, 2 + source] - logs[pair, side] - spreading[pair, source]
    priors = np.r_[np.full(count, 1e-9), np.array(EXPECTED) ** -2.0]
    weights = np.ones(len(target))
    for _ in range(12):
        normal = design.T @ (design * weights[:, None]) + np.diag(priors)
        values = np.linalg.solve(normal, design.T @ (weights * target))
        left = target - design @ values
        # A few ratios can be fitted by chance, and say nothing of their scatter.
        scatter = max(1.48 * np.median(np.abs(np.r_[left, 0])), LEAST_SCATTER, 1 / (len(left) + 1))
        weights = 1 / (scatter**2 + left**2 / 4)
        if values[count + 1] < 0:  # no ground amplifies
            priors[count + 1] = 1e12
    strengths = np.where(np.isin(np.arange(count), source), np.exp(values[:count]), np.nan)
    attenuation_per_m = max(values[count + 1], 0) / usual_m
    return strengths, Decay(1 + float(values[count]), attenuation_per_m, values[count + 2 :])
