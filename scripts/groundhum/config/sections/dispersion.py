"""The keys for dispersion curves."""

from typing import Annotated, Literal

from pydantic import Field

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    NOT_EMPTY,
    ONE_OR_MORE,
    PAIR_OR_PAIRS,
    Frequencies,
    NotNegative,
    Number,
    Positive,
    Range,
    list_or_word,
)

Kinds = Annotated[list[Literal["group", "phase"]], NOT_EMPTY, *ONE_OR_MORE]


class Lobe(Section):
    """Noise from one direction, such as one lane of a road."""

    back_azimuth: Number = key(..., "Where it comes from, in degrees clockwise from north.")
    width: Annotated[Number, Field(ge=3, le=180)] = key(20.0, "Its standard deviation, in degrees.")
    power: Positive = key(1.0, "Relative to the other lobes and to uniform_noise.")


class Topography(Section):
    """A rough surface, with Gaussian heights."""

    rms_slope: Annotated[Positive, Field(le=2)] = key(..., "Along a path, as a tangent.")
    correlation_length: Positive = key(..., "Where the heights' correlation falls to 1 / e.")


class Dispersion(Section):
    """Group and phase velocity of each pair, by frequency-time analysis."""

    frequencies: Frequencies = adaptive(
        "Where velocity is measured.", "every third of an octave of the band, up to 20 of them"
    )
    velocity: Range = adaptive("The range searched.", "wide, by the array's size")
    kinds: Kinds = key(["group", "phase"], "The velocities that are measured.")
    fold: bool = key(False, "Measure on the mean of the two sides, in place of each apart.")
    alpha: Positive = key(20.0, "The filters are exp(-alpha ((f - f0) / f0)^2).")
    instantaneous_frequency: bool = key(
        True, "False gives each pick its filter's centre frequency, as some older programs do."
    )
    min_snr: NotNegative = key(5.0, "A pick with a lower signal-to-noise ratio is not selected.")
    min_wavelengths: NotNegative = key(3.0, "Nor is one from a pair closer than this.")
    max_error: Positive | None = key(
        None,
        "Nor is one whose error is over this share of its velocity. Without it, the limit follows "
        "the array's own errors: 0.025 to 0.035, and up to 0.15 in rough ground.",
    )
    expected_window: Positive = key(
        0.3, "With isolated sources, picks are within a factor of 1 + this of the mean curve."
    )
    reference: Annotated[list[tuple[Positive, Positive]], *PAIR_OR_PAIRS] = key(
        [], "Points [Hz, m/s] of phase velocity, to choose the cycle where pairs are too few."
    )
    corrections: str | None = key(None, "A CSV of picks to override or reject.")
    noise_directions: Annotated[list[Lobe] | Literal["beams"], list_or_word(Lobe, "beams")] = key(
        [], "Lobes of noise, or the word beams to measure them, for the bias of phase velocity."
    )
    uniform_noise: NotNegative = key(0.1, "The power from all sides, beside that of the lobes.")
    topography: Topography | None = key(
        None, "For the bias of a path that is longer than it looks."
    )
    q: Positive | None = key(None, "The ground's quality factor, for the bias of group velocity.")
    correct: Annotated[list[Literal["directions", "topography", "attenuation"]], *ONE_OR_MORE] = (
        key([], "Which of those three biases are taken out of the velocities.")
    )
