"""The keys for finding clock faults."""

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import Count, Moment, Positive, Range


class Clock(Section):
    """How the checks measure the stations' clocks."""

    band: Range = adaptive(
        "The band measured, which each pair weighs by its own coherence. A wide one guards against "
        "skipped cycles.",
        "an eighth to a half of the band's top, and down to 0.1 Hz for long paths; 0.1 to 0.5 Hz "
        "at a spacing of 20 km or more",
    )
    reference: tuple[Moment, Moment] = adaptive(
        "The first and last day of a time when the clocks were right.",
        "the first 14 days, or the first half of a shorter run",
    )
    max_offset: Positive = adaptive(
        "The largest offset that is believed.", "two thirds of correlation.max_lag"
    )
    tolerance: Positive = adaptive(
        "A smaller change is never called a fault.", "a tenth of the band's central period"
    )
    neighbours: Count = key(10, "Each station is compared with this many of the nearest.")
