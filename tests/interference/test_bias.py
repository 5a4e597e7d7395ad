import numpy as np
import pytest
from scipy.signal import hilbert

from groundhum.interference.bias import (
    MAX_BIAS_PERCENT,
    REASONS,
    Reason,
    perpendicular_rule,
    predict_bias,
)
from groundhum.interference.geometry import Pairs
from groundhum.interference.model import WaveModel
from noise_fields import as_xy

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SPEED, FREQUENCY, SOURCE_M = 550.0, 0.75, 6600.0
AXIS = np.arange(-7000, 7001, 200.0)
RECEIVERS = (AXIS + 1j * AXIS[:, None]).ravel()
RECEIVERS = RECEIVERS[np.abs(RECEIVERS) >= 2 * SPEED / FREQUENCY]
GATHER = Pairs.between([0, 0], as_xy(RECEIVERS), as_xy([SOURCE_M * np.exp(0.25j * np.pi)]))
LAGS = np.arange(-4096, 4096) / 160


def ricker(*ratios, speed=SPEED):
    return WaveModel.ricker((0.5, 1.0), speed, np.array(ratios))


def pairs_with(direct, offsets):
    direct, offsets = np.array(direct, float), np.array(offsets, float)
    return Pairs(direct, 0 * direct, np.full(offsets.shape, 2e4), 2e4 + offsets)


def sizes(ratio, **options):
    bias = predict_bias(ricker(ratio), GATHER, **options)
    return {strategy: np.abs(values) for strategy, values in bias.percent.items()}


def brute_force(direct, offsets, ratios):
    paths = np.column_stack([direct, -direct, offsets])
    x = np.pi * FREQUENCY * (LAGS[:, None] - paths[:, None] / SPEED)
    return hilbert((1 - 2 * x**2) * np.exp(-(x**2)) @ np.array([1, 1, *ratios]))


def test_the_shares_for_a_strong_source():
    by_tau, by_line = sizes(1.25), sizes(1.25, causal=perpendicular_rule(GATHER))
    assert np.mean(by_tau["none"] > 10) == pytest.approx(0.77, abs=0.03)
    assert np.mean(by_line["side"] > 1) == pytest.approx(0.14, abs=0.03)
    assert np.mean(by_tau["side"] > 1) == pytest.approx(0.03, abs=0.015)
    assert np.mean(by_tau["window"] > 1) == pytest.approx(0.21, abs=0.03)
    assert max(by_tau["both"].max(), by_line["both"].max()) < 0.5
    assert by_tau["none"].max() == pytest.approx(MAX_BIAS_PERCENT)


def test_the_bounds_for_a_weak_source():
    bias = sizes(0.8, causal=perpendicular_rule(GATHER))
    assert bias["none"].max() == pytest.approx(3.6, abs=0.4)
    assert bias["window"].max() == pytest.approx(3.6, abs=0.4)
    assert max(bias["side"].max(), bias["both"].max()) < 0.5


def test_the_forward_model_is_the_analytic_signal_of_its_wavelets():
    few = GATHER[::500]
    expected = brute_force(few.distance_m, few.offsets_m, [1.25])
    np.testing.assert_allclose(ricker(1.25).signals(few, LAGS).sum(axis=1), expected, atol=1e-3)


@pytest.mark.parametrize("ratios", [[1.25], [0.8, 1.5, 0.4]])
def test_every_strategy_matches_a_densely_sampled_envelope(ratios):
    rng = np.random.default_rng(0)
    direct, causal = rng.uniform(1500, 6000, 200), rng.random(200) < 0.5
    offsets = direct[:, None] * np.cos(rng.uniform(0, np.pi, (200, len(ratios))))
    envelope = np.abs(brute_force(direct, offsets, ratios))
    true_s = direct / SPEED
    side = np.where(causal, 1, -1)[:, None] * LAGS >= 0
    window = np.abs(np.abs(LAGS) - true_s[:, None]) <= 1 / FREQUENCY
    bias = predict_bias(ricker(*ratios), pairs_with(direct, offsets), causal)
    for name, mask in {"none": 1, "side": side, "window": window, "both": side & window}.items():
        picked_s = np.maximum(np.abs(LAGS[(envelope * mask).argmax(axis=1)]), true_s / 11)
        predicted_s = true_s / (1 + bias.percent[name] / 100)
        # Two peaks of all but equal height may be ranked either way.
        assert np.mean(np.abs(predicted_s - picked_s) < 0.01) >= 0.99, name


def test_an_early_arrival_is_a_positive_bias():
    bias = predict_bias(ricker(2.0), pairs_with([8000], [[4000]]))
    assert bias.percent["none"][0] == pytest.approx(100, abs=0.1)


def test_with_several_sources_each_strategy_takes_the_side_that_suits_it():
    # A strong source far from the causal wave, and a weak one crowding the acausal wave.
    bias = predict_bias(ricker(2.0, 0.5), pairs_with([8000], [[3000, -7850]]))
    assert 0.1 < abs(bias.percent["side"][0]) < 3
    assert abs(bias.percent["both"][0]) < 0.01


def test_no_source_gives_no_bias():
    bias = predict_bias(ricker(), pairs_with(GATHER.distance_m, np.empty((len(GATHER), 0))))
    assert np.abs(list(bias.percent.values())).max() < 0.05


def test_what_cannot_be_predicted_is_nan_with_its_reason():
    pairs = pairs_with([np.nan, 0, 1460, 1470], np.zeros((4, 1)))
    bias = predict_bias(ricker(1.0), pairs)
    assert bias.reason.tolist() == [Reason.NO_GEOMETRY, Reason.TOO_CLOSE, Reason.TOO_CLOSE, 0]
    assert all(np.isfinite(v).tolist() == [False] * 3 + [True] for v in bias.percent.values())
    assert predict_bias(ricker(np.nan), pairs).reason[3] == Reason.NO_STRENGTH
    assert predict_bias(ricker(1.0, speed=np.nan), pairs).reason[3] == Reason.NO_VELOCITY
    assert len(REASONS) == len(Reason)
