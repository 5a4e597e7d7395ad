"""Each source's strength through time, against that in the total stack."""

import numpy as np

from groundhum.interference.envelopes import APART_PULSES, gaussian_band
from groundhum.interference.geometry import Pairs
from groundhum.interference.medium import LagTransform
from groundhum.interference.model import WaveModel
from groundhum.interference.strength import filter_reach

FEWEST_PAIRS = 2


def arrival_shares(
    kept: np.ndarray, windows: np.ndarray, sampling_rate: float, pair: Pairs, model: WaveModel
) -> np.ndarray:
    """For one pair's correlations (times, lags): each arrival's part in two sums over pairs.

    The result is (2, 1 + sources, times): the products with the stack of all other times, and that
    stack's energy. The direct waves come first. An arrival that is not apart adds nothing.
    """
    transform = LagTransform(sampling_rate, kept.shape[1], filter_reach(model.band, sampling_rate))
    gain = gaussian_band(transform.frequencies, model.band)
    traces = transform.stacks(transform.spectra(np.nan_to_num(kept)) * gain)
    weighted = traces * windows[:, None]
    total = weighted.sum(axis=0) / max(windows.sum(), 1)
    # A day's own noise would pull its share towards one.
    others = (weighted.sum(axis=0) - weighted) / np.maximum(windows.sum() - windows, 1)[:, None]
    lags_s = (np.arange(kept.shape[1]) - kept.shape[1] // 2) / sampling_rate
    times_s, pulse_s = pair.paths_m[0] / model.velocity_m_s, 1 / (model.band[1] - model.band[0])
    gaps_s = np.abs(times_s[:, None] - times_s) + np.diag([np.inf] * len(times_s))
    gates = (np.abs(lags_s - times_s[:, None]) < pulse_s).T * (
        gaps_s.min(1) > APART_PULSES * pulse_s
    )
    gates = np.column_stack([gates[:, :2].any(axis=1), gates[:, 2:]])
    parts = np.array([traces * others, total * others]) @ gates * (windows > 0)[:, None]
    return parts.swapaxes(1, 2) / max(total @ total, 1e-300)


def relative_strengths(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From `arrival_shares` of all pairs: the strength, its error and the pairs behind it.

    Each is (sources, times). The strength is the source's over the direct wave's, and is one for
    the total stack.
    """
    products, energies = np.moveaxis(shares, 1, 0)
    counts = np.count_nonzero(energies, axis=0)
    total = np.where((counts >= FEWEST_PAIRS) & (energies.sum(0) > 0), energies.sum(0), np.nan)
    heights = products.sum(axis=0) / total
    errors = np.linalg.norm(products - heights * energies, axis=0) / total
    direct = np.where(heights[0] > 2 * errors[0], heights[0], np.nan)
    strengths = heights[1:] / direct
    return strengths, np.hypot(errors[1:], strengths * errors[0]) / direct, counts[1:]
