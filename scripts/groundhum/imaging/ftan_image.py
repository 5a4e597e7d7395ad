"""The envelopes of FTAN's filters as an image, for looking at one pair."""

from dataclasses import dataclass

import numpy as np

from groundhum.imaging.ftan import Side, one_side

NODES = 160


@dataclass(frozen=True)
class FtanImage:
    """`envelope` is (frequencies, group velocities), each row scaled to its peak.

    It is NaN beyond the largest lag.
    """

    frequencies: np.ndarray
    velocities: np.ndarray
    envelope: np.ndarray


def ftan_image(
    stack: np.ndarray,
    sampling_rate: float,
    distance_m: float,
    side: Side,
    band: tuple[float, float],
    velocity_range: tuple[float, float],
    alpha: float,
) -> FtanImage:
    """From one correlation with zero lag in the middle. Frequencies are the filters' centres."""
    trace = one_side(stack[None], side)[0][0]
    centres, velocities = np.geomspace(*band, NODES // 2), np.linspace(*velocity_range, NODES)
    frequencies = np.fft.rfftfreq(2 * len(trace), 1 / sampling_rate)
    filtered = np.fft.rfft(trace, 2 * len(trace)) * np.exp(
        -alpha * (frequencies / centres[:, None] - 1) ** 2
    )
    times_s = distance_m / velocities
    envelope = np.abs(filtered @ np.exp(2j * np.pi * np.outer(frequencies, times_s)))
    envelope *= times_s < len(trace) / sampling_rate
    envelope /= np.maximum(envelope.max(axis=1, keepdims=True), 1e-300)
    return FtanImage(centres, velocities, np.where(envelope > 0, envelope, np.nan))
