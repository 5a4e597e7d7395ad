"""The products that suit an array, for the config that `groundhum init` writes."""

from groundhum.arrays.response import along_line
from groundhum.planning.groups import points_of, spacing_and_aperture
from groundhum.stations.sites import Site
from groundhum.times import DAY

# Clocks and convergence are judged against a reference of several days.
DAYS_TO_JUDGE = 7
FEWEST_FOR_ANTENNA, FEWEST_FOR_MAPS = 5, 12
# Further apart, stations sample only the longest waves, and are used as pairs.
WIDEST_ANTENNA_SPACING_M = 1000


def suitable_products(sites: list[Site], geographic: bool, span_s: float) -> list[str]:
    points = points_of([site.position for site in sites], geographic)
    spacing_m, in_line = spacing_and_aperture(points)[0], along_line(points) is not None
    pairs, days = len(sites) > 1, span_s / DAY
    antenna = len(sites) >= FEWEST_FOR_ANTENNA and spacing_m <= WIDEST_ANTENNA_SPACING_M
    suits = {
        "psd": True,
        "stationarity": days > 1,
        "stacks": True,
        "beams": antenna and not in_line,
        "interference": pairs,
        "dispersion": pairs,
        "tomography": len(sites) >= FEWEST_FOR_MAPS and not in_line,
        "spac": antenna,
        "convergence": days >= DAYS_TO_JUDGE,
        "dvv": days > 1,
        "clock": pairs and days >= DAYS_TO_JUDGE,
    }
    return [name for name, suitable in suits.items() if suitable]
