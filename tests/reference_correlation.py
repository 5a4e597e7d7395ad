"""A plain double-precision correlator, written from the manual, that the fast one must match."""

import numpy as np
from scipy.signal.windows import tukey


def taper(length):
    # Tukey's window sampled at the middle of each interval.
    return tukey(2 * length + 1, 0.05)[1::2]


def half_cosine(x, zero_at, one_at):
    return np.sin(np.pi / 2 * np.clip((x - zero_at) / (one_at - zero_at), 0, 1)) ** 2


def prepare(window, rate, whiten, bins=1):
    """One window (axes, samples), tapered and, with a band, whitened over an odd number of bins."""
    length = window.shape[-1]
    tapered = window.astype(float) * taper(length)
    if whiten is None:
        return tapered
    f = np.fft.rfftfreq(length, 1 / rate)
    shape = half_cosine(f, 0.8 * whiten[0], whiten[0])
    shape *= half_cosine(f, min(1.2 * whiten[1], rate / 2), whiten[1])
    spectra = np.fft.rfft(tapered)
    size = np.linalg.norm(spectra, axis=0)
    mirrored = np.pad(size[shape > 0] ** 2, bins // 2, "symmetric")
    rms = np.sqrt(np.convolve(mirrored, np.ones(bins) / bins, "valid"))
    size[shape > 0] = np.maximum(rms, size[shape > 0] / 2.5)
    flat = np.fft.irfft(shape, length)
    return np.fft.irfft(spectra / size * shape, length) / np.sqrt(np.mean(flat**2)) * taper(length)


def lagged_mean(a, b, max_lag):
    """The mean over t of a(t) b(t + lag), summed in the time domain."""
    return np.correlate(np.pad(b, max_lag), a, "valid") / len(a)


def correlate(a, b, rate, length, max_lag, whiten, step=None, bins=1):
    """The mean over the windows of two single-axis records in which neither has a NaN."""
    each = [
        lagged_mean(
            *(prepare(x[None, i : i + length], rate, whiten, bins)[0] for x in (a, b)), max_lag
        )
        for i in range(0, len(a) - length + 1, step or length)
        if not np.isnan(a[i : i + length] + b[i : i + length]).any()
    ]
    return np.mean(each, axis=0), len(each)
