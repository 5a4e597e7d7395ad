"""The keys for imaging the ground."""

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    Frequencies,
    NotNegative,
    Positive,
    Range,
)


class Dispersion(Section):
    """Group velocity by frequency-time analysis."""

    frequencies: Frequencies = adaptive(
        "Where velocity is measured.", "every third of an octave of the band, up to 20 of them"
    )
    velocity: Range = adaptive("The range searched.", "wide, by the array's size")
    fold: bool = key(False, "Measure on the mean of the two sides, in place of each apart.")
    alpha: Positive = key(20.0, "The filters are exp(-alpha ((f - f0) / f0)^2).")
    min_snr: NotNegative = key(5.0, "A pick with a lower signal-to-noise ratio is not selected.")
    min_wavelengths: NotNegative = key(3.0, "Nor is one from a pair closer than this.")
