"""What the report says of the checks and the clocks."""

import shutil

import numpy as np
import pytest

from groundhum.report.parts import Severity
from groundhum.report.sections import checks, clock
from groundhum.store import layout
from scattered_days import ALL_ON, DAY, START, Ground, checked
from written_results import BLOCK, Folder


def results_of(path, stations, day, *products, applied=None):
    """Of twelve days, whose correlations are day(ground, cross-spectra, number)."""
    ground = Ground(stations, seed=2, coda=1.0, width_m=9000)
    spectra = ground.cross_spectra()
    checked(path, ground.xy, [day(ground, spectra, n) for n in range(12)], applied=applied)
    folder = Folder(path, [f"XX.{n:02}" for n in range(stations)], ground.xy, days=12)
    folder.settings["clock"] = {"band": [0.2, 0.8], "reference": [BLOCK, BLOCK], "max_offset": 50}
    folder.settings["checks"] = ALL_ON
    for name in "checks", "clock", "clock_pairs":
        folder.tables[name] = {0: layout.TABLE.format(table=name)}
        shutil.copy(path / f"{name}.parquet", path / folder.tables[name][0])
    return folder.open(*products)


def test_a_sound_array_draws_no_warning_and_keeps_its_correction(tmp_path):
    applied = {"XX.01": {"times": [START, START + 12 * DAY], "offsets_s": [0, 24]}}
    results = results_of(tmp_path, 3, lambda g, s, n: g.day(s), "clock", applied=applied)
    assert list(results.table("clock", station="XX.01").applied_s) == list(range(1, 24, 2))
    [finding] = clock.build(results, {}).findings
    assert finding.severity == Severity.NOTE and finding.text.startswith("No clock fault")
    assert not checks.build(results, {}).findings


@pytest.mark.parametrize("products", [(), ("clock",)])
def test_each_fault_is_named_once_with_its_days_and_what_was_done(tmp_path, products):
    def day(ground, spectra, n):
        gains = np.array([1, 1, -1 if n >= 8 else 1, 1, n < 9, 1])
        return ground.day(spectra + ground.machine(0.7), [0, -3.0 * (n >= 7), 0, 0, 0, 0], gains)

    results = results_of(tmp_path, 6, day, *products)
    sections = [checks, clock] if products else [checks]
    texts = [
        finding.text for section in sections for finding in section.build(results, {}).findings
    ]
    for start, words in {
        "Clock fault at XX.01.": ["2021-03-08", "s behind", "corrected in the stacks"],
        "Reversed polarity at XX.02.": ["from 2021-03-09 until 2021-03-13", "corrected"],
        "Dead sensor at XX.04.": ["from 2021-03-10", "left out"],
        "Spectral lines": ["at 0.6", "to 0.7", "subtracted"],
    }.items():
        [text] = [text for text in texts if text.startswith(start)]
        assert all(word in text for word in words), text


def test_a_lone_pair_warns_without_blaming_either(tmp_path):
    results = results_of(tmp_path, 2, lambda g, s, n: g.day(s, [0, 7.0 * (n >= 8)]), "clock")
    assert not results.table("clock").faulty.any()
    warning, reach = clock.build(results, {}).findings
    assert warning.severity == Severity.PROBLEM and "No clock fault" not in reach.text
    assert "XX.00 and XX.01 disagree by up to 7" in warning.text
    assert "for 4 days from 2021-03-09" in warning.text


def test_nothing_measured_is_not_called_sound(tmp_path):
    results = results_of(tmp_path, 3, lambda g, s, n: g.day(s, gains=0), "clock")
    section = clock.build(results, {})
    assert "not checked: the correlation does not match" in section.unavailable
    assert not section.findings
    assert "could not be checked" in checks.build(results, {}).tables[0].caption
