import numpy as np
import pytest

from groundhum.correlation.windows import normalise, running_mean, screen


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape).astype("f4")


def test_a_window_needs_enough_data_and_its_gaps_become_zeros():
    windows = noise(1, 4, 1000)
    windows[0, 1, :50] = windows[0, 2, :200] = windows[0, 3] = np.nan
    found = screen(windows.copy(), 0.9, None)
    assert found.usable.tolist() == [[True, True, False, False]]
    assert found.incomplete.tolist() == [[False, False, True, False]]
    np.testing.assert_array_equal(found.samples[0, :2], np.nan_to_num(windows[0, :2]))
    assert not found.samples[0, 2:].any()


def test_only_the_loud_window_is_rejected():
    windows = 1e-8 * noise(1, 5, 1000)
    windows[0, 1] *= 12
    windows[0, 3] *= 8
    assert screen(windows.copy(), 0.9, 10).usable.tolist() == [[True, False, True, True, True]]
    assert screen(windows, 0.9, None).usable.all()


def test_one_bit_on_one_axis_is_the_sign():
    samples = noise(1, 2, 100)
    samples[0, 0, :10] = 0
    np.testing.assert_array_equal(normalise(samples, "onebit", 0, 0), np.sign(samples))


def test_running_mean_evens_out_a_burst():
    samples = noise(1, 1, 6000)
    samples[..., 2000:4000] *= 100
    even = np.abs(normalise(samples, "running_mean", 101, 0)[0, 0])
    assert [even[200:1800].mean(), even[2200:3800].mean()] == pytest.approx([1, 1], abs=0.02)


def test_clip_leaves_small_samples_alone():
    samples = 1e-7 * noise(1, 1, 5000)
    limit = 2 * np.sqrt(np.mean(samples**2))
    np.testing.assert_allclose(normalise(samples, "clip", 0, 2), samples.clip(-limit, limit), 1e-5)


@pytest.mark.parametrize("method", ["onebit", "running_mean", "clip"])
def test_normalising_commutes_with_rotation(method):
    samples = noise(3, 2, 500) * np.float32([1, 5, 0.3])[:, None, None]
    turn = np.float32([[1, 0, 0], [0, 0.8, 0.6], [0, -0.6, 0.8]])
    before = normalise(np.tensordot(turn, samples, 1), method, 21, 1)
    np.testing.assert_allclose(
        before, np.tensordot(turn, normalise(samples, method, 21, 1), 1), atol=1e-5
    )


@pytest.mark.parametrize("width", [1, 8, 41, 127, 301])
def test_the_running_mean_keeps_the_digits_of_quiet_values_after_loud_ones(width):
    values = np.abs(noise(2, 400, 100)) * np.geomspace(1e10, 1e-10, 100, dtype="f4")
    places = (np.arange(100)[:, None] + np.arange(-(width // 2), width // 2 + 1)) % 200
    shares = [np.bincount(row, minlength=100) for row in np.minimum(places, 199 - places)]
    expected = values.astype(float) @ np.transpose(shares) / (width | 1)
    np.testing.assert_allclose(running_mean(values, width), expected, rtol=1e-6)
