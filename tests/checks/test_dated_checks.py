"""Faults that begin during a run: named rightly, corrected, and never seen in a sound array."""

import numpy as np
import pytest

from groundhum.checks import faults
from scattered_days import LAGS, F, Ground, checked, lobe

DAYS, DAY = 14, np.arange(14)
ONE = np.arange(5) == 2


@pytest.fixture(scope="module")
def ground():
    return Ground(5, seed=3, coda=1.0)


@pytest.fixture(scope="module")
def calm(ground):
    return ground.cross_spectra()


def likeness(days, clean):
    """The lowest coefficient of any pair's later days with its clean correlation, within 40 s."""
    near = np.abs(LAGS.seconds) < 40
    stacks = np.nanmean(days[9:], axis=0)[:, near]
    return min(np.corrcoef(*both)[0, 1] for both in zip(stacks, clean[:, near], strict=True))


def test_steps_and_drift_are_measured_and_taken_out(ground, calm, tmp_path):
    true = np.zeros((5, DAYS))
    true[1, 8:], true[3, 6:] = -7.3, 0.3 * np.arange(1, 9)
    days = np.array([ground.day(calm, offsets) for offsets in true.T])
    found = checked(tmp_path, ground.xy, days)
    assert found.named == {(1, "clock", 8, 14), (3, "clock", 6, 14)}
    misses = np.abs(found.offsets - true)
    assert misses.max() < 0.08 and (misses < 3 * found.errors).mean() > 0.95
    clean = ground.day(calm, noise=0)
    assert likeness(days, clean) < 0.3 and likeness(found.corrected, clean) > 0.97


def test_two_wrong_clocks_of_four_are_outvoted_by_the_two_that_agree(tmp_path):
    ground, true = Ground(4, seed=1, coda=1.0), np.zeros((4, DAYS))
    true[0, 8:], true[2, 8:] = 3.1, -1.7
    spectra = ground.cross_spectra()
    found = checked(tmp_path, ground.xy, [ground.day(spectra, own) for own in true.T])
    np.testing.assert_allclose(found.offsets, true, atol=0.08)


def test_history_says_which_clock_jumped_when_most_are_wrong(ground, calm, tmp_path):
    true = np.zeros((5, DAYS))
    true[0, 7:], true[1, 9:], true[2, 11:] = 2.0, 2.0, 2.0
    found = checked(tmp_path, ground.xy, [ground.day(calm, own) for own in true.T])
    np.testing.assert_allclose(found.offsets, true, atol=0.08)


def test_a_lone_pair_is_brought_into_line_and_nobody_is_blamed(tmp_path):
    ground = Ground(2, seed=2, coda=1.0, width_m=9000)
    spectra = ground.cross_spectra()
    days = [ground.day(spectra, np.array([0, 4.0 * (day >= 8)])) for day in DAY]
    days[11] = ground.day(spectra, gains=0)
    found = checked(tmp_path, ground.xy, days)
    assert found.faults.start.nunique() == 1
    assert not found.named and set(found.faults.reason) == {faults.NO_MAJORITY}
    assert np.isnan(found.offsets[:, 8:]).all()
    assert likeness(found.corrected, ground.day(spectra, noise=0)) > 0.97


def test_a_station_that_began_late_is_checked_against_its_first_days(ground, calm, tmp_path):
    true = np.zeros((5, 20))
    true[4, 16:], true[0, 7:] = 2.5, -3.0
    days = np.array([ground.day(calm, own) for own in true.T])
    days[:8, np.triu_indices(5, 1)[1] == 4] = np.nan
    true[4, :8] = np.nan
    np.testing.assert_allclose(checked(tmp_path, ground.xy, days).offsets, true, atol=0.08)


@pytest.mark.parametrize(("stations", "coda"), [(3, 1.0), (5, 1.0), (5, 0.0), (8, 0.5)])
@pytest.mark.parametrize("turn", [15, 50, 180])
def test_a_turn_of_the_noise_is_no_fault(stations, coda, turn, tmp_path):
    ground = Ground(stations, seed=stations + turn, coda=coda)
    before, after = (ground.cross_spectra(lobe(towards, 14)) for towards in (70, 70 + turn))
    found = checked(tmp_path, ground.xy, [ground.day(after if d >= 8 else before) for d in DAY])
    assert not found.named and not found.clock.faulty.any()
    assert np.isfinite(found.offsets[:, :8]).all()


def test_a_large_change_of_velocity_is_no_fault(ground, calm, tmp_path):
    slower = ground.cross_spectra(percent=-4)
    found = checked(tmp_path, ground.xy, [ground.day(slower if d >= 8 else calm) for d in DAY])
    assert not found.named


@pytest.mark.parametrize("spell", [range(8, 14), range(9, 10)])
def test_a_reversed_sensor_is_turned_back_and_is_no_clock_fault(ground, calm, spell, tmp_path):
    days = [ground.day(calm, gains=np.where(ONE & (day in spell), -1, 1)) for day in DAY]
    found = checked(tmp_path, ground.xy, days)
    assert found.named == {(2, "polarity", spell.start, spell.stop)}
    assert np.abs(found.offsets).max() < 0.08
    assert likeness(found.corrected, ground.day(calm, noise=0)) > 0.97


def geophone(corner_hz):
    return -(F**2) / (corner_hz**2 - F**2 + 1.4j * corner_hz * F)


@pytest.mark.parametrize(
    ("gain", "fault"),
    [(0 * F, "dead_sensor"), (geophone(0.2), "swapped_sensor"), (geophone(0.7), "swapped_sensor")],
)
def test_a_dead_or_replaced_sensor_is_left_out(ground, calm, gain, fault, tmp_path):
    days = [ground.day(calm, gains=np.where(ONE & (day >= 8), gain[:, None], 1)) for day in DAY]
    found = checked(tmp_path, ground.xy, days)
    assert found.named == {(2, fault, 8, 14)} and not found.clock.faulty.any()
    own = (found.tile.rows.a == 2) | (found.tile.rows.b == 2)
    assert (found.tile.left_out() == np.outer(own, DAY >= 8)).all()
    assert list(found.tile.total_windows()) == list(24 * np.where(own, 8, 14))
    assert np.isnan(found.corrected[8:, own]).all() and np.isfinite(found.corrected[:, ~own]).all()


def test_two_stations_whose_names_were_exchanged_are_left_out(tmp_path):
    ground, order = Ground(7, seed=4, coda=1.0, width_m=9000), [0, 5, 2, 3, 4, 1, 6]
    spectra = ground.cross_spectra()
    days = [ground.day(spectra[:, order][:, :, order] if d >= 8 else spectra) for d in DAY]
    named = checked(tmp_path, ground.xy, days).named
    assert named == {(1, "swapped_sensor", 8, 14), (5, "swapped_sensor", 8, 14)}


@pytest.mark.parametrize(
    ("check", "fault"),
    [
        ("clock", {"offsets_s": 3.0 * ONE}),
        ("polarity", {"gains": np.where(ONE, -1, 1)}),
        ("sensors", {"gains": 1.0 * ~ONE}),
    ],
)
def test_a_check_that_is_off_changes_nothing(ground, calm, check, fault, tmp_path):
    days = np.array([ground.day(calm, **(fault if day >= 8 else {})) for day in DAY], "f4")
    found = checked(tmp_path, ground.xy, days, **{check: False})
    assert not found.named
    np.testing.assert_array_equal(found.corrected, days)
