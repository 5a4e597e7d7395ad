"""Clock offsets from simulated correlations, built from dispersed wavelets with known delays."""

from itertools import combinations

import numpy as np
import pytest

from groundhum.monitoring import clock_offsets, clock_shifts
from groundhum.monitoring.clock_band import Band
from groundhum.monitoring.clock_network import solve_offsets
from groundhum.monitoring.clock_shifts import measure_shifts

RATE, DAYS = 5.0, 30
LAGS = np.arange(-200, 201) / RATE
BAND = Band(len(LAGS), RATE, (0.3, 1.2), 25)
TOLERANCE = 0.1 * BAND.period
DAY = np.arange(DAYS)


def correlations(random, shifts, travel=8.0, sides=(1, 1), noise=0.15, dvv=0.0):
    """(days, lags). `sides` are the causal and acausal strengths; all may vary by day."""
    lags = (LAGS - np.reshape(shifts, (-1, 1))) * (1 + np.reshape(dvv, (-1, 1)))
    traces = noise * random.normal(size=lags.shape)
    for sign, strength in zip((1, -1), sides, strict=True):
        late = sign * lags - travel
        wavelet = np.exp(-((late / 1.3) ** 2)) * np.cos(4.4 * late + 0.5 * late**2 + 0.8)
        traces += np.reshape(strength, (-1, 1)) * wavelet
    return traces


def shifts_of(traces):
    return measure_shifts(traces, np.arange(len(traces)) < 10, BAND)


def solve(offsets, pairs=None, missing=(), seed=0, **options):
    """The offsets found for true ones of (stations, days). `missing` holds (station, days)."""
    random = np.random.default_rng(seed)
    a, b = np.array(pairs or list(combinations(range(len(offsets)), 2))).T
    found = []
    for i, j in zip(a, b, strict=True):
        sides = random.lognormal(0, 0.3, (2, DAYS)) * [[1], [random.uniform(0, 1)]]
        traces = correlations(
            random, offsets[j] - offsets[i], random.uniform(2, 14), sides, **options
        )
        for station, days in missing:
            if station in (i, j):
                traces[days] = np.nan
        found.append(shifts_of(traces))
    shifts, errors = (
        np.array([getattr(f, name) for f in found]) for name in ("shift_s", "error_s")
    )
    return solve_offsets(len(offsets), a, b, shifts, errors, TOLERANCE)


def test_a_clock_that_runs_ahead_is_positive_from_the_records_themselves():
    random = np.random.default_rng(0)
    days = []
    for ahead in [0] * 12 + [15] * 4:
        ground = random.normal(size=6000)
        # What happens at true sample n, B stamps as n + ahead.
        a, b = ground, np.roll(ground, 20 + ahead)
        days.append([a @ np.roll(b, -lag) for lag in range(-200, 201)])
    shift = shifts_of(np.array(days))
    both = np.array([shift.shift_s] * 2), np.array([shift.error_s] * 2)
    found = solve_offsets(3, np.array([0, 2]), np.array([1, 1]), *both, TOLERANCE)
    np.testing.assert_allclose(found.offset_s[:, -1], [0, 15 / RATE, 0], atol=0.02)


def test_two_faults_with_drift_jumps_gaps_and_a_lone_station():
    true = np.zeros((7, DAYS))
    true[1, 14:] = -11.3 - 0.15 * np.arange(16)
    true[4, 12:20], true[4, 20:] = BAND.period, 3.1
    found = solve(true, list(combinations(range(6), 2)), missing=[(1, [18, 19]), (2, [25])])
    gone = np.zeros(true.shape, bool)
    gone[1, 18:20] = gone[2, 25] = gone[6] = True
    assert (found.reason[gone] == clock_offsets.NO_PAIRS).all()
    np.testing.assert_allclose(found.offset_s, np.where(gone, np.nan, true), atol=0.1)
    assert (found.faulty == ((true != 0) & ~gone)).all()


