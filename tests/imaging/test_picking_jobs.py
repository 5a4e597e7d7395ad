"""From stored stacks, through both scripts, to the tables and the report's words."""

from types import SimpleNamespace

import numpy as np
import pytest

import average_dispersion
import measure_dispersion
from groundhum.config.sections.dispersion import Dispersion
from groundhum.imaging.reasons import REASONS, Reason
from groundhum.planning.planner import make_plan
from groundhum.report import pick_conditions
from groundhum.store.correlations import LagAxis, create_correlations
from groundhum.store.tables import read_table
from imaging.picked_arrays import (
    HALF,
    NAMES,
    PLACES,
    RATE,
    ROWS,
    SETTINGS,
    A,
    B,
    F,
    diffuse,
    from_lobe,
    pick,
    to_stacks,
)
from imaging.test_conditions import with_overtone
from noise_fields import as_xy, group_velocity
from written_stacks import write_stacks


def tables_of(folder, stacks):
    """The mean curves and the picks. A stack of NaN has no windows."""
    path, curves, models, picks = (str(folder / name) for name in ("s.h5", "c", "m.h5", "p"))
    windows = np.isfinite(stacks[None, :, 0]).astype(int)
    with create_correlations(path, ROWS, LagAxis(RATE, HALF), [0.0], windows, "1", {}) as dataset:
        dataset[0] = stacks
    settings = Dispersion().model_dump() | SETTINGS
    settings["frequencies"] = list(settings["frequencies"])
    params = SimpleNamespace(settings=settings, corrections=[])
    average_dispersion.main(
        SimpleNamespace(
            params=params,
            input=SimpleNamespace(stacks=[path], sources=[]),
            output=SimpleNamespace(table=curves, models=models),
        )
    )
    inputs = SimpleNamespace(stacks=path, sources=[], noise=[], curves=curves, models=models)
    output = SimpleNamespace(table=picks)
    measure_dispersion.main(SimpleNamespace(params=params, input=inputs, output=output))
    return read_table(curves).to_pandas(), read_table(picks).to_pandas()


def test_an_overtone_is_reported_and_a_stack_that_was_left_out_says_so(tmp_path):
    stacks = with_overtone(1.0)
    stacks[0] = np.nan
    means, picks = tables_of(tmp_path, stacks)
    left_out = (picks.station_a == NAMES[0]) & (picks.station_b == NAMES[1])
    assert ((picks.reason == REASONS[Reason.LEFT_OUT]) == left_out).all()
    assert (means.selected == (means.reason == "")).all() and means.selected.mean() > 0.8
    assert (means.cycle_is_sure == means.selected).all()
    seen = means.dropna(subset="overtone_group_velocity_m_s").query("frequency_hz > 1")
    expected = 1.6 * group_velocity(seen.frequency_hz)
    np.testing.assert_allclose(seen.overtone_group_velocity_m_s, expected, rtol=0.03)
    (finding,) = pick_conditions.findings(means, picks)
    assert "overtone" in finding.text
    # The stored model gives the verdicts of the one in memory.
    assert picks.selected.sum() == sum((codes == 0).sum() for codes in pick(stacks).reason.values())


def test_uneven_noise_is_reported_with_its_direction(tmp_path):
    means, picks = tables_of(tmp_path, to_stacks(from_lobe(120, 20, 0.05), noise=0.003))
    (finding,) = pick_conditions.findings(means, picks)
    direction = float(finding.text.split("strongest from ")[1].split("°")[0])
    assert "uneven" in finding.text and direction == pytest.approx(120, abs=5)


@pytest.mark.parametrize(("given", "top"), [({}, 0.794), ({"band": [0.3, 1.5]}, 1.5)])
def test_the_default_band_of_imported_stacks_is_the_one_that_they_hold(
    tmp_path, monkeypatch, given, top
):
    monkeypatch.chdir(tmp_path)
    stacks = to_stacks(diffuse() * np.exp(-((F / 0.7) ** 12)), noise=0)
    write_stacks(tmp_path / "ccf", NAMES, as_xy(PLACES), A[:9], B[:9], stacks[:9], RATE)
    values = {"products": ["dispersion"], "data": {"correlations": "ccf"}, "preprocess": given}
    config = make_plan(values).config
    assert config.preprocess.band[1] == top and config.preprocess.band[0] > 0.12
    assert top / 1.6 < max(config.dispersion.frequencies) < top
