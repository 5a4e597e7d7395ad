"""Whether a change in some pairs is one station's fault, or the noise's or the ground's doing."""

import numpy as np

from groundhum.checks.pair_network import Flags, Floats, PairNetwork
from groundhum.timeline import true_runs

# The share of a station's pairs that must fail, and of its partners' others that must hold.
FAILING_SHARE, HOLDING_SHARE = 0.6, 0.6
# One bad span is weather, and no fault.
FEWEST_SPANS = 2


def blamed(network: PairNetwork, failing: Flags, holding: Floats, fewest_pairs: int) -> Flags:
    """(stations, spans): where most of a station's pairs fail, while its partners' others hold.

    `failing` and `holding` are (pairs, spans). A pair holds by 1 if it is proof by itself that
    nothing has changed, and by less if it takes several.
    """
    fails, holds = network.sums(failing), network.sums(holding > 0)
    suspect = (fails >= fewest_pairs) & (fails >= FAILING_SHARE * (fails + holds))
    return lasting(vouched_for(network, suspect, failing, holding))


def vouched_for(network: PairNetwork, suspect: Flags, failing: Flags, holding: Floats) -> Flags:
    """Those suspects whose partners are shown to be sound by their pairs with others."""
    others = ~network.touching(suspect)

    def at_partners(values: Floats | Flags) -> Floats:
        totals = network.sums(values * others)
        return network.sums(totals[network.b], totals[network.a])

    holds, fails = at_partners(holding > 0), at_partners(failing)
    proven = at_partners(holding) >= np.minimum(network.sums(np.ones(failing.shape)), 2)
    return np.asarray(suspect & proven & (holds >= HOLDING_SHARE * (holds + fails)))


def lasting(flags: Flags) -> Flags:
    """The flags (stations, spans), less the runs that are too short to be a fault."""
    kept = flags.copy()
    for station in np.flatnonzero(flags.any(axis=1)):
        for first, stop in true_runs(flags[station]):
            kept[station, first:stop] = stop - first >= FEWEST_SPANS
    return kept


def extended(flags: Flags, through: Flags) -> Flags:
    """The flags (stations, spans), carried on each way for as long as `through` holds."""
    longer = flags.copy()
    for station in np.flatnonzero(flags.any(axis=1)):
        for first, stop in true_runs(flags[station] | through[station]):
            longer[station, first:stop] = flags[station, first:stop].any()
    return longer
