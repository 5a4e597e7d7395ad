"""Public data with default settings: what is selected holds, and enough is selected."""

import numpy as np
import pytest
from obspy.io.sac import SACTrace

from recordings import RECORDINGS, needs_recordings
from workflows import snakemake

pytestmark = [pytest.mark.validation, needs_recordings]


def test_norways_clock_fault_is_no_change_of_velocity(tmp_path):
    folder = RECORDINGS / "norway"
    data = {"waveforms": str(folder), "stations": str(folder / "stations.csv")}
    data |= {"start": "2015-09-01", "end": "2015-11-16"}
    config = {"data": data, "products": ["dvv"], "dvv": {"stack_days": 10}}
    results = snakemake(tmp_path, config).results
    faults = results.table("checks")
    assert set(zip(faults.station, faults.fault, strict=True)) == {("2D.NBB15", "clock")}
    means = results.table("dvv_mean", correlations="cross", selected=True)
    print(f"\nnorway: {len(means)} means, {means.dvv_percent.std():.3f}% rms")
    assert len(means) >= 60 and means.dvv_percent.abs().max() < 0.3
    assert (means.dvv_percent.abs() < 3 * means.error_percent).all()


def test_feidongs_maps_stay_within_reach_of_their_picks(tmp_path):
    config = {"data": {"correlations": str(RECORDINGS / "feidong")}, "products": ["tomography"]}
    results = snakemake(tmp_path, config).results
    picks, cells = (results.table(name, selected=True) for name in ("dispersion", "tomography"))
    ranges = picks.groupby(["kind", "frequency_hz"]).velocity_m_s.agg(["min", "max"])
    cells = cells.join(ranges, on=["kind", "frequency_hz"])
    beyond = np.maximum(
        cells.velocity_m_s / cells["max"] - 1, 1 - cells.velocity_m_s / cells["min"]
    )
    print(
        f"\nfeidong: {picks.kind.value_counts().to_dict()} picks, cells {beyond.max():.0%} beyond"
    )
    assert set(cells.kind) == {"group", "phase"} and beyond.max() < 0.3
    assert picks.frequency_hz.max() < 3 and (picks.kind == "phase").sum() > 350
    assert set(results.table("checks").fault) == {"spectral_line"}


def test_graefenberg_is_picked_only_where_it_has_signal(tmp_path):
    (tmp_path / "ccf").mkdir()
    for path in (RECORDINGS / "graefenberg").glob("*.sac"):
        stack, master = SACTrace.read(path), path.name.split(".")[0]
        stack.kevnm, stack.kcmpnm = {"BRMO": "IV.BRMO", "OJC": "PL.OJC"}[master], "ZZ"
        stack.write(str(tmp_path / "ccf" / path.name))
    config = {"data": {"correlations": "ccf"}, "products": ["dispersion"]}
    results = snakemake(tmp_path, config).results
    picks = results.table("dispersion", selected=True)
    phase = picks[picks.kind == "phase"].groupby("frequency_hz").velocity_m_s.median()
    found = np.interp([1 / 16, 1 / 12.7], phase.index, phase)
    print(f"\ngraefenberg: up to {picks.frequency_hz.max()} Hz, {found.round()} m/s")
    assert picks.frequency_hz.max() < 0.9 and found == pytest.approx([3500, 3260], rel=0.04)
    curve = results.table("dispersion_mean")
    assert (np.interp(phase.index, curve.frequency_hz, curve.cycle_is_sure) > 0.5).all()
    assert results.table("checks").empty
