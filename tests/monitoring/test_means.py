import numpy as np
import pytest

from groundhum.jobs import dvv_reasons, dvv_sums
from groundhum.monitoring.changes import Change
from groundhum.monitoring.means import finish_mean, pair_terms
from groundhum.monitoring.misfit import PARTS
from groundhum.monitoring.steadiness import Steadiness
from groundhum.monitoring.stretching import Reason
from monitoring.codas import assert_honest, codas, measure, noise

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def change(dvv, error, systematic=0.0, reason=None):
    reason = np.where(np.isnan(dvv), Reason.NO_DATA, 0) if reason is None else reason
    values = np.broadcast_arrays(dvv, error, systematic, 0.8, reason, 0.01, True)
    return Change(*values, np.zeros((PARTS, *values[0].shape)))


def mean_of(found):
    return finish_mean(pair_terms(found).sum(axis=1))


def test_weights_are_inverse_variances_and_gaps_are_left_out():
    dvv = np.array([[0.1, np.nan, np.nan], [0.2, 0.3, np.nan]])
    mean = mean_of(change(dvv, [[0.1], [0.2]]))
    np.testing.assert_allclose(mean.dvv_percent, [0.12, 0.3, np.nan])
    np.testing.assert_allclose(mean.error_percent, [125**-0.5, 0.2, np.nan])
    assert mean.count.tolist() == [2, 1, 0]


def test_pairs_that_disagree_give_the_standard_error_of_their_scatter():
    dvv = np.random.default_rng(0).normal(size=(9, 4))
    mean = mean_of(change(dvv, 1e-3))
    np.testing.assert_allclose(mean.error_percent, dvv.std(axis=0, ddof=1) / 3)


def test_a_systematic_error_does_not_average_out():
    mean = mean_of(change(np.ones((100, 1)), 0.3, systematic=0.04))
    assert mean.error_percent[0] == pytest.approx(0.05)


def test_pairs_that_share_a_station_share_its_error():
    at_stations = np.random.default_rng(0).normal(size=(20, 400))
    a, b = np.triu_indices(20, 1)
    terms = pair_terms(change(at_stations[a] + at_stations[b], np.sqrt(2)))
    by_station = np.stack([terms[:, (a == s) | (b == s)].sum(axis=1) for s in range(20)], axis=1)
    mean = finish_mean(terms.sum(axis=1), by_station)
    assert np.median(mean.error_percent) == pytest.approx(2 / np.sqrt(20), rel=0.1)


def test_pairs_that_share_their_noise_are_no_better_than_one():
    signal = codas(np.zeros(100), pairs=1)
    days = signal + 0.7 * noise(signal.shape) + 0.1 * noise((12, *signal.shape[1:]), seed=2)
    for found in measure(days):
        mean = mean_of(found)
        assert_honest(mean.dvv_percent, mean.error_percent, 0)


def test_a_trace_that_is_its_own_reference_does_not_take_over():
    own = pair_terms(measure(codas(np.zeros(2), pairs=1), reference_days=1)[0])[:, 0, :1]
    mean = finish_mean(own + pair_terms(change([[-0.21], [-0.19]], 0.05)).sum(axis=1))
    assert mean.dvv_percent[0] == pytest.approx(-0.2, abs=1e-4)
    assert mean.error_percent[0] == pytest.approx(0.05 / np.sqrt(2), rel=1e-3)
    assert finish_mean(own).dvv_percent[0] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("selected", "declined", "reason", "expected"),
    [
        (1, 2, Reason.CHANCE, ""),
        (30, 70, Reason.CHANCE, ""),
        (2, 98, Reason.CHANCE, "too few correlations match"),
        (6, 4, Reason.BEYOND_LIMIT, "dvv.max_percent"),
        (1, 99, dvv_reasons.SOURCE, ""),
        (0, 3, dvv_reasons.SOURCE, "isolated source"),
        (0, 3, dvv_reasons.LEFT_OUT, "the checks"),
        (0, 3, dvv_reasons.NO_WINDOWS, "the table dvv says why"),
    ],
)
def test_a_mean_is_of_selected_values_and_not_of_a_lucky_few(selected, declined, reason, expected):
    reasons = np.repeat([0, reason], [selected, declined])[:, None]
    found = change(np.where(reasons, 5, 0.1), 0.05, reason=reasons)
    terms = dvv_sums.terms_of(found, Steadiness(*np.zeros((3, *reasons.shape))))
    columns = dvv_sums.mean_columns(terms.sum(axis=0))
    text = columns["reason"].texts[columns["reason"].codes[0]]
    assert expected in text and bool(text) == bool(expected)
    np.testing.assert_allclose(columns["dvv_percent"], 0.1 if selected else np.nan)
