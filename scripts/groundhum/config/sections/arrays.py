"""The keys for methods that treat the array as one antenna."""

from typing import Annotated, Literal

from groundhum.config.section import Section, adaptive, key
from groundhum.config.sections.site import Site
from groundhum.config.values import (
    Count,
    Frequencies,
    Names,
    NotNegative,
    Positive,
    Range,
    Share,
    list_or_word,
)


class Antenna(Section):
    """What beams and SPAC share."""

    velocity: Range = adaptive("The range of phase velocity searched.", "dispersion.velocity")
    stations: Names = key([], "Names or patterns, such as XX.A*. All stations when empty.")
    max_stations: Count


class Beams(Antenna):
    """The directions and velocities of the noise, from the vertical components."""

    frequencies: Frequencies = adaptive(
        "Where beams are formed.", "up to six half-octaves of the band that suit the spacing"
    )
    max_stations: Count = key(100, "Of more stations, this many nearest to their centre are used.")
    window: Positive = adaptive(
        "The length of each tapered window.", "80 periods, or 4 times a slow wave's crossing"
    )
    period: Positive = adaptive(
        "The time behind each matrix. It divides a day.",
        "3600 s, or less for a short survey; at least 20 windows",
    )
    method: Literal["subspace", "plain"] = key("subspace", "The beam whose peaks are listed.")
    peaks: Count = key(3, "The most waves that are listed for one time and frequency.")


class Spac(Antenna):
    """Phase velocity and Q from the vertical components' coherency against offset."""

    frequencies: Frequencies = adaptive(
        "Where they are fitted.",
        "up to 16 quarter-octaves of the band that suit the spacing; 4 more on a sparse array",
    )
    max_stations: Count = adaptive(
        "Of more stations, this many nearest to their centre are used.", "100; 1,024 on a line"
    )
    window: Positive = adaptive(
        "The length of each tapered window.", "60 periods, or 8 times a slow wave's longest time"
    )
    bandwidth: Share = key(
        0.05, "A velocity uses frequencies within this share of its own; Q, thrice."
    )
    max_distance: Positive = adaptive(
        "The longest offset.", "the aperture, or 150 spacings on a line"
    )
    smoothing: Positive = adaptive(
        "On a line, the length over which midpoints are summed.",
        "50 spacings, or a quarter of the line",
    )
    fk_velocity: Positive | None = key(None, "On a line, slower waves than this are filtered out.")
    events: str | None = key(
        None,
        "A CSV of name, start, end and perhaps mute_s: the only times used, alone and stacked.",
    )
    mute: NotNegative = key(
        0.0, "The time left out at the start of each event: its first arrivals."
    )


class Design(Section):
    """What an array could resolve, from its station list alone."""

    velocities: Frequencies = adaptive(
        "The phase velocities for which the usable band is given.",
        "the middle of dispersion.velocity",
    )
    sampling_rate: Positive = adaptive(
        "Of the records that will be processed.", "preprocess.sampling_rate"
    )
    candidates: Annotated[list[Site] | str, list_or_word(Site, None)] = key(
        [], "Sites at which a noise source could be put, or a CSV of name and position."
    )
    sources: Count = key(2, "How many of them are to be chosen.")
    source_reach: Positive = adaptive(
        "The range at which one source is as loud as the ambient noise.", "a tenth of the aperture"
    )
    frequencies: Frequencies = adaptive(
        "At which the information is summed.", "those of 3 and 6 wavelengths across the array"
    )
