"""The band that stacks made elsewhere hold, from their spectra."""

import numpy as np

# The band's ends are these frequencies (Hz). They lie a third of an octave apart, so that one more
# stack seldom changes a setting.
NODES = 2.0 ** (np.arange(-36, 37) / 3)
# Stacks need not be whitened, so the band is where the amplitude is over this share of its top.
LEAST_AMPLITUDE = 0.01
# The first so many stacks are used, and then ever fewer.
ALL_UP_TO = 200


class StackSpectra:
    """Gathers stacks one at a time, of any rates and lengths."""

    def __init__(self) -> None:
        self._levels: list[np.ndarray] = []
        self._count = 0

    def add(self, stack: np.ndarray, sampling_rate: float) -> None:
        self._count += 1
        if self._count % (1 + self._count // ALL_UP_TO):
            return
        # Without a taper, the ends of the lags would leak into every frequency.
        power = np.abs(np.fft.rfft(stack * np.hanning(len(stack)))) ** 2
        frequencies = np.fft.rfftfreq(len(stack), 1 / sampling_rate)
        nearest = np.searchsorted(np.sqrt(NODES[1:] * NODES[:-1]), frequencies[1:])
        bins = np.bincount(nearest, minlength=len(NODES))
        mean_power = np.bincount(nearest, power[1:], len(NODES)) / np.maximum(bins, 1)
        if mean_power.any():
            self._levels.append(np.sqrt(mean_power / mean_power.max()))

    def band(self) -> tuple[float, float] | None:
        """The lowest and the highest frequency that the median stack holds."""
        if not self._levels:
            return None
        level = np.median(self._levels, axis=0)
        held = np.flatnonzero(level > LEAST_AMPLITUDE * level.max())
        if len(held) < 2:
            return None
        low, high = (float(f"{NODES[node]:.3g}") for node in held[[0, -1]])
        return low, high
