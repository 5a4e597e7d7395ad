"""The keys for the noise at single stations."""

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    Count,
    Positive,
    Range,
)


class Psd(Section):
    """Power spectral densities."""

    window: Positive = adaptive("The length of each spectrum.", "3600 s; less for a short survey")


class Stationarity(Section):
    """How steady the shape of the noise's spectrum is."""

    band: Range = adaptive("The band compared.", "0.5 to 0.7 Hz, scaled if that is out of band")
    smoothing: Positive = adaptive(
        "The sigma (Hz) of the Gaussian that smooths each spectrum.",
        "0.05 Hz, scaled with a default band",
    )
    days: Count = key(30, "The longest span that the latest spectrum is compared with.")
