"""Beams of plane waves that are delayed sample by sample, and the response in closed form."""

import numpy as np
import pytest
from scipy.special import j0

from groundhum.arrays.azimuths import BACK_AZIMUTHS, noise_spread
from groundhum.arrays.beams import Beams, coherency, count_signals
from groundhum.arrays.multitaper import TAPERS, Multitaper, lag_window, window_starts
from groundhum.arrays.response import along_line, array_response
from groundhum.jobs.beam_rows import IN_A_LINE, NO_ARRAY, BeamRows
from noise_fields import Field, as_xy, from_lobes, jittered_grid, phase_velocity

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE, XY = 10.0, as_xy(jittered_grid(4, 1500, 0))
SETTINGS = {"velocity": [300, 3000], "method": "subspace", "peaks": 3}


def records(waves, seconds=1200, local=0.3):
    """Each wave is (back-azimuth, velocity, amplitude). It reaches its own side first."""
    random, count = np.random.default_rng(0), round(seconds * RATE)
    samples = local * random.normal(size=(len(XY), count))
    for azimuth, velocity, amplitude in waves:
        early_s = XY @ [np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))] / velocity
        shift = np.exp(2j * np.pi * np.outer(early_s, np.fft.rfftfreq(count, 1 / RATE)))
        samples += amplitude * np.fft.irfft(np.fft.rfft(random.normal(size=count)) * shift)
    return samples.astype("f4")


def matrix_of(samples):
    starts = window_starts(0, samples.shape[1], 1000)
    found = Multitaper(1000, RATE, np.array([1.0])).coefficients(samples, starts)
    return coherency(found[0].reshape(len(samples), -1)), TAPERS * samples.shape[1] / 1000


def rows_of(samples, xy=XY, **settings):
    rows = BeamRows(xy, 1.0, SETTINGS | settings)
    rows.add(0.0, 1.0, *matrix_of(samples))
    return rows


@pytest.mark.parametrize("method", ["plain", "subspace"])
def test_two_waves_40_degrees_apart(method):
    rows = rows_of(1e-9 * records([(350, 700, 1.0), (30, 600, 0.8)]), method=method)
    first, second = rows.waves
    assert [row["signal"] for row in rows.eigenvalues[:3]] == [True, True, False]
    for wave, (azimuth, velocity) in (first, (350, 700)), (second, (30, 600)):
        assert wave["back_azimuth_deg"] == pytest.approx(azimuth, abs=1.5)
        assert wave["velocity_m_s"] == pytest.approx(velocity, rel=0.02) and wave["selected"]
    assert first["power"] == pytest.approx(1 / (1 + 0.64 + 0.09), abs=0.08)


def test_the_subspace_finds_a_weak_wave_among_a_strong_ones_side_lobes():
    second = rows_of(records([(100, 700, 1.0), (250, 500, 0.2)], local=0.15)).waves[1]
    assert second["back_azimuth_deg"] == pytest.approx(250, abs=2)


def test_gains_glitches_and_gaps_do_not_move_a_wave():
    samples = records([(100, 700, 1.0)]) * np.geomspace(1, 1e4, len(XY), dtype="f4")[:, None]
    samples[3, 5000], samples[4, 2000:3000], samples[5] = 1e9, np.nan, np.nan
    (wave, *_) = rows_of(samples).waves
    assert wave["back_azimuth_deg"] == pytest.approx(100, abs=1) and wave["stations"] == len(XY) - 1
    assert wave["power"] > 0.8


def test_what_gives_no_beam_says_why():
    samples = records([], local=1)
    assert "incoherent noise" in rows_of(samples).waves[0]["reason"]
    assert rows_of(samples, XY * [1, 0]).waves[0]["reason"] == IN_A_LINE
    samples[2:] = np.nan
    assert rows_of(samples).waves[0]["reason"] == NO_ARRAY
    assert "too long" in rows_of(records([(0, 9000, 1)]), velocity=[300, 20_000]).waves[0]["reason"]


