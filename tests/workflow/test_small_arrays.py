"""Products that an array cannot support say why, and do not fail the rest."""

import pandas as pd

import delayed_noise
from groundhum import export_picks
from workflows import snakemake


def test_three_stations_in_a_line(tmp_path):
    delayed_noise.write_archive(tmp_path, "BCD", 1)
    (tmp_path / "picks.csv").write_text(
        "station_a,station_b,action\nXX.D,XX.C,reject\nXX.B,XX.B,reject\n"
    )
    config = delayed_noise.config(
        1,
        products=["tomography", "spac", "design"],
        correlation={"autocorrelations": False},
        interference={"sources": "auto", "remove": True},
        dispersion={
            "frequencies": [0.2],
            "velocity": [500, 2000],
            "corrections": "picks.csv",
            "noise_directions": "beams",
        },
    )
    results = snakemake(tmp_path, config).results
    page = (results.folder / "report.html").read_text()
    for text in (
        "No map was made: a map needs 6 stations",
        "No beam was formed: the stations are in a line",
        "No SPAC velocity is fit to use",
        "Isolated sources cannot be ruled out",
        "Its lines 3 match no pick",
    ):
        assert text in page
    assert results.stack("XX.B", "XX.C", cleaned=True).equals(results.stack("XX.B", "XX.C"))
    assert not results.picks("XX.C", "XX.D").selected.any()
    # The noise goes from C to B at 1,000 m/s.
    seen_from_c = results.picks("XX.C", "XX.B").query("selected and kind == 'group'")
    assert (
        seen_from_c.side.tolist() == ["causal"] and abs(seen_from_c.velocity_m_s.item() - 1000) < 10
    )
    exported = pd.read_csv(export_picks(results, tmp_path / "picks")[0]).iloc[0]
    assert (exported.a_x_m, exported.b_x_m, round(exported.time_s)) == (20_000, 0, 20)
    gather = results.gather("XX.C")
    assert gather.idxmax(axis=1).to_dict() == {"XX.B": 20, "XX.D": 26}
