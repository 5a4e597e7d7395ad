"""Stacks out to SAC, and stacks from SAC in."""

from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.geodetics import gps2dist_azimuth
from pytest import approx

from groundhum import GroundhumError
from groundhum.export.sac import export_sac, safe_name
from groundhum.formats.sac_stacks import read_sac_stack, write_sac_stack
from groundhum.jobs.verdict import judge
from recordings import RECORDINGS, needs_recordings
from three_component_run import COMPONENTS, DISPERSION, PLACES, TRAVEL_S, run_on_three_components
from workflows import snakemake
from written_archives import WITHOUT_REPORT


@pytest.fixture(scope="module")
def original(run_once):
    return run_once("components", run_on_three_components).results


@pytest.fixture(scope="module")
def imported(original, tmp_path_factory):
    """All stacks, one of them written from the other end, among files that are of no use."""
    folder = tmp_path_factory.mktemp("imported")
    stacks = folder / "ccf"
    paths = export_sac(original, stacks)
    assert len(set(paths)) == 3 * len(COMPONENTS) + 6 * 4
    (stacks / "RZ/RA.A/RA.A_RA.B_RZ.sac").unlink()
    export_sac(original, stacks, [("RA.B", "RA.A")], ["ZR"])
    sound = stacks / "ZZ/LO.A/LO.A_LO.B_ZZ.sac"
    (stacks / "again.sac").write_bytes(sound.read_bytes())
    (stacks / "cut.sac").write_bytes(sound.read_bytes()[:900])
    (stacks / "empty.sac").touch()
    (stacks / "notes.txt").write_text("Made on Monday.")
    stack = read_sac_stack(sound)
    write_sac_stack(
        stacks / "nan.sac", replace(stack, station_b="LO.C", samples=stack.samples * np.nan)
    )
    settings = {
        "products": ["dispersion"],
        "data": {"correlations": "ccf"},
        "preprocess": {"band": [0.1, 1.6]},
        "dispersion": DISPERSION,
    }
    return snakemake(folder, settings, *WITHOUT_REPORT).results


def test_every_stack_comes_back(original, imported):
    asked = [(f"{n}.A", f"{n}.B", component) for n in PLACES for component in COMPONENTS]
    for names in [*asked, ("RA.A", "RA.A", "NZ"), ("RA.A.", "RA.A.", "ZN")]:
        before, after = original.stack(*names), imported.stack(*names)
        pd.testing.assert_series_equal(before, after, check_exact=True)
        assert after.attrs["windows"] == 24
        assert after.attrs["distance_m"] == approx(before.attrs["distance_m"], abs=1e-3)


def test_exported_stacks_give_the_same_dispersion(original, imported):
    keys = ["station_a", "station_b", "component", "side", "kind", "frequency_hz"]
    before, after = (
        results.table("dispersion")
        .query("station_a != station_b")
        .sort_values(keys, ignore_index=True)
        for results in (original, imported)
    )
    assert before.selected.sum() > 30
    pd.testing.assert_frame_equal(before, after, rtol=1e-4)


def test_a_bad_file_costs_only_itself_and_counts_as_a_loss(imported):
    skipped = imported.table("skipped")
    assert sorted(zip(skipped.file, skipped.kind, strict=True)) == [
        ("ccf/again.sac", "unused"),
        ("ccf/cut.sac", "file"),
        ("ccf/empty.sac", "file"),
        ("ccf/nan.sac", "file"),
        ("ccf/notes.txt", "foreign"),
    ]
    assert imported.table("losses").file_share[0] == approx(3 / 63)
    with pytest.raises(GroundhumError, match=r"(?s)5% of the stacks' files.*cut\.sac"):
        judge(imported, 0.01, needs_pairs=True)


def test_headers_as_obspy_reads_them(original, tmp_path):
    [path] = export_sac(original.folder, tmp_path, [("PO.B.", "PO.A")], "RR")
    assert path == tmp_path / "RR/PO.B/PO.B_PO.A_RR.sac"
    trace = obspy.read(path)[0]
    header, (second, first) = trace.stats.sac, PLACES["PO"]
    distance, azimuth, back_azimuth = gps2dist_azimuth(*first, *second)
    assert (header.kevnm, trace.id) == ("PO.B", "PO.A..RR")
    assert (header.evla, header.evlo, header.stla, header.stlo) == approx((*first, *second))
    assert (header.dist, header.az, header.baz) == approx((distance / 1000, azimuth, back_azimuth))
    assert (header.b, header.e, header.user0) == approx((-30, 30, 24))
    assert header.b + trace.data.argmax() * header.delta == approx(-TRAVEL_S)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"pairs": [("RA.A", "RA.B"), ("RA.A", "LO.A")]}, "stack of RA.A with LO.A"),
        ({"pairs": [("RA.A", "RA.X")]}, "stack of RA.A with RA.X"),
        ({"components": ["ZZ", "EE"]}, "holds no EE stacks"),
    ],
)
def test_asking_for_what_is_not_there_writes_nothing(original, tmp_path, choice, message):
    with pytest.raises(GroundhumError, match=message):
        export_sac(original, tmp_path, **choice)
    assert not list(tmp_path.iterdir())


def test_odd_codes_give_plain_and_distinct_file_names():
    codes = ["XX.A", "XX.a", "XX.A.", "XX.A/B", "XX.A_B", "XX.A%2FB", "..", ".A", "-X.*", "XX.É"]
    names = [safe_name(code) for code in codes]
    assert names[0] == "XX.A"
    assert len({name.casefold() for name in names}) == len(codes)
    for name in names:
        assert name.isascii() and name.strip(".-") == name and not set(name) & set("/\\*_ ")


@needs_recordings
def test_aftans_file_alone_gives_aftans_velocities(tmp_path):
    folder = RECORDINGS / "aftan"
    published = np.loadtxt(folder / "COR_TA.M14A_TA.M17A.SAC_1_DISP.1")
    results = snakemake(tmp_path, {"data": {"correlations": str(folder)}}, *WITHOUT_REPORT).results
    picks = results.table("dispersion", kind="group", selected=True)
    picks = picks[picks.frequency_hz.between(1 / 20, 1 / 7)]
    mean = picks.groupby("frequency_hz").velocity_m_s.mean()
    assert len(mean) >= 4
    expected = 1000 * np.interp(1 / mean.index, published[:, 2], published[:, 3])
    assert mean.to_numpy() == approx(expected, rel=0.04)
    assert set(results.table("skipped").kind) == {"foreign"}