def test_incoherent_noise_has_no_signal():
    noise = np.random.default_rng(0).normal(size=(50, 30, 120)).view(complex)
    counts = [count_signals(np.linalg.eigvalsh(m)[::-1], 60) for m in coherency(noise)]
    assert np.mean(np.array(counts) > 0) < 0.1


def test_the_tapers_leave_a_delayed_wave_the_coherence_that_is_stated():
    noise = np.random.default_rng(0).normal(size=400_000).astype("f4")
    matrix, _ = matrix_of(np.array([noise, np.roll(noise, 80)]))
    assert abs(matrix[0, 1]) == pytest.approx(lag_window(100, np.array(8.0)), abs=0.03)
    assert 0.5 < abs(matrix[0, 1]) < 0.85


def test_the_limits_of_a_square_grid_and_of_a_line():
    # n stations d apart have their half power at k = 2.78 / (n d), and repeat at 2 pi / d.
    line = np.arange(12) * 50.0
    grid, turned = as_xy((line + 1j * line[:, None]).ravel()), as_xy(line * np.exp(2j))
    for xy in grid, turned:
        response = array_response(xy)
        assert response.resolution == pytest.approx(2.78 / 600, rel=0.03)
        assert response.aliasing == pytest.approx(2 * np.pi / 50 - 2.78 / 600, rel=0.015)
    assert along_line(grid) is None
    np.testing.assert_allclose(along_line(turned), line, atol=1e-9)


def test_noise_from_all_sides_is_even_and_lobes_are_found():
    xy, velocity = 2 * as_xy(jittered_grid(5, 2000, 0)), phase_velocity(0.75)
    kr = 2 * np.pi * 0.75 / velocity * np.linalg.norm(xy[:, None] - xy, axis=2)
    even = noise_spread(j0(kr) + 0j, xy, 0.75, (300, 3000))
    assert even.velocity_m_s == pytest.approx(velocity, rel=0.01) and even.power.std() < 0.1
    lobes = from_lobes([(60, 20, 2), (240, 20, 1)], 0.3)
    field = Field(xy @ [1, 1j], draw_azimuths=lobes, band=(0.74, 0.76))
    matrix = coherency(field.spectra(600).swapaxes(0, 1).reshape(len(xy), -1))
    power = noise_spread(matrix, xy, 0.75, (300, 3000)).power
    for centre, share in (60, 2.07 / 3.3), (240, 1.07 / 3.3):
        near = np.abs(BACK_AZIMUTHS - centre) <= 45
        assert power[near].sum() / power.sum() == pytest.approx(share, abs=0.05)
        assert np.average(BACK_AZIMUTHS[near], weights=power[near]) == pytest.approx(centre, abs=3)


def test_a_beam_image_points_to_where_the_wave_is_from():
    beams = Beams(matrix_of(records([(90, 500, 1)]))[0], XY, 1.0, 60)
    axis = beams.slowness_axis(300)
    north, east = np.unravel_index(beams.image("plain", 3, axis, axis).argmax(), (len(axis),) * 2)
    assert (axis[east], axis[north]) == pytest.approx((1 / 500, 0), abs=1e-4)


def test_a_few_stations_of_a_large_array_give_no_wrong_wave():
    whole, random = records([(57, 600, 1.0)]), np.random.default_rng(1)
    for _ in range(12):
        samples = whole.copy()
        samples[random.permutation(len(XY))[4:]] = np.nan
        for wave in rows_of(samples).waves:
            assert not wave["selected"] or wave["velocity_m_s"] == pytest.approx(600, rel=0.1)


def test_side_lobes_of_a_diffuse_field_are_not_selected():
    random, found = np.random.default_rng(2), []
    for _ in range(10):
        xy = random.uniform(0, 6000, (16, 2))
        rows = BeamRows(xy, 1.0, SETTINGS)
        matrix = j0(2 * np.pi / 900 * np.linalg.norm(xy[:, None] - xy, axis=2))
        rows.add(0.0, 1.0, matrix.astype(complex), 1000)
        found += rows.waves
    wrong = [wave["selected"] for wave in found if abs(wave["velocity_m_s"] / 900 - 1) > 0.1]
    assert len(wrong) >= 3 and not any(wrong)
