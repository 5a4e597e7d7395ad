"""Finding the part of a reference whose coda is of one kind.

When the noise turns, other scatterers are lit, and the coda changes. If the reference holds both
kinds, each day matches its own kind with no stretch, and a real change between the two is hidden.
The smaller part is therefore measured against the larger, and not against both.
"""

import numpy as np

from groundhum.monitoring.log_lags import energy

# The reference is cut into at most this many runs. Each interval of runs is set against the rest.
RUNS = 24
# Two parts are of different kinds if their codas, free of noise, have less than this coefficient,
# and differ by this many standard errors. That is many, as some 300 intervals are tried.
LEAST_LIKENESS = 0.85
SIGMAS = 6.0
# The longer part is the main one, unless its days are under this share as alike as the other's.
LEAST_SIGNAL_SHARE = 0.25


def main_epoch(spectra: np.ndarray, in_reference: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """(pairs, times): the reference's times, less those whose coda is of another kind.

    `spectra` are from `LogLags.spectra`, and `freedom` (pairs,) counts independent values.
    """
    kept = np.tile(in_reference, (len(spectra), 1))
    times = np.flatnonzero(in_reference)
    if len(times) < 4:
        return kept
    runs = min(RUNS, len(times))
    run = np.arange(len(times)) * runs // len(times)
    norms = np.sqrt(energy(spectra))[:, times]
    days = spectra[:, times].reshape(*norms.shape, -1) / np.where(norms > 0, norms, 1)[..., None]
    firsts = run.searchsorted(np.arange(runs))
    sums, counts = (np.add.reduceat(x, firsts, axis=1) for x in (days, 1.0 * (norms > 0)))
    products = (sums @ sums.conj().mT).real

    first, stop = np.triu_indices(runs, 1)
    inside = (np.arange(runs) >= first[:, None]) & (np.arange(runs) < stop[:, None])
    parts = np.stack([inside, ~inside]).astype(np.float32)[:, None]
    # Arrays (2 parts, pairs, intervals). Noise has no part in the product of two different days.
    sizes, with_runs = np.vecdot(parts, counts[:, None]), parts @ products
    is_fit = (sizes >= 2).all(axis=0)
    sizes = np.maximum(sizes, 2)
    within = (np.vecdot(with_runs, parts) - sizes) / (sizes * (sizes - 1))
    across = np.vecdot(with_runs[0], parts[1]) / sizes.prod(axis=0)

    contrast = within.mean(axis=0) - across
    noise = (np.maximum(1 - within, 1e-3) / sizes).sum(axis=0) / np.sqrt(2 * freedom[:, None])
    is_unlike = across < LEAST_LIKENESS * np.sqrt(np.maximum(within, 0).prod(axis=0))
    sigmas = np.where(is_fit & is_unlike, contrast / noise, 0)
    for pair in np.flatnonzero(sigmas.max(axis=1) > SIGMAS):
        interval = sigmas[pair].argmax()
        is_inside = inside[interval, run]
        # Going by length, and then by the first day, most pairs choose alike and share one zero.
        longer = int(is_inside.sum() + is_inside[0] / 2 <= len(times) / 2)
        signals = within[:, pair, interval]
        main = longer if signals[longer] >= LEAST_SIGNAL_SHARE * signals.max() else 1 - longer
        kept[pair, times] = parts[main, 0, interval, run] > 0
    return kept
