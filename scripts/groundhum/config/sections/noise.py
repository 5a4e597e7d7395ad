"""The keys for the noise at single stations, and for the quality that it gives correlations."""

from typing import Annotated

from pydantic import AfterValidator, Field

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    NOT_EMPTY,
    ONE_OR_MORE,
    Count,
    Lags,
    Names,
    NotNegative,
    Positive,
    Range,
    Share,
)


class Psd(Section):
    """Power spectral densities."""

    window: Positive = adaptive("The length of each spectrum.", "3600 s; less for a short survey")
    periods: Annotated[list[Positive], NOT_EMPTY, *ONE_OR_MORE, AfterValidator(sorted)] = adaptive(
        "The periods (s) at which each season's median level is mapped.",
        "2 and 7 s; two others if those are out of band",
    )
    dominant_band: Range = adaptive(
        "The band (Hz) in which the dominant period is looked for.",
        "0.1 to 0.5 Hz; preprocess.band if that is out of band",
    )
    stations: Names = key(
        [],
        "The stations whose spectrogram and distribution the report draws, as names or patterns "
        "such as `IV.*`. With none, a quiet and a noisy one.",
    )


class Stationarity(Section):
    """How steady the shape of the noise's spectrum is, and the events that upset it."""

    band: Range = adaptive("The band compared.", "0.5 to 0.7 Hz, scaled if that is out of band")
    smoothing: Positive = adaptive(
        "The sigma (Hz) of the Gaussian that smooths each spectrum.",
        "0.05 Hz, scaled with a default band",
    )
    days: Count = key(30, "The longest span that the latest spectrum is compared with.")
    threshold: Share = key(0.98, "The share of time under this is mapped for each season.")
    event_threshold: Share = key(0.94, "A dip under this may be an event.")
    shortest_event: NotNegative = key(
        3600.0, "The seconds that it must stay under. An earthquake or a glitch is briefer."
    )
    level_rise_db: Positive = key(
        5.0, "An event this far over the ten days before is of the kind `level`, not `shape`."
    )
    large_share: Share = key(
        0.05, "An event at this share of the stations, and at two or more, is large and is mapped."
    )
    mapped_events: Count = key(6, "The report draws the maps of this many, the widest first.")


class Quality(Section):
    """A model of the correlations' daily quality."""

    band: Range = adaptive("The band judged.", "from a quarter to a half of the band's top")
    lags: Lags = adaptive(
        "The lags judged, on both sides.", "from 2.5 of the band's longest periods to max_lag"
    )
    drivers: str | None = key(
        None,
        "A CSV with `time`, perhaps `station`, and a column for each of wind, waves, traffic or "
        "whatever else may matter.",
    )
    validation_share: Annotated[Positive, Field(le=0.5)] = key(
        0.3, "The share of the days, the last ones, that are kept back to judge the model."
    )
