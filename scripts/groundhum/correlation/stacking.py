"""Stacks over time. Correlations are (pairs, times, lags) and their windows (pairs, times).

A correlation with no windows behind it may hold anything, NaN included, and counts for nothing.
"""

import numpy as np
from numpy.typing import NDArray

from groundhum.fourier import fast_length

ROBUST_ROUNDS = 10


def stack(
    correlations: NDArray[np.float32], windows: NDArray[np.int32], method: str = "linear"
) -> NDArray[np.float32]:
    """One stack per pair, (pairs, lags): linear, phase_weighted or robust. NaN with no windows."""
    present = np.where(windows[..., None] > 0, correlations, 0)
    if method == "robust":
        return _weighted_mean(present, _robust_weights(present, windows))
    linear = _weighted_mean(present, windows)
    return linear * _phase_coherence(present, windows) if method == "phase_weighted" else linear


def moving_stack(
    correlations: NDArray[np.float32], windows: NDArray[np.int32], length: int
) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
    """Linear stacks of `length` consecutive times, each at its middle one, and their windows.

    With an even length the later of the two middle times is used. Stacks shorten at the ends.
    """
    if length == 1:
        return correlations, windows
    times = np.arange(windows.shape[1])
    distance = times[None, :] - times[:, None]
    member = ((distance >= -(length // 2)) & (distance <= (length - 1) // 2)).astype(np.float32)
    weighted = np.where(windows[..., None] > 0, correlations, 0) * windows[..., None].astype("f4")
    totals = np.rint(windows @ member.T).astype(np.int32)
    return member @ weighted / np.where(totals > 0, totals, np.nan).astype("f4")[..., None], totals


def _weighted_mean(
    present: NDArray[np.floating], weights: NDArray[np.number]
) -> NDArray[np.float32]:
    total = weights.sum(axis=1, keepdims=True)
    shares = (weights / np.where(total > 0, total, np.nan)).astype(np.float32)
    return (shares[:, None, :] @ present)[:, 0]


def _phase_coherence(
    present: NDArray[np.float32], windows: NDArray[np.int32]
) -> NDArray[np.float32]:
    """The squared length of the mean instantaneous phase (Schimmel and Paulssen, 1997)."""
    lags = present.shape[-1]
    padded = fast_length(2 * lags)
    spectra = np.fft.rfft(present, padded)
    spectra[..., [0, -1]] /= 2
    analytic = np.fft.ifft(spectra, padded)[..., :lags]
    size = np.abs(analytic)
    phasors = np.divide(analytic, size, out=np.zeros_like(analytic), where=size > 0)
    return _weighted_mean(phasors.real, windows) ** 2 + _weighted_mean(phasors.imag, windows) ** 2


def _robust_weights(
    present: NDArray[np.float32], windows: NDArray[np.int32]
) -> NDArray[np.float64]:
    """Weights that fall with a trace's misfit to the stack (after Pavlis and Vernon, 2010)."""
    traces = present.astype(np.float64)
    sizes = np.linalg.norm(traces, axis=-1)
    sizes[sizes == 0] = np.inf
    traces /= sizes[..., None]
    weights = windows.astype(np.float64)
    for _ in range(ROBUST_ROUNDS):
        beam = (weights[:, None, :] @ traces)[:, 0]
        beam /= np.maximum(np.linalg.norm(beam, axis=-1, keepdims=True), 1e-300)
        likeness = np.clip((traces @ beam[..., None])[..., 0], 0, 1)
        # The floor keeps one trace from becoming the whole stack by resembling itself.
        misfit = np.sqrt(1 - likeness**2)
        typical = np.ma.median(np.ma.array(misfit, mask=windows == 0), axis=1).filled(1)
        weights = windows * (likeness + 1e-9) / np.maximum(misfit, typical[:, None] + 1e-9)
    return weights / sizes
