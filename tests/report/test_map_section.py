"""The findings on maps."""

import pandas as pd
import pytest

from groundhum.report.parts import Severity
from groundhum.report.sections.tomography import _findings


@pytest.mark.parametrize(("fit", "caution"), [(0.3, True), (0.9, False)])
def test_the_finding_quotes_selected_maps_and_warns_of_a_poor_checkerboard(fit, caution):
    summary = pd.DataFrame(
        {
            "method": ["straight_ray", "straight_ray", "eikonal", "eikonal"],
            "paths": [90, 20, 0, 90],
            "frequency_hz": [0.5, 4.0, 8.0, 0.5],
            "checkerboard_fit": [fit, -0.5, None, None],
            "error_percent": [1.5, None, None, None],
            "selected": [True, False, False, False],
            "reason": ["", "noise", "no pick", "one master"],
        }
    )
    (finding,) = _findings(summary, summary[summary.selected], False)
    assert "1 map, at 0.5 Hz" in finding.text and "typically 1.5%" in finding.text
    assert "Eikonal gave none: one master" in finding.text
    assert (finding.severity == Severity.CAUTION) == caution
