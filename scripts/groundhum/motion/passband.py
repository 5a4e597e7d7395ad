"""The zero-phase band-pass that bounds all ground motion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from groundhum.tapers import cosine_ramp

# The band's flat part ends here at the latest, as a share of Nyquist, to leave room for a ramp.
HIGHEST_SHARE_OF_NYQUIST = 0.95
# How many final samples the low-pass before the band-pass looks each way, at the most.
DECIMATOR_REACH = 10


@dataclass(frozen=True)
class Passband:
    """Gain 1 from `low` to `high` (Hz), falling as a cosine to 0 at `lowest` and `highest`."""

    lowest: float
    low: float
    high: float
    highest: float

    @classmethod
    def around(cls, band: tuple[float, float], sampling_rate: float) -> "Passband":
        nyquist = sampling_rate / 2
        high = min(band[1], HIGHEST_SHARE_OF_NYQUIST * nyquist)
        return cls(band[0] / 2, band[0], high, min(1.25 * high, nyquist))

    def gain(self, frequencies: NDArray[np.float64]) -> NDArray[np.float64]:
        rise = cosine_ramp(frequencies, self.lowest, self.low)
        return rise * cosine_ramp(frequencies, self.highest, self.high)

    @property
    def reach_s(self) -> float:
        """How far the filter looks each way. Its ringing is under a thousandth by then."""
        return 5 / min(self.low - self.lowest, self.highest - self.high)

    @property
    def taper_s(self) -> float:
        """The fade at each end of a record: the longest period that is kept whole."""
        return 1 / self.low


def raw_margin(band: tuple[float, float], sampling_rate: float, max_gap: float) -> float:
    """The seconds of raw data, each side of a span, that can affect its ground motion."""
    passband = Passband.around(band, sampling_rate)
    reach_s = 1.05 * passband.reach_s + DECIMATOR_REACH / sampling_rate
    return reach_s + passband.taper_s + max_gap
