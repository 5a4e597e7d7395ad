"""The bands in which sources are sought. Frequencies are in Hz."""

import math

Band = tuple[float, float]
# Octaves start this factor apart at most. Between two, a filter then still passes 60%.
OCTAVE_STEP = 1.6


def octaves(band: Band) -> list[Band]:
    """Overlapping octaves that cover a band, from the lowest up."""
    low, high = band
    if high <= 2 * low:
        return [(low, high)]
    span = high / 2 / low
    steps = math.ceil(math.log(span, OCTAVE_STEP))
    between = [float(f"{low * span ** (step / steps):.3g}") for step in range(1, steps)]
    return [(start, 2 * start) for start in (low, *between, high / 2)]
