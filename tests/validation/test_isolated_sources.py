"""Sources in waveforms that are summed wave by wave, through the whole workflow."""

import numpy as np
import pytest

from noise_fields import (
    Field,
    group_velocity,
    jittered_grid,
    phase_velocity,
    plain_picks,
    write_array,
)
from workflows import snakemake

pytestmark = pytest.mark.validation

BAND, WAVELENGTH = [0.5, 1.0], phase_velocity(0.75) / 0.75
FARM, MILL = 1500 - 900j, -3000 + 2500j


def project(folder, sources, hours, seed, **options):
    """A function that runs the workflow on this field, with these keys."""
    places = jittered_grid(6, 12_000, seed)
    data = write_array(
        folder, places, Field(places, sources, seed=seed, **options).records(hours), 4
    )

    def run(products, fold=False, **interference):
        config = {
            "products": products,
            "data": data,
            "preprocess": {"sampling_rate": 4, "band": [0.2, 1.5]},
            "correlation": {"max_lag": 60, "whiten": [0.3, 1.35], "autocorrelations": False},
            "dispersion": {"frequencies": [0.5, 0.75, 1.0], "velocity": [300, 1500], "fold": fold},
            "interference": {"band": BAND, **interference},
        }
        return snakemake(folder, config).results

    return run


def misses(results, places):
    """How far each place is from the nearest source found, in wavelengths."""
    found = results.table("sources")
    assert len(found) == len(places)
    return [np.abs(found.x_m + 1j * found.y_m - place).min() / WAVELENGTH for place in places]


def group_picks(results):
    """Those of pairs over three wavelengths apart, with `off` where over 5% off or missing."""
    picks = results.table("dispersion", kind="group")
    picks = picks[picks.distance_m * picks.frequency_hz > 3 * phase_velocity(picks.frequency_hz)]
    error = picks.velocity_m_s / group_velocity(picks.frequency_hz) - 1
    return picks.assign(off=~(error.abs() <= 0.05))


@pytest.mark.parametrize(
    ("reach_m", "hours", "options"), [(800, 24, {}), (1500, 24, {"quality": 40, "local": 1.0})]
)
def test_one_source_is_found_avoided_predicted_and_removed(tmp_path, reach_m, hours, options):
    run = project(tmp_path, {FARM: reach_m}, hours, seed=11, **options)
    folded = group_picks(run(["dispersion"], fold=True)).off.mean()

    results = run(["dispersion"], sources="auto")
    (miss,), picks = misses(results, [FARM]), group_picks(results)
    selected = picks[picks.selected].off.mean()
    kept = picks.groupby(["frequency_hz", "station_a", "station_b"]).selected.any()
    kept = kept.groupby("frequency_hz").mean().min()
    bias = results.table("interference", strategy="none").dropna()
    stacks = [results.stack(a, b) for a, b in zip(bias.station_a, bias.station_b, strict=True)]
    plain = plain_picks(np.array(stacks), 4, [s.attrs["distance_m"] for s in stacks], BAND)
    right = np.mean(
        (np.abs(plain / group_velocity(0.75) - 1) > 0.05) == (bias.bias_percent.abs() > 5)
    )

    results = run(["dispersion"], fold=True, sources="auto", remove=True)
    cleaned = group_picks(results).off.mean()
    print(f"\n{miss=:.3f} {folded=:.3f} {selected=:.4f} {kept=:.3f} {right=:.3f} {cleaned=:.3f}")
    assert miss < 0.25 and folded > 0.3 and selected < 0.03 and kept >= 0.7
    assert right >= 0.8 and cleaned < 0.1
    pair = bias.station_a.iloc[0], bias.station_b.iloc[0]
    assert results.stack(*pair).equals(stacks[0])
    assert not results.stack(*pair, cleaned=True).equals(stacks[0])


def test_two_sources_are_found(tmp_path):
    run = project(tmp_path, {FARM: 400, MILL: 250}, 24, seed=12)
    found = misses(run(["interference"], sources="auto"), [FARM, MILL])
    print(f"\nmisses, in wavelengths: {np.round(found, 3)}")
    assert max(found) < 0.5


@pytest.mark.parametrize("seed", range(20, 30))
def test_a_diffuse_field_has_none(tmp_path, seed):
    results = project(tmp_path, {}, 12, seed)(["interference"], sources="auto")
    assert results.table("sources").empty and len(results.table("source_search"))
    assert "No isolated source was found" in (results.folder / "report.html").read_text()
