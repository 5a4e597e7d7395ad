"""The keys for correlations and stacks."""

from typing import Annotated, Literal

from pydantic import Field

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    NOT_EMPTY,
    ONE_OR_MORE,
    Component,
    Keep,
    Names,
    NotNegative,
    Number,
    Positive,
    Range,
    Share,
)


class Correlation(Section):
    """Correlations and their stacks."""

    window: Positive = adaptive("The length of each window.", "3600 s; less for a short survey")
    overlap: Annotated[Number, Field(ge=0, le=0.95)] = key(0.0, "A fraction of the window.")
    max_lag: Positive = adaptive(
        "The largest lag, each way.", "a slow wave's time over the longest path, plus a coda"
    )
    whiten: Range | None = adaptive("The band that is whitened, or null.", "preprocess.band")
    whiten_smoothing: NotNegative = adaptive(
        "The width (Hz) over which power is averaged for whitening; 0 whitens bin by bin.",
        "20 / window, at most 1 / max_lag; 0 for the other methods",
    )
    method: Literal["correlation", "coherence", "deconvolution"] = key(
        "correlation", "coherence divides by both amplitude spectra, deconvolution by A's power."
    )
    water_level: Positive = key(
        0.01, "For coherence and deconvolution: the share of mean power added to the divisor."
    )
    normalize: Literal["none", "onebit", "running_mean", "clip"] = key(
        "none", "Normalisation in time, before whitening."
    )
    running_mean: Positive = adaptive(
        "The length of the running mean.", "half the longest period of the band"
    )
    clip: Positive = key(3.0, "Where clip limits the motion, in multiples of the window's rms.")
    min_coverage: Annotated[Share, Field(gt=0)] = key(
        0.9, "A window with less than this share of its samples is left out."
    )
    max_amplitude: Annotated[Number, Field(gt=1)] | None = key(
        100.0, "A window whose rms is over this many times the day's median is left out."
    )
    min_stationarity: Annotated[Number, Field(gt=0, lt=1)] | None = key(
        None, "When given, a window whose stationarity is under this, such as 0.94, is left out."
    )
    components: Annotated[list[Component], NOT_EMPTY, *ONE_OR_MORE] = key(
        ["ZZ"], "Pairs of Z, N, E, R, T. Those without R or T are also made at single stations."
    )
    masters: Names = key([], "When given, only pairs with one of these, the master as A.")
    max_distance: Positive | None = key(None, "When given, only pairs at most this far apart.")
    autocorrelations: bool = key(True, "Correlate each station with itself, unwhitened.")
    auto_mute_transients: bool = key(
        True, "Turn down small earthquakes, octave by octave, before a station meets itself."
    )
    crosscorrelations: bool = key(True, "False for a study of single stations.")
    keep: Keep = key("daily", "daily, total (only the stack of the whole span), or a span like 6h.")
    stack: Literal["linear", "phase_weighted", "robust"] = key(
        "linear", "How the kept correlations are stacked into the total."
    )
