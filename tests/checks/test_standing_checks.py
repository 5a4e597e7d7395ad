"""Faults of the whole record, from one stack of each pair."""

import numpy as np
import pytest

from scattered_days import Ground, checked, lobe

STATIONS = np.arange(12)


@pytest.fixture(scope="module")
def ground():
    return Ground(12, seed=5, coda=0.4, width_m=10_000)


def stacks_checked(ground, folder, power=1.0, **faults):
    return checked(
        folder, ground.xy, [ground.day(ground.cross_spectra(power), noise=0.3, **faults)]
    )


@pytest.mark.parametrize("offsets", [{3: 0.3}, {0: -18.0}, {4: 1.1, 7: -0.6}])
def test_clocks_that_were_always_wrong_are_found_with_their_sign(ground, offsets, tmp_path):
    true = np.array([offsets.get(station, 0) for station in STATIONS])
    found = stacks_checked(ground, tmp_path, offsets_s=true)
    assert found.named == {(station, "clock", 0, 1) for station in offsets}
    misses = np.abs(found.faults.offset_s - true[true != 0])
    assert (misses < 0.04).all() and (misses < 3 * found.faults.error_s).all()
    clean = ground.day(ground.cross_spectra(), noise=0)
    assert (
        min(np.corrcoef(a, b)[0, 1] for a, b in zip(found.corrected[0], clean, strict=True)) > 0.9
    )


def test_a_standing_offset_is_in_every_row_of_the_table_of_clocks(ground, tmp_path):
    spectra, true = ground.cross_spectra(), 0.8 * (STATIONS == 6)
    found = checked(tmp_path, ground.xy, [ground.day(spectra, true) for _ in range(4)], 2)
    np.testing.assert_allclose(found.offsets, np.tile(true, (4, 1)).T, atol=0.06)
    assert list(found.clock.station[found.clock.faulty]) == ["XX.06"] * 4


@pytest.mark.parametrize(("gain", "fault"), [(-1, "polarity"), (0, "dead_sensor")])
@pytest.mark.parametrize("station", [0, 11])
def test_a_sensor_that_was_always_reversed_or_dead(ground, station, gain, fault, tmp_path):
    found = stacks_checked(ground, tmp_path, gains=np.where(station == STATIONS, gain, 1))
    assert found.named == {(station, fault, 0, 1)}


@pytest.mark.parametrize(
    ("towards", "width", "floor"), [(0, 8, 0), (130, 25, 0.02), (250, 60, 0.2)]
)
def test_one_sided_noise_is_no_fault(ground, towards, width, floor, tmp_path):
    assert not stacks_checked(ground, tmp_path, lobe(towards, width, floor)).named


@pytest.mark.parametrize("offset_s", [3.0, -1.2])
def test_a_step_within_one_stack_is_not_corrected_by_half(ground, offset_s, tmp_path):
    spectra = ground.cross_spectra()
    before, after = (ground.day(spectra, s * (STATIONS == 5), noise=0.3) for s in (0, offset_s))
    found = checked(tmp_path, ground.xy, [0.6 * before + 0.4 * after])
    [fault] = found.faults.itertuples()
    assert (fault.station, fault.action) == ("XX.05", "left out")
    assert fault.offset_s == pytest.approx(offset_s, abs=0.1)


def test_a_station_that_ran_briefly_is_not_dead(ground, tmp_path):
    own, spectra = (np.array(np.triu_indices(12, 1)) == 4).any(axis=0), ground.cross_spectra()
    stacks = np.where(own[:, None], ground.day(spectra, noise=30), ground.day(spectra, noise=1))
    assert checked(tmp_path, ground.xy, [stacks], windows=900).named == {(4, "dead_sensor", 0, 1)}
    assert not checked(tmp_path, ground.xy, [stacks], windows=np.where(own, 1, 900)).named


@pytest.mark.parametrize(
    ("kind", "fault"),
    [
        ("clock", {"offsets_s": 3.0 * (STATIONS == 6)}),
        ("polarity", {"gains": 1 - 2 * (STATIONS == 6)}),
    ],
)
def test_a_fault_that_was_repaired_is_named_on_its_own_days(ground, kind, fault, tmp_path):
    spectra = ground.cross_spectra()
    days = [ground.day(spectra, **(fault if day < 4 else {}), noise=0.5) for day in range(6)]
    assert checked(tmp_path, ground.xy, days, 3).named == {(6, kind, 0, 4)}