@pytest.mark.parametrize(
    ("pairs", "station"),
    [
        ([(0, 1), (0, 2), (1, 2)], 0),
        ([(0, n) for n in range(1, 6)], 0),
        ([(0, n) for n in range(1, 6)], 3),
        ([(n, n + step) for step in (1, 2) for n in range(8 - step)], 4),
    ],
    ids=["triangle", "master", "receiver", "line"],
)
def test_the_faulty_station_is_named_in_any_geometry(pairs, station):
    true = np.zeros((np.max(pairs) + 1, DAYS))
    true[station, 15:] = 6.4
    found = solve(true, pairs)
    assert set(np.nonzero(found.faulty)[0]) == {station}
    assert np.isfinite(found.offset_s).mean() > 0.95
    assert np.nanmax(np.abs(found.offset_s - true)) < 0.2


def test_a_fault_of_one_day_and_one_inside_the_reference():
    true = np.zeros((5, DAYS))
    true[0, 20], true[3, 7:] = 9, -4
    found = solve(true)
    np.testing.assert_allclose(found.offset_s, true, atol=0.12)


def test_a_drift_through_the_reference_counts_from_its_middle():
    found = shifts_of(correlations(np.random.default_rng(0), 0.2 * DAY))
    np.testing.assert_allclose(found.shift_s, 0.2 * (DAY - 5), atol=0.12)


def test_one_pair_cannot_say_who_is_wrong():
    found = solve(np.array([0 * DAY, 5.0 * (DAY >= 20)]))
    assert (found.reason[:, 20:] == clock_offsets.NO_MAJORITY).all() and not found.faulty.any()
    assert np.abs(found.offset_s[:, :20]).max() < 0.15


@pytest.mark.parametrize("dvv", [0, 0.01])
def test_a_sound_array_has_no_fault_even_if_its_velocity_changes(dvv):
    found = solve(np.zeros((4, DAYS)), dvv=dvv * (DAY >= 15))
    assert not found.faulty.any() and np.isfinite(found.offset_s).all()


def test_a_change_of_velocity_cancels_even_between_unequal_sides():
    random = np.random.default_rng(0)
    traces = correlations(random, 0 * DAY, 14, (1, 0.5), noise=0.03, dvv=0.01 * (DAY >= 15))
    assert abs(shifts_of(traces).shift_s[15:].mean()) < 0.015  # each side moves by 0.14 s


def test_noise_that_changes_sides_is_no_jump():
    traces = correlations(np.random.default_rng(0), 0 * DAY, sides=(DAY < 15, DAY >= 15))
    found = shifts_of(traces)
    assert np.isfinite(found.shift_s[:15]).all() and np.isnan(found.shift_s[15:]).all()


def test_a_pair_that_skips_a_cycle_is_outvoted():
    a, b = np.array(list(combinations(range(5), 2))).T
    true = np.array([0, 0, 7.0, 0, 0])
    shifts = (true[b] - true[a] + 1.3 * (np.arange(10) == 1))[:, None]
    found = solve_offsets(5, a, b, shifts, np.full(shifts.shape, 0.02), TOLERANCE)
    np.testing.assert_allclose(found.offset_s[:, 0], true, atol=1e-6)
    assert found.pairs[:, 0].tolist() == [3, 4, 3, 4, 4]


def test_what_cannot_be_measured_says_why():
    random = np.random.default_rng(0)
    noise = [shifts_of(random.normal(size=(DAYS, len(LAGS)))).reason for _ in range(10)]
    assert np.mean(np.array(noise) == clock_shifts.NO_MATCH) > 0.99
    traces = correlations(random, 32.0 * (DAY >= 25), travel=3)
    traces[12], traces[13] = np.nan, random.normal(size=len(LAGS))
    reason = shifts_of(traces).reason
    assert reason[12] == clock_shifts.NO_WINDOWS and reason[13]
    assert (reason[25:] == clock_shifts.TOO_LARGE).all()
    traces[:10] = np.nan
    assert list(np.flatnonzero(shifts_of(traces).own_reference)) == [10, 11, *range(13, 20)]
    traces[11:] = np.nan
    assert shifts_of(traces).reason[10] == clock_shifts.NO_REFERENCE


@pytest.mark.parametrize("noise", [0.1, 0.3])
def test_errors_match_the_scatter_of_monte_carlo_runs(noise):
    true = np.zeros((4, DAYS))
    true[2, 15:] = 4.0
    runs = [solve(true, seed=seed, noise=noise) for seed in range(3)]
    scaled = np.array([(run.offset_s - true) / run.error_s for run in runs])
    assert np.isfinite(scaled).mean() > 0.9
    assert 1 / 1.5 < np.sqrt(np.nanmean(scaled**2)) < 1.5
