"""The user's corrections, applied to picks."""

from dataclasses import asdict

import numpy as np

from groundhum.imaging.ftan import Picks
from groundhum.imaging.reasons import Reason
from groundhum.jobs.dispersion_picks import Measured
from groundhum.jobs.pick_corrections import apply_corrections
from groundhum.stations.pick_corrections import read_corrections
from imaging.test_biases import rows_to

LINES = """station_a,station_b,component,side,kind,frequency_hz,action,velocity (km/s)
XX.S0,XX.S1,,,,,reject,
XX.S0,XX.S1,zz,causal,group,0.5,,0.61
XX.S2,XX.S0,,Causal,,1,Reject,
XX.S0,XX.S2,TT,,,,reject,
"""


def corrected(tmp_path, side, kind):
    (tmp_path / "picks.csv").write_text(LINES)
    corrections = list(map(asdict, read_corrections(tmp_path / "picks.csv")))
    reason = np.array([[Reason.LOW_SNR, 0], [0, 0]], np.uint8)
    measured = Measured(side, kind, Picks(*np.full((4, 2, 2), 500.0), reason), 0)
    return apply_corrections(
        corrections, rows_to(np.array([900, 900j])), measured, np.array([0.5, 1])
    )


def test_a_later_line_overrides_one_pick_of_a_rejected_pair(tmp_path):
    picks, lines = corrected(tmp_path, "causal", "group")
    assert lines.tolist() == [[3, 2], [0, 0]]
    assert picks.reason.tolist() == [[0, Reason.REJECTED], [0, 0]]
    assert picks.velocity_m_s.tolist() == [[610, 500], [500, 500]] and np.isnan(
        picks.error_m_s[0, 0]
    )


def test_a_pair_named_from_b_has_its_sides_the_other_way_round(tmp_path):
    assert corrected(tmp_path, "acausal", "phase")[1].tolist() == [[2, 2], [0, 4]]
