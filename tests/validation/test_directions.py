"""Beams, and the bias from uneven noise, through the whole workflow."""

import numpy as np
import pytest

from noise_fields import Field, from_lobes, jittered_grid, phase_velocity, write_array
from workflows import snakemake

pytestmark = pytest.mark.validation

PREPROCESS = {"sampling_rate": 4, "band": [0.2, 1.5]}


def test_two_plane_waves_40_degrees_apart(tmp_path):
    places, azimuths = jittered_grid(6, 12_000, 31), np.array([340.0, 20.0])
    waves = Field(places, draw_azimuths=lambda *_: np.radians(azimuths), waves=2, local=1.0)
    data = write_array(tmp_path, places, waves.records(4), 4)
    beams = {"frequencies": [0.5, 1.0], "velocity": [300, 3000]}
    config = {"products": ["beams"], "data": data, "preprocess": PREPROCESS, "beams": beams}
    found = snakemake(tmp_path, config).results.table("beams", rank=[1, 2])
    pairs = np.sort(found.back_azimuth_deg.to_numpy().reshape(-1, 2))
    turn = np.abs(pairs - np.sort(azimuths)).max()
    error = np.abs(found.velocity_m_s / phase_velocity(found.frequency_hz) - 1).max()
    print(f"\n{len(pairs)} beams: at worst {turn:.2f} degrees and {error:.2%}")
    assert turn < 3 and error < 0.03 and found.selected.all()


def test_the_correction_halves_the_bias_of_a_roads_two_lobes(tmp_path):
    places, lobes = jittered_grid(6, 6000, 32), [(70, 20, 1.0), (250, 20, 0.5)]
    field = Field(places, draw_azimuths=from_lobes(lobes, 0.15), waves=96)
    data, rms = write_array(tmp_path, places, field.records(48), 4), {}
    given = [dict(zip(("back_azimuth", "width", "power"), lobe, strict=True)) for lobe in lobes]
    for name, directions in {"lobes": given, "beams": "beams"}.items():
        dispersion = {"frequencies": [0.5, 0.75], "velocity": [300, 1500], "uniform_noise": 0.15}
        config = {
            "products": ["dispersion"],
            "data": data,
            "preprocess": PREPROCESS,
            "correlation": {"max_lag": 60, "whiten": [0.3, 1.35], "autocorrelations": False},
            "dispersion": dispersion | {"noise_directions": directions, "correct": "directions"},
        }
        picks = snakemake(tmp_path, config).results.table("dispersion", kind="phase", selected=True)
        after = picks.velocity_m_s / phase_velocity(picks.frequency_hz)
        before = after * (1 + picks.direction_bias_percent / 100)
        rms[name] = [100 * np.sqrt(np.mean((ratio - 1) ** 2)) for ratio in (before, after)]
        print(f"\n{name}: {len(picks)} picks, rms % before and after: {np.round(rms[name], 2)}")
        assert len(picks) > 500
    assert all(after < before / 2 for before, after in rms.values())
