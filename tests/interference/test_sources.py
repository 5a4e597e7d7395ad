"""Finding, predicting and removing sources, on coherencies of a field summed wave by wave."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from groundhum.interference.bias import predict_bias
from groundhum.interference.envelopes import Envelopes
from groundhum.interference.geometry import Pairs
from groundhum.interference.medium import LagTransform, measure_medium
from groundhum.interference.removal import WaveFit
from groundhum.interference.search import Search
from groundhum.interference.strength import fit_model
from noise_fields import Field, as_xy, group_velocity, jittered_grid, phase_velocity, plain_picks

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE, BAND, WAVELENGTH = 4.0, (0.5, 1.0), phase_velocity(0.75) / 0.75
FARM, MILL = 1500 - 900j, -3000 + 2500j


@cache
def array(*sources, side=5, gather=False, seed=0):
    places = jittered_grid(side, 11_000, seed)
    a, b = np.triu_indices(len(places), 1)
    a, b = (a[a == 0], b[a == 0]) if gather else (a, b)
    stacks = Field(places, dict(sources), seed=seed, block_s=300).stacks(16, a, b)
    pairs = Pairs.between(as_xy(places[a]), as_xy(places[b]), as_xy([s[0] for s in sources]))
    return SimpleNamespace(xy=as_xy(places), a=a, b=b, stacks=stacks, pairs=pairs)


def search(case, stacks=None):
    envelopes = Envelopes.of(case.stacks if stacks is None else stacks, RATE, BAND)
    return Search(envelopes, case.xy[case.a], case.xy[case.b]).run((300, 4000), 5)


def medium_of(case):
    return measure_medium(case.stacks, RATE, case.pairs, (0.3, 1.4), 0.75, 540)


@pytest.mark.parametrize(
    ("sources", "options"),
    [
        ([(FARM, 400)], {}),
        ([(FARM, 400), (MILL, 300)], {}),
        ([(FARM, 600)], {"gather": True, "side": 7}),
        ([(9000 + 3000j, 1500)], {}),
    ],
)
def test_sources_are_located_with_no_velocity_given(sources, options):
    found, maps = search(array(*sources, **options))
    assert len(found) == len(sources) == len(maps) - 1
    for place, _ in sources:
        nearest = min(found, key=lambda source: abs(source.xy @ [1, 1j] - place))
        miss = abs(nearest.xy @ [1, 1j] - place)
        assert miss < WAVELENGTH / 8 and miss < 4 * np.hypot(*nearest.error_xy)
        assert nearest.velocity_m_s == pytest.approx(group_velocity(0.75), rel=0.03)
    spot = maps[0].nodes[np.nanargmax(maps[0].share)]
    assert np.hypot(*spot - found[0].xy) < WAVELENGTH


@pytest.mark.parametrize("options", [{}, {"seed": 1}, {"gather": True, "side": 7}])
def test_a_diffuse_field_has_no_source(options):
    found, maps = search(array(**options))
    assert not found and len(maps) == 1


def test_a_pulse_common_to_all_stations_is_no_source():
    case = array()
    pulse = np.sinc(np.arange(-160, 161) / 1.4) * np.abs(case.stacks).max(axis=1, keepdims=True)
    assert not search(case, case.stacks + pulse)[0]


def test_three_stations_cannot_be_searched():
    case = array((FARM, 400))
    envelopes = Envelopes.of(case.stacks[:3], RATE, BAND)
    assert Search(envelopes, case.xy[case.a[:3]], case.xy[case.b[:3]]).run((300, 4000), 5) == (
        [],
        [],
    )


def test_the_dispersion_curve_is_measured_and_noise_gives_none():
    case, frequencies = array((FARM, 400)), np.array([0.4, 0.75, 1.2])
    medium = medium_of(case)
    measured = 2 * np.pi * frequencies / medium.wavenumber(frequencies)
    np.testing.assert_allclose(measured, phase_velocity(frequencies), rtol=0.005)
    np.testing.assert_allclose(1 / medium.group_slowness(0.75), group_velocity(0.75), rtol=0.015)
    noise = np.random.default_rng(0).normal(size=case.stacks.shape)
    assert measure_medium(noise, RATE, case.pairs, (0.3, 1.4), 0.75, 540) is None


@pytest.mark.parametrize("reach_m", [250, 400])
def test_the_model_says_which_pairs_are_off(reach_m):
    case = array((FARM, reach_m))
    model = fit_model(case.stacks, RATE, case.pairs, BAND, medium_of(case))
    assert model.direct_phase == pytest.approx(np.pi / 4, abs=0.15)
    predicted = predict_bias(model, case.pairs).percent["none"]
    picked = plain_picks(case.stacks, RATE, case.pairs.distance_m, BAND)
    off, known = np.abs(picked / group_velocity(0.75) - 1) > 0.05, np.isfinite(predicted)
    assert 0.15 < off[known].mean() < 0.85
    assert np.mean((np.abs(predicted) > 5)[known] == off[known]) > 0.8


@pytest.mark.parametrize(
    ("sources", "options"),
    [
        ([(FARM, 400)], {}),
        ([(FARM, 400), (MILL, 300)], {}),
        ([(FARM, 600)], {"gather": True, "side": 7}),
    ],
)
def test_removal_leaves_the_stacks_of_the_field_without_the_sources(sources, options):
    case, clean = array(*sources, **options), array(**options).stacks
    fit = WaveFit(
        case.stacks, LagTransform(RATE, 321, (0.2, 1.6)), (case.a, case.b), case.pairs, case.xy
    )
    after = fit.solve(medium_of(case)).cleaned(case.stacks, RATE, case.a, case.b, case.pairs)
    before, after = (
        np.array([np.corrcoef(one, other)[0, 1] for one, other in zip(stacks, clean, strict=True)])
        for stacks in (case.stacks, after)
    )
    assert np.median(before) < 0.8 and np.median(after) > 0.95
    # Where the source's arrival lies on the direct wave, that must survive.
    in_line = (case.pairs.distance_m - np.abs(case.pairs.offsets_m[:, 0])) < WAVELENGTH / 2
    assert np.median(after[in_line]) > 0.9
