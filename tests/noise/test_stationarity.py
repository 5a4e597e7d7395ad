import numpy as np
import pytest
from scipy import ndimage, signal

from groundhum.noise.stationarity import ShapeEstimator, stationarity


def test_the_coefficient_is_the_lowest_uncentred_similarity():
    shapes = np.random.default_rng(0).lognormal(size=(1500, 5)).astype("f4")
    shapes[:10] = shapes[500:530] = np.nan
    found, scales = stationarity(shapes, 3)
    assert np.isnan(found[:298]).all() and np.isnan(found[500:530]).all()
    for step, days in (298, 1), (585, 1), (586, 2), (1499, 3):
        means = [np.nanmean(shapes[step - 288 * n : step], axis=0) for n in range(1, days + 1)]
        cosines = [
            m @ shapes[step] / np.linalg.norm(m) / np.linalg.norm(shapes[step]) for m in means
        ]
        assert found[step] == pytest.approx(min(cosines), abs=1e-6)
        assert scales[step] == days


def test_a_few_spectra_after_a_long_gap_are_no_basis():
    shapes = np.ones((1200, 4), "f4")
    shapes[300:900] = np.nan
    _, scales = stationarity(shapes, 30)
    assert scales[[905, 1000]].tolist() == [1, 3]


def test_shapes_match_scipy_and_ignore_the_level():
    red = signal.lfilter([1], [1, -0.9], np.random.default_rng(1).normal(size=9000))
    estimate = ShapeEstimator(5, (0.5, 0.7), 0.05)
    shapes, levels = estimate(np.float32([red, 1e-8 * red]))
    frequencies, power = signal.periodogram(red, 5, ("tukey", 0.2))
    smooth = ndimage.gaussian_filter1d(power, 0.05 * 1800)
    expected = np.interp(estimate.frequencies, frequencies, smooth)
    np.testing.assert_allclose(shapes, [expected / expected.mean()] * 2, 2e-3)
    assert levels == pytest.approx(10 * np.log10(expected.mean()) + np.array([0, -160]), abs=0.02)
