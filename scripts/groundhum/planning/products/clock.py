"""Offsets of the stations' clocks. The checks measure them; this product reports on them."""

import math
from collections.abc import Iterator, Sequence

from groundhum.config.checks import outside_band
from groundhum.config.defaults import ArrayFacts, rounded, signal_band
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.config.values import period_of
from groundhum.planning.product import Product
from groundhum.times import DAY, format_day, format_time, span_of

MICROSEISM_HZ = (0.1, 0.5)
# Over longer paths, little but the microseism is coherent within a day.
REGIONAL_SPACING_M = 20_000
# The band reaches down to where a wave this fast is as long as the longest path.
LONG_WAVE_M_S = 2000
REFERENCE_S = 14 * DAY
FEWEST_CYCLES = 4


class Clock(Product):
    name = "clock"
    needs = ("stacks",)
    needs_pairs = True
    needs_kept_correlations = True

    def named_frequencies(self, config: Config) -> Sequence[float]:
        return config.clock.band or ()

    def named_lag(self, config: Config) -> float:
        """The offset, and as much again for the wave that it shifts."""
        return 2 * (config.clock.max_offset or 0)

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        clock = config.clock
        clock.adapt("band", _default_band(config, facts))
        clock.adapt("max_offset", rounded(2 / 3 * config.correlation.max_lag))
        clock.adapt("tolerance", rounded(0.2 / sum(clock.band)))
        if config.data.start and config.data.end:
            clock.adapt("reference", _default_reference(config))

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterator[str]:
        clock, max_lag = config.clock, config.correlation.max_lag
        yield from outside_band("clock.band", clock.band, config)
        if (clock.band[1] - clock.band[0]) * 2 * max_lag < FEWEST_CYCLES:
            cause = f"it is too narrow for lags of {max_lag:g} s. Raise correlation.max_lag"
            yield problem("clock.band", clock.band, cause)
        if clock.max_offset > max_lag:
            cause = f"it is beyond correlation.max_lag, {max_lag:g} s"
            yield problem("clock.max_offset", clock.max_offset, cause)
        start, end = span_of(config.data.start, config.data.end)
        first, last = span_of(*clock.reference)
        if not start - start % DAY <= first < last <= end + -end % DAY:
            cause = f"it must run forwards, within {config.data.start} to {config.data.end}"
            yield problem("clock.reference", clock.reference, cause)


def _default_band(config: Config, facts: ArrayFacts) -> tuple[float, float]:
    """One that holds what both the shortest and the longest path may carry.

    Each pair then weighs it by its own coherence.
    """
    low, high = signal_band(config)
    longest_m = min(facts.aperture_m, config.correlation.max_distance or math.inf)
    first = min(high / 8, max(MICROSEISM_HZ[0], LONG_WAVE_M_S / max(longest_m, 1)))
    last = MICROSEISM_HZ[1] if facts.spacing_m >= REGIONAL_SPACING_M else high / 2
    first, last = max(low, first), min(last, high)
    return (rounded(first), last) if last >= 2.5 * first else (low, high)


def _default_reference(config: Config) -> tuple[str, str]:
    """Early and short: a stack of all days would hold the very fault that is looked for."""
    start, end = span_of(config.data.start, config.data.end)
    period = period_of(config.correlation.keep) or DAY
    last = min(end, start + min(REFERENCE_S, math.ceil((end - start) / 2 / period) * period))
    return config.data.start, format_time(last) if last % DAY else format_day(last - DAY)
