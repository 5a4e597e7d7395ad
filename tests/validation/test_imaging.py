"""Phase velocity, SPAC and maps, through the whole workflow."""

import numpy as np
import pytest
from obspy import UTCDateTime

import noise_lines
from noise_fields import Field, as_xy, jittered_grid, name_of, phase_velocity, write_array
from noise_lines import QUALITY, RATE, SPACING_M, line_records
from wave_equation import checkerboard, greens_functions
from workflows import snakemake
from written_stacks import write_stacks

pytestmark = pytest.mark.validation


def test_phase_velocity_of_a_diffuse_field(tmp_path):
    places = jittered_grid(6, 12_000, 41)
    config = {
        "products": ["dispersion"],
        "data": write_array(tmp_path, places, Field(places, local=1.0).records(24), 4),
        "preprocess": {"sampling_rate": 4, "band": [0.2, 1.5]},
        "correlation": {"max_lag": 60, "whiten": [0.3, 1.35], "autocorrelations": False},
    }
    every = snakemake(tmp_path, config).results.table("dispersion", kind="phase")
    picks = every[every.selected]
    true = phase_velocity(picks.frequency_hz)
    error = np.median(np.abs(picks.velocity_m_s / true - 1))
    cycles = picks.distance_m * picks.frequency_hz * (1 / picks.velocity_m_s - 1 / true)
    wrong = np.mean(np.abs(cycles) > 0.5)
    print(
        f"\n{len(picks)} of {len(every)} selected, {error:.2%} off, {wrong:.2%} on the wrong cycle"
    )
    assert len(picks) > 0.4 * len(every) and error < 0.005 and wrong < 0.02


@pytest.mark.parametrize("rise", [0.0, 0.2])
def test_a_sign_bit_line_like_the_papers(tmp_path, rise):
    """512 channels, and two records of 131 s, which are also taken as two events."""
    first, second = np.sign(line_records(512, 2**14 / RATE, 2, rise, seed=42))
    records = np.hstack([first, np.full((512, 500), np.nan), second])
    data = write_array(tmp_path, SPACING_M * np.arange(512) + 0j, records, RATE)
    config = {
        "products": ["spac"],
        "data": data,
        "spac": {"frequencies": [1.8, 2.4, 3.0], "velocity": [300, 1500]},
    }
    fits = snakemake(tmp_path, config).results.table("spac", record="all", frequency_hz=2.4)
    whole, along = fits[fits.midpoint_m.isna()].iloc[0], fits[fits.midpoint_m.between(700, 6300)]
    true = noise_lines.phase_velocity(2.4) * (1 + rise * along.midpoint_m / (511 * SPACING_M))
    worst = np.abs(along.phase_velocity_m_s / true - 1).max()
    print(f"\n{whole.phase_velocity_m_s:.1f} m/s, Q {whole.q:.1f} +- {whole.q_error:.1f}")
    print(
        f"{len(along)} midpoints: at worst {worst:.2%} off, with a median Q of "
        f"{along.q.median():.1f}"
    )
    assert len(along) > 25 and along.selected.all() and worst < 0.03
    if rise:
        return
    assert whole.phase_velocity_m_s == pytest.approx(560, rel=0.02)
    assert whole.q == pytest.approx(QUALITY, rel=0.25)
    start = UTCDateTime(data["start"])
    rows = [f"coda {n},{start + 135 * n},{start + 135 * n + 131}" for n in (0, 1)]
    (tmp_path / "events.csv").write_text("\n".join(["name,start,end", *rows]))
    config["spac"] |= {"events": "events.csv", "mute": 10, "fk_velocity": 300}
    results = snakemake(tmp_path, config).results
    fits = results.table("spac", frequency_hz=2.4).query("midpoint_m.isna()")
    assert fits.record.tolist() == ["coda 0", "coda 1", "all"]
    np.testing.assert_allclose(fits.phase_velocity_m_s, 560, rtol=0.02)
    checks = results.table("spac_diffuseness", frequency_hz=2.4)
    assert checks.diffuse.all() and checks.seconds.round().tolist() == [121, 121, 242]


def test_a_checkerboard_and_its_attenuation_from_the_wave_equation(tmp_path):
    """The Green's functions go in as stacks, and are picked and mapped like any others."""
    import xarray

    square_m, attenuation, frequencies = 3000, 1e-4, np.arange(11, 54) / 32
    xy = np.round(as_xy(jittered_grid(11, 8000, 43)) / 100) * 100

    def velocity(x, y):
        return 1000 * (1 + 0.05 * checkerboard(x, y, square_m))

    waves = np.array(
        [greens_functions(velocity, xy, f, 4200, 100, attenuation) for f in frequencies]
    )
    taper = np.minimum(1, 2.5 * np.hanning(len(frequencies) + 2)[1:-1]) ** 2
    spectra = np.zeros((len(xy), len(xy), 65))
    spectra[..., 11:54] = waves.real.T * taper
    stacks = np.roll(np.fft.irfft(spectra), 63, axis=-1)[..., :127]
    a, b = np.triu_indices(len(xy), 1)
    write_stacks(tmp_path / "stacks", list(map(name_of, range(len(xy)))), xy, a, b, stacks[a, b], 4)
    dispersion = {"frequencies": [1.0], "velocity": [700, 1500], "min_wavelengths": 2}
    config = {
        "products": ["tomography"],
        "data": {"correlations": "stacks"},
        "dispersion": dispersion,
    }
    results = snakemake(tmp_path, config | {"correlation": {"whiten": [0.5, 1.5]}}).results
    maps = results.table("tomography").dropna(subset="velocity_m_s").groupby(["method", "kind"])
    fits = {
        key: np.corrcoef(own.velocity_m_s, velocity(own.x_m, own.y_m))[0, 1] for key, own in maps
    }
    found = maps.get_group(("helmholtz", "phase")).attenuation_per_m.median()
    print(
        "\n", {key: round(float(fit), 3) for key, fit in fits.items()}, f"attenuation {found:.3g}"
    )
    assert len(fits) == 4 and min(fits.values()) > 0.8
    assert found == pytest.approx(attenuation, rel=0.25)
    with xarray.open_dataset(results.folder / "maps/f00/helmholtz_phase_ZZ_1Hz.nc") as file:
        assert float(file.attenuation.median()) == pytest.approx(found)
