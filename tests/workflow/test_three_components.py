"""Orientation and rotation, from the files to the stacks."""

import numpy as np
import pytest

from three_component_run import (
    TRAVEL_S,
    VERTICAL_DELAY_S,
    love_group_velocity,
    run_on_three_components,
)


@pytest.fixture(scope="module")
def results(run_once):
    return run_once("components", run_on_three_components).results


@pytest.mark.parametrize("network", ["RA", "PO"])
@pytest.mark.parametrize("component", ["TT", "RT", "TR", "ZT", "TZ"])
def test_radial_motion_leaves_nothing_on_the_transverse(results, network, component):
    """One end turned a degree wrong would put 3e-4 of the energy on RT or TR."""
    energy = {
        name: np.square(results.stack(f"{network}.A", f"{network}.B", name)).sum()
        for name in (component, "RR")
    }
    assert energy[component] < 1e-5 * energy["RR"]


@pytest.mark.parametrize("network", ["RA", "PO"])
@pytest.mark.parametrize(("component", "late"), [("RR", 0), ("ZZ", 0), ("RZ", 1), ("ZR", -1)])
def test_each_component_peaks_upwards_at_its_own_lag(results, network, component, late):
    stack = results.stack(f"{network}.A", f"{network}.B", component)
    assert stack.abs().idxmax() == stack.idxmax() == TRAVEL_S + late * VERTICAL_DELAY_S


def test_cross_components_at_one_station(results):
    """The wave heads north-east, so north and east move together, and up follows them."""
    for component, lag in ("NE", 0), ("NZ", VERTICAL_DELAY_S), ("ZN", -VERTICAL_DELAY_S):
        stack = results.stack("RA.B", "RA.B", component)
        assert stack.abs().idxmax() == stack.idxmax() == lag


def test_the_love_wave_comes_out_of_tt_and_the_rayleigh_wave_out_of_zz(results):
    picks = results.table("dispersion", station_a="LO.A", station_b="LO.B", kind="group")
    love, rayleigh = (picks[picks.component == name] for name in ("TT", "ZZ"))
    assert love.selected.sum() == 8
    assert love.velocity_m_s.to_numpy() == pytest.approx(
        love_group_velocity(love.frequency_hz.to_numpy()), rel=0.02
    )
    assert rayleigh.velocity_m_s.median() == pytest.approx(450, rel=0.02)


def test_nothing_is_skipped(results):
    assert results.table("skipped").empty
