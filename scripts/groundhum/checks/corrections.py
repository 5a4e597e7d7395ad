"""What is done to each station's correlations for the faults that were found."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.checks.lines import Line
from groundhum.fourier import fast_length, irfft, rfft


@dataclass
class Corrections:
    """Arrays (stations, spans). With one span, they hold for all time.

    `offset_s` is positive for a clock that runs ahead. `reversed` concerns the `axes` that were
    checked, and `rewired` marks where their polarity differs from that in the reference, which
    leaves the station's other axes in doubt.
    """

    names: list[str]
    axes: str
    offset_s: NDArray[np.float64]
    reversed: NDArray[np.bool_]
    rewired: NDArray[np.bool_]
    left_out: NDArray[np.bool_]
    lines: list[Line] = field(default_factory=list)

    @classmethod
    def none(cls, names: list[str], axes: str, spans: int) -> "Corrections":
        shape = len(names), spans
        return cls(names, axes, np.zeros(shape), *np.zeros((3, *shape), bool))


def axes_checked_by(component: str) -> str:
    """The axes whose polarity a component shows. R and T reverse when both horizontals do."""
    return {"ZZ": "Z", "NN": "N", "EE": "E", "RR": "NERT", "TT": "NERT"}.get(component, "")


def advanced(traces: NDArray[Any], samples: NDArray[np.float64]) -> NDArray[Any]:
    """Traces (n, lags) moved to earlier lags by any number of samples, (n,).

    Lags that come from beyond the trace's ends are zero.
    """
    lags = traces.shape[-1]
    length = fast_length(2 * lags)
    spectra = rfft(traces, length)
    spectra *= np.exp(2j * np.pi * np.outer(samples, np.fft.rfftfreq(length)))
    source = np.arange(lags) + samples[:, None]
    return np.asarray(irfft(spectra, length)[:, :lags] * ((source > -1) & (source < lags)))
