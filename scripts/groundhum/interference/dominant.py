"""Find a source that outweighs the direct waves in a band, however narrow or low that is.

There its arrival is too long to stand apart from the direct waves, as `search` needs. But it is
then the highest point of most envelopes, and those lags alone place it.
"""

import numpy as np

from groundhum.interference.envelopes import Envelopes, summit
from groundhum.interference.geometry import grid_over
from groundhum.interference.location import Layout, Located, fit_place, with_errors
from groundhum.interference.lookalikes import is_lobe

NODES, MARGIN = 41, 1.0
# Only pairs this many periods long, whose lag is under this share of the direct wave's, tell a
# source from a lobe of noise.
FEWEST_PERIODS, BROADSIDE = 3.0, 0.7
# Of at least this many such pairs, this share must peak within this share of the direct wave's lag.
FEWEST_PAIRS, LEAST_SHARE, TOLERANCE = 15, 0.6, 0.15


def dominant_source(
    envelopes: Envelopes, layout: Layout, frequency_hz: float, velocity_range: tuple[float, float]
) -> Located | None:
    """The source whose arrival is the highest of most envelopes, if there is one."""
    highest = envelopes.values.argmax(axis=1)[:, None]
    between = summit(envelopes.values, highest)[0]
    lags_s = (envelopes.lags_s[highest] + between * envelopes.step_s)[:, 0]
    nodes = grid_over(layout.stations, NODES, MARGIN)
    offsets_m = layout.offsets_m(nodes.astype(np.float32))
    slownesses = lags_s @ offsets_m / np.maximum(np.sum(offsets_m**2, axis=0), 1e-9)
    slownesses = np.clip(slownesses, 1 / velocity_range[1], 1 / velocity_range[0])
    best = np.abs(offsets_m * slownesses - lags_s[:, None]).mean(axis=0).argmin()
    xy, slowness = nodes[best], float(slownesses[best])
    usual_s = np.median(layout.distances_m) * slowness
    xy, slowness = fit_place(layout, lags_s, xy, slowness, TOLERANCE / 3 * usual_s)

    direct_s, expected_s = (
        layout.distances_m * slowness,
        layout.offsets_m(xy[None])[:, 0] * slowness,
    )
    telling = (direct_s * frequency_hz > FEWEST_PERIODS) & (
        np.abs(expected_s) < BROADSIDE * direct_s
    )
    shows = np.abs(lags_s - expected_s) < TOLERANCE * direct_s
    if telling.sum() < FEWEST_PAIRS or not velocity_range[0] <= 1 / slowness <= velocity_range[1]:
        return None
    # The other pairs' lags stand for chance, which a pulse common to all stations would meet.
    others = np.abs(lags_s[telling, None] - expected_s[telling]) < TOLERANCE * direct_s[telling]
    chance = min(others.mean(), 0.95)
    share = (shows[telling].mean() - chance) / (1 - chance)
    if share < LEAST_SHARE or is_lobe(envelopes, layout, telling, xy, slowness):
        return None
    return with_errors(layout[shows], lags_s[shows], xy, slowness, float(share))
