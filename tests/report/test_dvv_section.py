import numpy as np
import pytest

from groundhum.report.parts import Severity
from groundhum.report.sections import dvv
from groundhum.times import DAY
from written_results import START, Folder

pytestmark = pytest.mark.filterwarnings("error")


def section(path, percent, reason=("",) * 4, truth=None):
    """Two pairs, whose windows start 4 and 8 s later than the config's."""
    folder = Folder(path, days=4)
    folder.settings["dvv"]["reference"] = ["2021-03-01", "2021-03-04"]
    series = {
        **{"component": "ZZ", "method": "stretching", "side": "both", "coefficient": 0.4},
        **{"band_min_hz": 0.5, "band_max_hz": 1, "coda_start_s": 20, "coda_end_s": 60},
        **{"time": START + DAY * np.arange(4), "dvv_percent": percent, "reason": list(reason)},
        "selected": [not text for text in reason],
    }
    windows = {"coda_start_s": [[24], [28]], "coda_end_s": [[64], [68]], "coda_number": 0}
    folder.table("dvv", station_a="XX.A", station_b="XX.B", **series | windows)
    folder.table("dvv_mean", correlations="cross", error_percent=0.02, **series)
    return dvv.build(folder.open(), truth or {})


def said(built):
    return " ".join(finding.text for finding in built.findings)


def line(built, label):
    (found,) = (x for x in built.pictures[0].figure.axes[0].lines if x.get_label() == label)
    return found.get_ydata()


def test_dvv_is_drawn_against_a_truth_that_shares_its_reference(tmp_path):
    truth = {"dvv": {"time": START + 3 * DAY, "percent": -0.4}}
    built = section(tmp_path, [0.1, 0.1, 0.11, -0.3], truth=truth)
    assert "from -0.300 ± 0.020% on 2021-03-04 to +0.110 ± 0.020% on 2021-03-03" in said(built)
    assert "steps by -0.403%" in said(built)
    assert built.findings[0].severity == Severity.CAUTION
    np.testing.assert_allclose(line(built, "truth"), [0.1, 0.1, -0.3, -0.3])


def test_findings_quote_the_windows_that_were_used_and_selected_values_only(tmp_path):
    built = section(tmp_path, [0.1, 0.2, 1.7, 0.1], reason=["", "", "it rained", ""])
    assert "0.5 to 1 Hz, codas within 24 to 68 s" in said(built)
    assert "to +0.200" in said(built) and "1.7" not in said(built)
    assert "1 of 4 are not selected. The commonest cause: it rained." in said(built)
    np.testing.assert_allclose(line(built, "not selected"), [np.nan, np.nan, 1.7, np.nan])


def test_with_nothing_selected_the_cause_is_given(tmp_path):
    assert "it rained" in section(tmp_path, [1.0] * 4, reason=["it rained"] * 4).unavailable
