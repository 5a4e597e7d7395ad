from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import summarize_psd
from groundhum.noise.earth_models import noise_models
from groundhum.noise.levels import dominant_period, level_at, level_shares, percentiles
from groundhum.report.parts import Severity
from groundhum.report.sections import psd
from groundhum.times import DAY
from recordings import RECORDINGS, needs_recordings
from written_results import START, Folder


def test_the_models_are_obspys_as_velocity():
    stored = np.load(Path(find_spec("obspy").origin).parent / "signal/data/noise_models.npz")
    periods = stored["model_periods"].clip(0.10001, 99_999)
    acceleration = noise_models(1 / periods) + 20 * np.log10(2 * np.pi / periods)
    np.testing.assert_allclose(acceleration, [stored["low_noise"], stored["high_noise"]], atol=0.1)
    assert np.isnan(noise_models(np.array([10.1]))).all()


def test_percentiles_are_numpys():
    values = np.random.default_rng(0).normal(size=(50, 4))
    values[::3, 1] = values[1:, 2] = values[:, 3] = np.nan
    found = percentiles(values, [5, 50, 95])
    np.testing.assert_allclose(found[:, :3], np.nanpercentile(values[:, :3], [5, 50, 95], axis=0))
    assert np.isnan(found[:, 3]).all()
    assert level_shares(values, np.array([-9, 9])).tolist() == [[1, 1, 1, 0]]


def test_nothing_is_read_beyond_the_known_band():
    frequencies, spectrum = 2.0 ** np.arange(-3, 2), np.array([1, 5, 3, np.nan, np.nan])
    np.testing.assert_allclose(level_at([8**0.5, 0.5], frequencies, spectrum), [4, np.nan])
    assert dominant_period((0.1, 2), frequencies, spectrum) == (4, False)
    assert dominant_period((0.2, 2), frequencies, spectrum) == (4, True)
    assert np.isnan(dominant_period((1, 2), frequencies, spectrum)[0])


def summarized(path, units, band=(0.1, 1)):
    """The peak moves from 4 s to 2 s on the second day. XX.B is 60 dB down, and XX.C is silent."""
    folder = Folder(path)
    days = np.repeat([[-130.0, -120, -135, -140], [-130, -128, -110, -140]], 24, axis=0)
    days[5] += 80
    folder.psd(days + np.array([0, -60, np.nan])[:, None, None], units)
    tables = {
        "distribution": "psd_distribution",
        "levels": "noise_levels",
        "dominant": "dominant_period",
    }
    folder.tables |= {name: {0: f"{name}.parquet"} for name in tables.values()}
    seasons = {"calm": [START, START + DAY], "rough": [START + DAY, START + 2 * DAY]}
    settings = {"periods": [2, 4], "dominant_band": band, "seasons": seasons}
    summarize_psd.main(
        SimpleNamespace(
            input=SimpleNamespace(psd=list(path.glob("psd/*/*.h5"))),
            output=SimpleNamespace(
                **{key: path / f"{name}.parquet" for key, name in tables.items()}
            ),
            params=SimpleNamespace(settings=settings),
        )
    )
    folder.settings["psd"]["stations"] = ["XX.[BC]"]
    return folder.open("psd")


def test_seasons_are_summarized_apart_and_named_stations_are_drawn(tmp_path):
    results = summarized(tmp_path, "dB re 1 (m/s)^2/Hz")
    levels = results.table("noise_levels", station="XX.A")
    assert levels.level_db.tolist() == [-135, -120, -110, -128] and set(levels.windows) == {24}
    assert results.table("dominant_period", station="XX.A").period_s.tolist() == [4, 2]
    silent = results.table("noise_levels", station="XX.C")
    assert silent.level_db.isna().all() and silent.reason.str.contains("no window").all()
    section = psd.build(results, {})
    pictures = {picture.name: picture for picture in section.pictures}
    assert list(pictures) == ["psd-Z", "noise-levels-1", "noise-levels-2", "noise-XX.B"]
    dots = pictures["noise-levels-2"].figure.axes[0].collections[1]
    assert dots.get_array().tolist() == [-110, -170]
    assert dots.get_offsets().tolist() == [[0, 0], [1000, 300]]
    (low,) = (finding for finding in section.findings if "low noise model" in finding.text)
    assert "1 station: XX.B" in low.text and low.severity == Severity.CAUTION
    assert section.findings[-1].text.endswith("without a gap: XX.C.")


def test_a_peak_on_the_edge_is_not_selected_or_quoted(tmp_path):
    results = summarized(tmp_path, "dB re 1 (m/s)^2/Hz", band=(0.2, 3))
    rows = results.table("dominant_period", station="XX.A")
    assert rows.selected.tolist() == [False, True] and rows.on_edge.tolist() == [True, False]
    # The PSD ends at 1 Hz, and so does the band that applies.
    assert set(rows.band_max_hz) == {1}
    (text,) = (f.text for f in psd.build(results, {}).findings if "dominant period" in f.text)
    assert " to 1 Hz" in text and "s in rough." in text and "calm" not in text


def test_counts_are_not_compared_with_the_models(tmp_path):
    results = summarized(tmp_path, "dB re 1 counts^2/Hz")
    assert results.table("psd_distribution").low_model_db.isna().all()
    section = psd.build(results, {})
    assert not any("noise model" in finding.text for finding in section.findings)
    labels = [line.get_label() for line in section.pictures[-1].figure.axes[1].lines]
    assert labels == ["median"]


@needs_recordings
def test_anmo_lies_between_the_models_and_peaks_where_mustangs_does(recorded):
    results = recorded("anmo")
    curves = results.table("psd_distribution")
    assert curves.p50_db.between(curves.low_model_db, curves.high_model_db).all()
    rows = np.loadtxt(RECORDINGS / "anmo" / "IRISpdfExample", delimiter=",", comments="#")
    frequencies = np.unique(rows[(rows[:, 0] >= 0.1) & (rows[:, 0] <= 0.4), 0])
    levels = [np.average(rows[:, 1], weights=rows[:, 2] * (rows[:, 0] == f)) for f in frequencies]
    peak = frequencies[np.argmax(levels - 20 * np.log10(frequencies))]
    # MUSTANG averages over a whole octave, which moves a lopsided peak.
    assert abs(np.log2(results.table("dominant_period").period_s[0] * peak)) < 0.5
