"""Apply the user's corrections to the picks of one tile."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from groundhum.correlation.components import seen_from_b
from groundhum.imaging.ftan import Picks
from groundhum.imaging.reasons import Reason
from groundhum.jobs.dispersion_picks import Measured
from groundhum.stations.pick_corrections import Correction
from groundhum.store.correlations import Rows

_OTHER_SIDE = {"causal": "acausal", "acausal": "causal", "folded": "folded"}


def apply_corrections(
    corrections: Sequence[Mapping[str, Any]],
    rows: Rows,
    measured: Measured,
    frequencies: np.ndarray,
) -> tuple[Picks, np.ndarray]:
    """The picks, and the line of the file that last changed each: zero where none did."""
    picks = measured.picks
    velocity, error, reason = (
        v.copy() for v in (picks.velocity_m_s, picks.error_m_s, picks.reason)
    )
    lines = np.zeros(reason.shape, int)
    for correction in (Correction(**values) for values in corrections):
        if correction.kind not in ("", measured.kind):
            continue
        wanted = np.isclose(frequencies, correction.frequency_hz or frequencies, rtol=1e-3)
        own = _rows_meant(correction, rows, measured.side)[:, None] & wanted
        lines[own] = correction.line
        reason[own] = Reason.FIT if correction.velocity_m_s else Reason.REJECTED
        if correction.velocity_m_s:
            velocity[own], error[own] = correction.velocity_m_s, correction.error_m_s or np.nan
    return replace(picks, velocity_m_s=velocity, error_m_s=error, reason=reason), lines


def _rows_meant(correction: Correction, rows: Rows, side: str) -> np.ndarray:
    """A pair that is named from B has its sides and its component's letters the other way round."""
    stations = rows.stations
    first, second = (
        np.array([name in both for both in zip(stations.names, stations.long_names, strict=True)])
        for name in (correction.station_a, correction.station_b)
    )
    meant = np.zeros(len(rows), bool)
    mirrored = [seen_from_b(name)[0] for name in rows.components]
    for a, b, own_side, components in (
        (rows.a, rows.b, side, rows.components),
        (rows.b, rows.a, _OTHER_SIDE[side], mirrored),
    ):
        fits = np.array([correction.component in ("", name) for name in components])
        meant |= first[a] & second[b] & fits[rows.component] & (correction.side in ("", own_side))
    return meant
