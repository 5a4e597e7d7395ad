"""Finding a real clock fault, and correcting it with the table that was found."""

import shutil

import numpy as np
import pytest
import yaml

from groundhum.report.parts import Severity
from groundhum.report.sections import clock
from recordings import RECORDINGS, REPOSITORY, needs_recordings
from workflows import snakemake


@needs_recordings
def test_norway_names_nbb15_with_its_known_offsets(recorded):
    results = recorded("norway")
    table = results.table("clock")
    offsets = table.pivot(index="time", columns="station", values="offset_s")
    found = offsets["2D.NBB15"][["2015-10-05", "2015-11-08", "2015-11-09"]]
    assert list(found) == pytest.approx([-58.0, -60.9, -72.4], abs=0.5)
    assert (offsets[["2D.N2ST", "2D.N2TV"]].abs() < 0.5).mean().min() >= 0.95
    assert set(table.station[table.faulty]) == {"2D.NBB15"}
    assert (table.offset_s.isna() == (table.reason != "")).all()
    warning = clock.build(results, {}).findings[0]
    assert warning.severity == Severity.PROBLEM
    assert "at 2D.NBB15." in warning.text and "2015-10-05" in warning.text
    assert "behind" in warning.text and warning.text in (results.folder / "report.html").read_text()


def likeness(first, second):
    """The coefficient of two stacks from 0.14 to 0.5 Hz, at lags within 60 s."""
    frequencies = np.fft.rfftfreq(2048, 0.5)
    spectra = np.fft.rfft([first, second], 2048) * ((frequencies >= 0.14) & (frequencies <= 0.5))
    return np.corrcoef(np.fft.irfft(spectra)[:, : len(first)][:, abs(first.index) <= 60])[0, 1]


@needs_recordings
def test_the_table_fed_back_restores_the_stack(recorded, tmp_path):
    faulty, pair = recorded("norway"), ("2D.N2ST", "2D.NBB15")
    shutil.copy(faulty.folder / "tables" / "clock.csv", tmp_path)
    (tmp_path / "data").symlink_to(RECORDINGS)
    whole = yaml.safe_load((REPOSITORY / "tests" / "configs" / "norway.yaml").read_text())
    config = {name: whole[name] for name in ("data", "preprocess", "correlation", "jobs")}
    config["data"] |= {"start": "2015-10-06", "exclude": ["2D.N2TV"]}
    config["preprocess"]["clock"] = "clock.csv"
    config["correlation"]["autocorrelations"] = False
    corrected = snakemake(tmp_path, config | {"products": ["stacks"]}).results
    daily = faulty.daily(*pair)
    before = daily.iloc[:30].mean()
    assert abs(likeness(before, daily.iloc[35:].mean())) < 0.2
    assert likeness(before, corrected.stack(*pair)) > 0.85
    assert corrected.stack(*pair).attrs["windows"] > 0.98 * faulty.windows(*pair).iloc[35:].sum()


def test_the_demos_drop_in_velocity_is_no_clock_fault(demo):
    table = demo.results.table("clock")
    assert table.offset_s.notna().mean() > 0.95 and not table.faulty.any()
    assert table.offset_s.abs().max() < 0.05
