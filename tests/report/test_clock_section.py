"""From the shifts of pairs to the table of offsets, and to what the report says of it."""

from types import SimpleNamespace

import numpy as np

import solve_clocks
from groundhum.report.parts import Severity
from groundhum.report.sections import clock
from groundhum.times import DAY
from written_results import BLOCK, START, Folder


def solved(path, shifts, applied=None):
    """Results of XX.A, XX.B and XX.C over four days, from shifts by pair, such as "AB"."""
    folder, times = Folder(path, days=4), START + DAY * np.arange(4)
    folder.settings["clock"] = {"band": [0.1, 0.5], "reference": [BLOCK, BLOCK], "max_offset": 50}
    for part, ((a, b), values) in enumerate(shifts.items()):
        names = {"station_a": f"XX.{a}", "station_b": f"XX.{b}"}
        reason = ["no match" if np.isnan(value) else "" for value in values]
        columns = {"time": times, "shift_s": values, "error_s": 0.05, "reason": reason}
        folder.table("clock_pairs", part, **names, **columns)
    folder.table("clock")
    files = {name: [path / p for p in parts.values()] for name, parts in folder.tables.items()}
    settings = {"tolerance": 0.3, "period_s": DAY}
    job = SimpleNamespace(
        input=SimpleNamespace(parts=files["clock_pairs"], stations=files["stations"][0]),
        output=SimpleNamespace(table=files["clock"][0]),
        params=SimpleNamespace(
            settings=settings, span=[START, START + 4 * DAY], applied=applied or {}
        ),
    )
    solve_clocks.main(job)
    return folder.open("clock")


def test_a_corrected_array_draws_no_warning_and_keeps_its_correction(tmp_path):
    applied = {"XX.B": {"times": [START, START + 4 * DAY], "offsets_s": [0, 8]}}
    results = solved(tmp_path, dict.fromkeys(["AB", "AC", "BC"], (0, 0.1, -0.1, 0)), applied)
    assert list(results.table("clock", station="XX.B").applied_s) == [1, 3, 5, 7]
    [finding] = clock.build(results, {}).findings
    assert finding.severity == Severity.NOTE and finding.text.startswith("No clock fault")


def test_a_lone_pair_warns_without_blaming_either(tmp_path):
    results = solved(tmp_path, {"AB": [0, 0, 7, 7]})
    assert not results.table("clock").faulty.any()
    warning, reach = clock.build(results, {}).findings
    assert warning.severity == Severity.PROBLEM
    assert "XX.A and XX.B disagree by up to 7 s, for 2 days from 2021-03-03" in warning.text
    assert "XX.C" in reach.text and "No clock fault" not in reach.text


def test_nothing_measured_is_not_called_sound(tmp_path):
    section = clock.build(solved(tmp_path, {"AB": [np.nan] * 4}), {})
    assert section.unavailable == "Clocks were not checked: no match." and not section.findings
