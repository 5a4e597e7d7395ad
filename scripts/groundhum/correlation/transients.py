"""Muting small earthquakes before a station is correlated with itself.

An autocorrelation is not whitened, so the loudest minutes of a day decide its shape. Small
earthquakes can fill one band while the microseism hides them from any broad-band normalisation.
They are therefore looked for octave by octave, and turned down where and when they stand out.

One-bit normalisation of each band would do that too. But it bends the correlation by the arcsine
law, which spreads the central peak's harmonics over other bands, and it leaves an event as much
weight as the noise. This gain is slow, and is one for steady noise, which it leaves as it was.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from ducc0.fft import good_size
from numpy.typing import NDArray

from groundhum.fourier import ifft_in_place, irfft, rfft

# Power is averaged in blocks that hold this many independent values of the band.
BLOCK_VALUES = 8
# A band needs this many blocks in a window to tell its quiet ones from its loud ones.
FEWEST_BLOCKS = 8
# The noise's level is this quantile of the blocks, which holds while events fill most of the time.
QUIET_SHARE = 0.2
# A block this many times that level is loud. Under 1% of steady noise's blocks are.
LOUD = 3.0
# The spectrum is flattened first, by its mean power at this many frequencies in an octave.
NODES_PER_OCTAVE = 2


@dataclass(frozen=True)
class _Octave:
    """Two octaves of bins, whose weights add up to one with those of the next bands."""

    bins: slice
    weights: NDArray[np.float32]
    blocks: int
    block_samples: int


def mute_transients(windows: NDArray[np.float32], usable: NDArray[np.bool_]) -> NDArray[np.float32]:
    """Tapered windows (axes, windows, samples), with one gain for all axes.

    `usable` (axes, windows) marks those with data. Missing samples are zero.
    """
    usable = np.asarray(usable.any(axis=0))
    if not usable.any():
        return windows
    length, spectra = windows.shape[-1], rfft(windows[:, usable])
    missing = 1 - np.count_nonzero(windows[:, usable].any(axis=0), axis=-1) / length
    # Or a band would see only its loudest edge, and the gain would smear that over the rest.
    background = _background(spectra)
    spectra /= background
    removed = np.zeros_like(spectra)
    for band in _octaves(spectra.shape[-1]):
        width = len(band.weights)
        motion = np.zeros((*spectra.shape[:2], band.blocks * band.block_samples), spectra.dtype)
        motion[..., :width] = spectra[..., band.bins] * band.weights
        motion = ifft_in_place(motion)
        blocks = motion.reshape(*motion.shape[:2], band.blocks, -1)
        gains = _gains(np.vecdot(blocks, blocks).real.sum(axis=0), missing)
        loud = np.flatnonzero(gains.min(axis=-1) < 1)
        unwanted = motion[:, loud] * (1 - _between_blocks(gains[loud], band.block_samples))
        removed[:, loud, band.bins] += _fft(unwanted)[..., :width]
    muted = windows.copy()
    muted[:, usable] -= irfft(removed * background, length)
    return muted


def _fft(rows: NDArray[np.complex64]) -> NDArray[np.complex64]:
    """The forward transform, by way of the inverse one."""
    return np.asarray(ifft_in_place(rows.conj()).conj() * rows.shape[-1])


def _octaves(bins: int) -> Iterator[_Octave]:
    """From the top down. A bin's number is that of its periods in the window."""
    middle = float(bins)
    while middle > BLOCK_VALUES * FEWEST_BLOCKS:
        numbers = np.arange(int(middle / 2) + 1, min(int(2 * middle), bins))
        # Soft edges: a step in the spectrum would ring far into the coda.
        weights = np.cos(np.pi / 2 * np.log2(numbers / middle)) ** 2
        independent_values = np.sum(weights**2) ** 2 / np.sum(weights**4)
        blocks = good_size(max(int(independent_values / BLOCK_VALUES), FEWEST_BLOCKS))
        block_samples = good_size(-(-len(numbers) // blocks))
        yield _Octave(
            slice(numbers[0], numbers[-1] + 1), weights.astype("f4"), blocks, block_samples
        )
        middle /= 2


def _background(spectra: NDArray[np.complex64]) -> NDArray[np.float32]:
    """(bins,): the smooth amplitude spectrum of the median window."""
    bins = spectra.shape[-1]
    nodes = int(NODES_PER_OCTAVE * np.log2(bins)) + 2
    edges = np.unique(np.geomspace(1, bins, nodes).round().astype(int))
    power = np.square(np.abs(spectra), dtype=float).sum(axis=0)
    level = np.median(np.add.reduceat(power, edges[:-1], axis=-1), axis=0) / np.diff(edges)
    # Beyond the preprocessing band there is only rounding, which must not count as much.
    level = np.maximum(level, 1e-8 * level.max() + 1e-30)
    middles = np.log(edges[:-1] * edges[1:]) / 2
    logarithm = np.interp(np.log(np.arange(bins) + 0.5), middles, np.log(level))
    return np.asarray(np.exp(logarithm / 2), np.float32)


def _gains(power: NDArray[np.float32], missing: NDArray[np.float64]) -> NDArray[np.float32]:
    """Of the amplitude, from the power (windows, blocks) and each window's share of gaps."""
    ranks = ((missing + QUIET_SHARE * (1 - missing)) * (power.shape[1] - 1)).astype(int)
    levels = np.take_along_axis(np.sort(power), ranks[:, None], axis=1) + 1e-30
    usual = np.quantile(levels, 0.5, method="lower")
    # The louder a block, the less is left of it. Its neighbours hold the event's onset and tail.
    limit = LOUD * np.maximum(levels, usual)
    gains = np.pad(np.square(limit / np.maximum(power, limit)), [(0, 0), (1, 1)], "edge")
    gains = np.minimum(gains[:, 1:-1], np.minimum(gains[:, :-2], gains[:, 2:]))
    # A window that is loud throughout is only brought down to the day's level.
    return np.asarray(gains * np.sqrt(np.minimum(LOUD * usual / levels, 1)), np.float32)


def _between_blocks(gains: NDArray[np.float32], block_samples: int) -> NDArray[np.float32]:
    """Gains (windows, blocks) at every sample, running smoothly between the blocks' middles."""
    position = (np.arange(gains.shape[1] * block_samples) + 0.5) / block_samples - 0.5
    before = np.clip(np.floor(position).astype(int), 0, gains.shape[1] - 2)
    way = (np.sin(np.pi / 2 * np.clip(position - before, 0, 1)) ** 2).astype(np.float32)
    return np.asarray(gains[:, before] * (1 - way) + gains[:, before + 1] * way)
