"""The bias of phase velocity where noise does not come evenly from all sides.

A plane wave at an angle p to a path arrives at cos(p) times the direct wave's lag. FTAN sees their
sum, and its peak and phase are worked out here as FTAN would find them.
"""

from collections.abc import Sequence

import numpy as np

from groundhum.imaging.filter_bank import duration_s

AZIMUTHS = np.arange(0.0, 360.0, 2.0)
WAVELENGTHS = np.geomspace(1, 150, 48)
_ANGLES = np.radians(np.linspace(-90, 90, 1001))
_TIMES = np.linspace(0.5, 1.1, 25)


def lobes_by_azimuth(lobes: Sequence[tuple[float, float, float]], uniform: float) -> np.ndarray:
    """Power at AZIMUTHS from von Mises lobes, each (back-azimuth, width in degrees, power).

    The width is a standard deviation, and `uniform` the power that comes from all sides.
    """
    power = np.full(len(AZIMUTHS), uniform, float)
    for back_azimuth, width, share in lobes:
        lobe = np.exp((np.cos(np.radians(AZIMUTHS - back_azimuth)) - 1) / np.radians(width) ** 2)
        power += share * lobe / lobe.mean()
    return power / power.mean()


class DirectionalBias:
    """At one frequency. `power` is by back-azimuth, at AZIMUTHS, and has a mean of one."""

    def __init__(
        self, power: np.ndarray, frequency: float, phase_m_s: float, group_m_s: float, alpha: float
    ) -> None:
        self._wavelength_m = phase_m_s / frequency
        seen = np.interp(np.degrees(_ANGLES)[:, None] + AZIMUTHS, AZIMUTHS, power, period=360)
        # The last column is for noise from all sides alike.
        seen = np.column_stack([seen, np.ones(len(_ANGLES))]).astype(np.complex64)
        self._percent, self._support = np.empty((2, len(WAVELENGTHS), len(AZIMUTHS)))
        for row, count in enumerate(WAVELENGTHS):
            kr = 2 * np.pi * count
            widths = count * self._wavelength_m / group_m_s / duration_s(frequency, alpha)
            pulses = np.exp(-0.5 * (widths * (_TIMES[:, None] - np.cos(_ANGLES))) ** 2)
            waves = np.cos(_ANGLES) ** 0.5 * np.exp(-1j * kr * (np.cos(_ANGLES) - 1))
            signals = (pulses * waves).astype(np.complex64) @ seen
            top = np.abs(signals).argmax(axis=0)
            peaks = signals[top, np.arange(len(top))]
            early = kr * (_TIMES[top[:-1]] - _TIMES[top[-1]])
            late = early - np.angle(peaks[:-1] / peaks[-1] * np.exp(1j * early))
            # Near the direct wave's own time, the smallest turn of phase is the right one.
            late = np.where(np.abs(early) < np.pi * 2, -np.angle(peaks[:-1] / peaks[-1]), late)
            self._percent[row] = 100 * (kr / np.maximum(kr + late, 0.1 * kr) - 1)
            self._support[row] = np.abs(peaks[:-1] / peaks[-1])

    def of(self, distances_m: np.ndarray, back_azimuths: np.ndarray) -> tuple[np.ndarray, ...]:
        """For waves that come along these paths: the bias (%), and their height over the usual."""
        from scipy.ndimage import map_coordinates

        counts = np.nan_to_num(distances_m / self._wavelength_m)
        row = np.interp(counts, WAVELENGTHS, np.arange(len(WAVELENGTHS)))
        column = np.nan_to_num(back_azimuths) % 360 / AZIMUTHS[1]
        known = np.where((counts >= WAVELENGTHS[0]) & np.isfinite(back_azimuths), 1, np.nan)
        return tuple(
            known * map_coordinates(table, [row, column], order=1, mode="grid-wrap")
            for table in (self._percent, self._support)
        )
