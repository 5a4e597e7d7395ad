import numpy as np
import pytest

from groundhum.monitoring.means import finish_mean, sum_pairs
from groundhum.monitoring.stretching import measure_stretch

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def mean_of(dvv, error):
    return finish_mean(sum_pairs(dvv, error, np.full(np.shape(dvv), 0.8)))


def test_weights_are_inverse_variances_and_gaps_are_left_out():
    dvv = np.array([[0.1, np.nan, np.nan], [0.2, 0.3, np.nan]])
    mean = mean_of(dvv, [[0.1] * 3, [0.2] * 3])
    np.testing.assert_allclose(mean.dvv_percent, [0.12, 0.3, np.nan])
    np.testing.assert_allclose(mean.error_percent, [125**-0.5, 0.2, np.nan])
    assert mean.count.tolist() == [2, 1, 0]


def test_pairs_that_disagree_give_the_standard_error_of_their_scatter():
    dvv = np.random.default_rng(0).normal(size=(9, 4))
    mean = mean_of(dvv, np.full(dvv.shape, 1e-3))
    np.testing.assert_allclose(mean.error_percent, dvv.std(axis=0, ddof=1) / 3)


def test_tiles_add_up():
    values = np.random.default_rng(1).uniform(0.1, 1, (3, 30, 4))
    tiles = sum(sum_pairs(*tile) for tile in np.split(values, [0, 1, 12], axis=1))
    whole = finish_mean(sum_pairs(*values))
    np.testing.assert_allclose(finish_mean(tiles).dvv_percent, whole.dvv_percent)
    np.testing.assert_allclose(finish_mean(tiles).error_percent, whole.error_percent)


def test_a_trace_that_is_its_own_reference_does_not_take_over():
    trace = np.random.default_rng(2).normal(size=1201)
    own = measure_stretch(trace[None], trace, 5.0, (0.5, 1.0), (20, 60))
    alone = sum_pairs([own.dvv_percent], [own.error_percent], [own.coefficient])
    others = sum_pairs([[-0.21], [-0.19]], [[0.05], [0.05]], [[0.7], [0.7]])
    mean = finish_mean(alone + others)
    assert mean.dvv_percent[0] == pytest.approx(-0.2, abs=1e-4)
    assert mean.error_percent[0] == pytest.approx(0.05 / np.sqrt(2), rel=1e-3)
    assert finish_mean(alone).dvv_percent[0] == pytest.approx(0, abs=1e-3)
