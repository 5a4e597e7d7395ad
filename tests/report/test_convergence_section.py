import numpy as np

from groundhum.report.parts import Severity
from groundhum.report.sections import convergence
from written_results import Folder

SERIES = {
    **{"correlations": "auto", "component": "ZZ", "season": "winter", "station": ["XX.A", "XX.B"]},
    **{"band_min_hz": 0.5, "band_max_hz": 1, "coda_start_s": 20, "coda_end_s": 60},
}


def section(path, coefficient, days):
    folder = Folder(path)
    folder.settings["convergence"] = {"days": [3], "precision_percent": 0.05}
    folder.settings["dvv"]["stack_days"] = 1
    folder.table("convergence", reason="it rained")
    folder.table(
        "convergence_station", **SERIES, days=1, coefficient=coefficient, selected=coefficient > 0
    )
    folder.table("convergence_days", **SERIES, coefficient=0.8)
    folder.table("stack_length", **SERIES, days=days, precision_percent=0.05, reason="it snowed")
    return convergence.build(folder.open(), {})


def test_no_curve_gives_its_reason(tmp_path):
    assert "it rained" in section(tmp_path, np.nan, np.nan).unavailable


def test_stations_without_a_length_are_named(tmp_path):
    (finding,) = section(tmp_path, 0.5, [7, np.nan]).findings
    assert "stacks of 7 days. No length can be given for XX.B." in finding.text
    assert finding.severity == Severity.CAUTION


def test_no_length_anywhere_gives_its_reason(tmp_path):
    assert "it snowed" in section(tmp_path, 0.5, np.nan).findings[0].text
