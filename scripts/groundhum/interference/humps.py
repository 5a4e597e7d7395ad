"""Humps in the spectrum that the stacks share, which a source with a narrow band makes."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

from groundhum.interference.bands import Band

# The stacks' spectrum is sampled in these steps of ln(frequency).
SPECTRUM_STEP = 0.005
# A hump stands this many times over the spectrum on both sides, within an octave each way.
LEAST_HUMP, MOST_HUMPS = 1.5, 4
# The band that is searched is this many times as wide as the hump is at half its height.
WIDENING = 1.5
# A hump under this share of its frequency wide rings for longer than most direct waves take. It
# must be this many times the level around it, which the ripples of direct waves never are.
RINGING_WIDTH, RINGING_HEIGHT = 0.12, 2.5


@dataclass(frozen=True)
class Hump:
    """`width_hz` is at half its height. `height` is over the median of the octave around it."""

    centre_hz: float
    width_hz: float
    height: float

    @property
    def band(self) -> Band:
        reach_hz = WIDENING * self.width_hz / 2
        return float(f"{self.centre_hz - reach_hz:.4g}"), float(f"{self.centre_hz + reach_hz:.4g}")

    @property
    def rings(self) -> bool:
        return self.width_hz < RINGING_WIDTH * self.centre_hz and self.height > RINGING_HEIGHT

    def ratios(self, frequencies: np.ndarray, alpha: float) -> np.ndarray:
        """The height of its ringing over a direct wave's, through each of FTAN's filters.

        Each height is the area of a spectrum under the filter. The direct waves' is the level
        around the hump, which two equal waves make the root of two times as high as one.
        """
        hump_area = (self.height - 1) * self.width_hz
        direct_area = np.sqrt(np.pi / alpha) * frequencies / np.sqrt(2)
        return np.exp(-alpha * (self.centre_hz / frequencies - 1) ** 2) * hump_area / direct_area


def find_humps(stacks: np.ndarray, sampling_rate: float, band: Band) -> list[Hump]:
    """The highest in the median amplitude spectrum of stacks (pairs, lags), within a band."""
    spectra = np.abs(fft.rfft(stacks / np.abs(stacks).max(axis=1, keepdims=True)))
    level = np.median(spectra / spectra.mean(axis=1, keepdims=True), axis=0)
    bins_hz = fft.rfftfreq(stacks.shape[1], 1 / sampling_rate)
    # Smoothing over a step or a bin, whichever is wider, keeps a line from falling between steps.
    logs = np.arange(np.log(band[0] / 2), np.log(sampling_rate / 2), SPECTRUM_STEP)
    area = np.cumsum(ndimage.gaussian_filter1d(level, 1.0))
    edges = np.exp(np.r_[logs, logs[-1] + SPECTRUM_STEP] - SPECTRUM_STEP / 2)
    level = np.diff(np.interp(edges, bins_hz + bins_hz[1] / 2, area)) / np.diff(edges)
    octave = round(np.log(2) / SPECTRUM_STEP)
    tops, found = signal.find_peaks(level, prominence=1e-3 * level.max(), width=0, wlen=2 * octave)
    lows, highs = np.exp(
        logs[0] + SPECTRUM_STEP * np.array([found["left_ips"], found["right_ips"]])
    )
    inside = (np.exp(logs) >= band[0]) & (np.exp(logs) <= band[1])
    humps = []
    for top, prominence, low, high in zip(tops, found["prominences"], lows, highs, strict=True):
        if inside[top] and level[top] > LEAST_HUMP * (level[top] - prominence):
            around = inside & (np.abs(np.arange(len(level)) - top) <= octave / 2)
            humps.append(Hump((low + high) / 2, high - low, level[top] / np.median(level[around])))
    # An octave or more is no narrower than the bands that are searched anyway.
    humps = [hump for hump in humps if hump.band[1] < min(2 * hump.band[0], sampling_rate / 2)]
    return sorted(humps, key=lambda hump: -hump.height)[:MOST_HUMPS]
